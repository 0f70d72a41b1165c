"""Electrode names of the 10-05 system, and what a channel's label says about it."""

import re

_ROWS = [
    "AFp",
    "AF",
    "AFF",
    "F",
    "FFC",
    "FC",
    "FCC",
    "C",
    "CCP",
    "CP",
    "CPP",
    "P",
    "PPO",
    "PO",
    "POO",
]
# From position 7 outwards the central rows lie over the temporal lobe, and T replaces C.
_GRID = [
    f"{row.replace('C', 'T') if position >= 7 else row}{position}{half}"
    for row in _ROWS
    for position in range(1, 11)
    for half in ("", "h")
]
_POLES = [f"{row}{end}" for row in ("Fp", "O", "OI", "I") for end in ("z", "1", "2", "1h", "2h")]
_OTHERS = ["A1", "A2", "M1", "M2"]
ELECTRODES = frozenset([*_GRID, *(f"{row}z" for row in _ROWS), *_POLES, *_OTHERS])

_OLD_NAMES = {"t3": "T7", "t4": "T8", "t5": "P7", "t6": "P8", "o9": "I1", "o10": "I2"}
_SPELLINGS = {name.lower(): name for name in ELECTRODES} | _OLD_NAMES
_PREFIX = re.compile(r"^(eeg[\s_:.-]*|\d+[\s_:.-]+)", re.IGNORECASE)
_REFERENCE = re.compile(
    r"\s*[-_:/ ]\s*(ref\w*|le|ar|avg?|car|cms|gnd|[am][12]|a1a2|m1m2|a12|eeg)$", re.IGNORECASE
)
_NOT_EEG = re.compile(
    r"(?<![a-z])("
    r"[hvlr]?eog[a-z]?|e[ck]g|emg|eda|gsr|ppg|resp\w*|temp\w*|pulse|spo2|aux\w*|misc|bip"
    r"|acc(el\w*)?[xyz]?|[xyz]_dir|gyro?\w*|mag(net\w*)?[xyz]?|batt\w*|validation|impedance"
    r"|count(er)?|packe?t\w*|package\w*|sample\w*|index|time\w*|analog\w*|digital\w*|photo\w*"
    r"|trig\w*|trg|sti|stim\w*|status|markers?|mkidx|events?|other|interpolated"
    r")(?![a-z])",
    re.IGNORECASE,
)
_TRIGGER = re.compile(r"(?<![a-z])(trig\w*|trg|sti|stim\w*|status|markers?|events?)(?![a-z])", re.I)


def normalise_channel(label: str) -> str:
    """`Fc5.`, `EEG C3-REF` and `T3` become FC5, C3 and T7. Other labels are only trimmed."""
    trimmed = " ".join(label.split())
    core = _REFERENCE.sub("", _PREFIX.sub("", trimmed).strip(". "))
    return _SPELLINGS.get(core.lower(), trimmed)


def names_other_sensor(text: str) -> bool:
    """Whether a channel's label or type says that it is not EEG."""
    return bool(_NOT_EEG.search(text))


def names_trigger(text: str) -> bool:
    return bool(_TRIGGER.search(text))
