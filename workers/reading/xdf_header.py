"""An XDF stream header, read as forgivingly as is safe."""

import html
import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError, SubElement

from defusedxml.ElementTree import fromstring

from workers.issues import Refusal
from workers.reading.limits import Limits
from workers.reading.streams import Channel

# Bytes in one value. Text has a length before each value instead.
_VALUE_BYTES = {
    "int8": 1,
    "int16": 2,
    "int32": 4,
    "int64": 8,
    "float32": 4,
    "double64": 8,
    "string": 0,
}
_ESSENTIALS = ("name", "type", "channel_count", "nominal_srate", "channel_format")
_BARE_AMPERSAND = re.compile(r"&(?!(?:amp|lt|gt|quot|apos|#\d{1,7}|#x[0-9a-fA-F]{1,6});)")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufeff]")
_DECLARATION = re.compile(r"^\s*<\?xml[^>]*>")


@dataclass(frozen=True)
class StreamHeader:
    name: str
    type: str
    sfreq: float
    format: str
    channels: tuple[Channel, ...]
    simulated: bool
    repairs: tuple[str, ...]

    @property
    def sample_bytes(self) -> int:
        """The size of one sample's values, or 0 for text."""
        return _VALUE_BYTES[self.format] * len(self.channels)

    def bare_xml(self) -> bytes:
        """A header with just what pyxdf needs to decode the samples."""
        return (
            f"<info><name>stream</name><channel_count>{len(self.channels)}</channel_count>"
            f"<nominal_srate>{self.sfreq!r}</nominal_srate>"
            f"<channel_format>{self.format}</channel_format></info>"
        ).encode()


def refuse_doctype(xml: bytes) -> None:
    if re.search(rb"<!(DOCTYPE|ENTITY)", xml, re.IGNORECASE):
        raise Refusal(
            "doctype-in-header",
            "A header in the file holds a DOCTYPE, which no recorder writes and which is unsafe "
            "to read. Use the file as the recorder saved it.",
        )


def parse_stream_header(xml: bytes, limits: Limits) -> StreamHeader | None:
    """The header, or None if it no longer says how its samples are laid out."""
    repairs: list[str] = []
    info = _parse(xml, repairs)
    name, kind, count, rate, layout = (_text(info, tag) for tag in _ESSENTIALS)
    try:
        # Some liblsl builds write the rate with the computer's own decimal mark.
        n_channels, sfreq = int(count), float(rate.replace(",", "."))
    except ValueError:
        return None
    if layout not in _VALUE_BYTES or n_channels < 1 or not (sfreq == 0 or 1e-6 < sfreq < 1e7):
        return None
    limits.check_channels(n_channels)
    channels = tuple(
        Channel(_text(c, "label") or _text(c, "name"), _text(c, "unit"), _text(c, "type"))
        for c in info.findall("desc/channels/channel") or info.findall("desc/channel")
    )
    if len(channels) != n_channels:
        if channels:
            repairs.append(f"{len(channels)} labels for {n_channels} channels, which were ignored")
        channels = (Channel(),) * n_channels
    simulated = _text(info, "desc/simulated").lower() == "true"
    return StreamHeader(name, kind, sfreq, layout, channels, simulated, tuple(repairs))


def _parse(xml: bytes, repairs: list[str]) -> Element:
    try:
        text = xml.decode()
    except UnicodeDecodeError:
        text = xml.decode("latin-1")
        repairs.append("Latin-1 text")
    text = _DECLARATION.sub("", _CONTROL.sub("", text))
    text, ampersands = _BARE_AMPERSAND.subn("&amp;", text)
    if ampersands:
        repairs.append("a bare &")
    try:
        return fromstring(text, forbid_dtd=True)
    except (ParseError, ValueError):
        repairs.append("broken XML")
        return _salvage(text)


def _salvage(text: str) -> Element:
    """Pick the fields that matter out of XML that does not parse."""
    info = Element("info")
    head, _, description = text.partition("<desc>")
    _copy_fields(head, info, _ESSENTIALS)
    desc = SubElement(info, "desc")
    _copy_fields(description, desc, ("simulated",))
    for channel in description.split("<channel>")[1:]:
        _copy_fields(channel, SubElement(desc, "channel"), ("label", "unit", "type"))
    return info


def _copy_fields(text: str, parent: Element, tags: tuple[str, ...]) -> None:
    for tag in tags:
        value, closed, _ = text.partition(f"<{tag}>")[2].partition(f"</{tag}>")
        if closed:
            SubElement(parent, tag).text = html.unescape(value[:200])


def _text(element: Element, path: str) -> str:
    return " ".join((element.findtext(path) or "").split())[:200]
