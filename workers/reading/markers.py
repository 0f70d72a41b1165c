"""One normal form for markers, however the stimulus program wrote them."""

import json
import re
from contextlib import suppress
from decimal import Decimal

_NUMBER = re.compile(r"[+-]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][+-]?\d{1,2})?", re.ASCII)
_BRAINVISION = re.compile(r"(?:Stimulus/|Response/)?([SR]) ?(\d{1,10})", re.ASCII)
_HEXADECIMAL = re.compile(r"0x[0-9a-f]{1,16}", re.ASCII | re.IGNORECASE)
_ANNOTATION_TYPE = re.compile(r"^(Stimulus|Comment)/")  # as MNE saves BrainVision's markers
_LONGEST_JSON = 2000

# The GDF event codes, as OpenViBE names them.
_OPENVIBE = {
    "ovtk_gdf_start_of_trial": "768",
    "ovtk_gdf_left": "769",
    "ovtk_gdf_right": "770",
    "ovtk_gdf_foot": "771",
    "ovtk_gdf_tongue": "772",
    "ovtk_gdf_down": "774",
    "ovtk_gdf_up": "780",
    "ovtk_gdf_end_of_trial": "800",
}

# JSON keys whose value is the marker itself, and keys that differ from one trial to the next.
_NAMING_KEYS = {"class", "code", "cue", "event", "label", "marker", "name", "type", "value"}
_COUNTING_KEY = re.compile(
    r"(trial|block|run|frame|sample)(_?(n|no|nr|num|number|id|idx|index))?"
    r"|t|ts|time|time_?stamp|onset|index|n"
)


def normalise_marker(marker: object) -> str:
    """The form in which markers are compared. A normal form is its own normal form.

    `769.0` and `0x301` become `769`; BrainVision's `S  7` becomes `7` and `R  7` becomes `R7`;
    lists and several channels become `a,b`; JSON objects become their one label, or
    `key=value,key=value` without trial counters and times. Letter case is kept.
    """
    text = _flatten(marker)
    if text.lstrip()[:1] in ("{", "[", '"') and len(text) <= _LONGEST_JSON:
        for spelling in (text, text.replace("'", '"')):  # JSON, or as Python prints it
            with suppress(ValueError, RecursionError):
                if len(unpacked := _flatten(json.loads(spelling))) < len(text):
                    return normalise_marker(unpacked)
    normal = ",".join(_field(field) for field in text.split(",")).strip(",")
    return normal if normal == text else normalise_marker(normal)


def marker_aliases(marker: str) -> tuple[str, ...]:
    """The names by which a set-up or protocol may refer to a normal marker, closest first.

    `769,12` and `769;12` also answer to `769`, and `class=left,event=cue` to `class=left` and
    `left`. A later field that is a bare number is no alias: it is as likely a trial count.
    """
    fields = [_field(field) for field in re.split("[,;|]", _ANNOTATION_TYPE.sub("", marker))[:20]]
    aliases = [marker, *(",".join(fields[:end]) for end in range(len(fields), 0, -1))]
    for field in fields:
        key, _, value = field.rpartition("=")
        if key:
            aliases.append(field)
        if key.lower() in _NAMING_KEYS or not _NUMBER.fullmatch(value):
            aliases.append(value)
    aliases.append(_OPENVIBE.get(fields[0].lower(), ""))
    return tuple(dict.fromkeys(alias for alias in aliases if alias))


def _flatten(value: object) -> str:
    if isinstance(value, list | tuple):
        return ",".join(_flatten(item) for item in value)
    if isinstance(value, dict):
        kept = {k: v for k, v in value.items() if not _COUNTING_KEY.fullmatch(str(k).lower())}
        fields = {str(key): _flatten(item) for key, item in (kept or value).items()}
        if len(fields) == 1 and next(iter(fields)).lower() in _NAMING_KEYS:
            return next(iter(fields.values()))
        return ",".join(f"{key}={_field(fields[key])}" for key in sorted(fields))
    return "" if value is None else str(value)


def _field(field: str) -> str:
    text = " ".join(field.replace("\0", " ").split())
    if code := _BRAINVISION.fullmatch(text):
        return f"{'R' if code[1] == 'R' else ''}{int(code[2])}"
    if _HEXADECIMAL.fullmatch(text):
        return str(int(text, 16))
    if not _NUMBER.fullmatch(text):
        return text
    number = Decimal(text)
    if number == int(number):
        return str(int(number))
    return f"{number:f}".rstrip("0")
