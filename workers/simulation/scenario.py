"""What to simulate: the trials, the effects, the person, the equipment and its faults."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

Band = Literal["theta", "alpha", "beta"]
BANDS_HZ: dict[Band, tuple[float, float]] = {"theta": (4, 8), "alpha": (8, 12), "beta": (13, 30)}

CAP_8 = ("F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "P4")
CAP_16 = (*CAP_8, "Fp1", "Fp2", "FC5", "FC6", "CP5", "CP6", "O1", "O2")
CAP_32 = (
    *CAP_16,
    *("F7", "F8", "FC1", "FC2", "FC3", "FC4", "T7", "T8"),
    *("C1", "C2", "C5", "C6", "CP3", "CP4", "Pz", "Oz"),
)
CAP_64 = (
    *CAP_32,
    *("Fpz", "AF7", "AF3", "AFz", "AF4", "AF8", "F5", "F1", "F2", "F6", "FT7"),
    *("FCz", "FT8", "TP7", "CP1", "CPz", "CP2", "TP8", "P7", "P5", "P1", "P2"),
    *("P6", "P8", "PO7", "PO3", "POz", "PO4", "PO8", "TP9", "TP10", "Iz"),
)
THIRD_ARM_MARKERS = {
    "LH": "img_left",
    "RH": "img_right",
    "TH": "imag_third",
    "exec_left": "exec_left",
    "exec_right": "exec_right",
}


@dataclass(frozen=True)
class Effect:
    """During `task`, all the power in `band` at `electrode` changes by `percent`."""

    task: str
    electrode: str
    band: Band
    percent: float  # negative for desynchronisation


def rhythm_effects(
    task: str, electrodes: tuple[str, ...], alpha: float, beta: float
) -> tuple[Effect, ...]:
    """Mu and beta change alike at each electrode: ("Cz",) gives feet, ("C3", "C4") both hands."""
    return tuple(
        effect
        for electrode in electrodes
        for effect in (
            Effect(task, electrode, "alpha", alpha),
            Effect(task, electrode, "beta", beta),
        )
    )


def hand_effects(
    alpha: float = -40,
    beta: float = -25,
    *,
    side: Literal["contralateral", "ipsilateral", "bilateral"] = "contralateral",
    left: str = "LH",
    right: str = "RH",
) -> tuple[Effect, ...]:
    for_left, for_right = {
        "contralateral": (("C4",), ("C3",)),
        "ipsilateral": (("C3",), ("C4",)),
        "bilateral": (("C3", "C4"), ("C3", "C4")),
    }[side]
    return rhythm_effects(left, for_left, alpha, beta) + rhythm_effects(
        right, for_right, alpha, beta
    )


def third_arm_effects(
    alpha: float = -40, beta: float = -25, theta: float = 30
) -> tuple[Effect, ...]:
    """The hands as usual; the third arm at Cz, with the frontal theta of a harder task."""
    return (
        *hand_effects(alpha, beta),
        *rhythm_effects("TH", ("Cz",), alpha, beta),
        Effect("TH", "Fz", "theta", theta),
    )


@dataclass(frozen=True)
class Scenario:
    """One run. The defaults are twelve minutes of the third-arm design, with no faults."""

    seed: int = 0  # the noise and the order of trials
    effects: tuple[Effect, ...] = field(default_factory=third_arm_effects)

    markers: Mapping[str, str] = field(default_factory=THIRD_ARM_MARKERS.copy)  # class: marker
    trials_per_class: int | Mapping[str, int] = 20
    start_marker: str | None = "Start_trial"
    lead_s: float = 4.0  # from a trial's start to time zero
    task_s: float = 3.0
    pause_s: tuple[float, float] = (0.2, 0.4)  # between trials, drawn evenly from this range
    margin_s: float = 6.0  # before the first trial and after the last

    person: int = 0  # seeds the head: where the rhythms lie and the alpha peak's frequency
    background_uv: float = 8.0  # RMS
    waxing: float = 0.15  # SD of the rhythms' log amplitude, which wanders over seconds
    blinks_per_minute: float = 10.0
    blink_uv: float = 150.0  # peak, at Fp1

    channels: tuple[str, ...] = CAP_8
    sfreq: float = 250.0
    mains_hz: float = 50.0
    mains_uv: float = 5.0  # peak
    sensor_noise_uv: float = 1.0  # RMS, white
    offset_uv: float = 0.0  # SD of the channels' constant offsets

    flat_channels: tuple[str, ...] = ()
    noisy_channels: tuple[str, ...] = ()
    bursts: tuple[tuple[float, float], ...] = ()  # (start, length) of movement artefacts, seconds
    burst_uv: float = 300.0  # RMS, at the worst channel
    losses: tuple[tuple[float, float], ...] = ()  # (start, length) of lost packets, seconds
    jitter_s: float = 0.0  # mean delay of the EEG's timestamps
    drift_ppm: float = 0.0  # how much faster than declared the amplifier really samples
