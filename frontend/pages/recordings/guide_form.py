"""A set-up as a form, with a row for each channel and marker of one file."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms
from django.http import QueryDict

from workers.protocols.design import TaskClass
from workers.reading.markers import marker_aliases
from workers.reading.setup import Setup, build_setup

Survey = Mapping[str, Any]

_MOST_MARKERS = 100


class GuideForm(forms.Form):
    name = forms.CharField(label="Name of the set-up", max_length=120)
    marker_stream = forms.ChoiceField(label="Take markers from", required=False)
    unit = forms.CharField(
        required=False, help_text="V, mV, uV, nV, or microvolts per count. Empty: as the file says."
    )
    mains_hz = forms.FloatField(
        label="Mains (Hz)", required=False, help_text="Empty: found from the spectrum."
    )
    marker_offset_s = forms.FloatField(
        label="Marker offset (s)", required=False, help_text="Added to a marker to reach time zero."
    )
    note = forms.CharField(label="What changed, and why", max_length=300, required=False)
    confirmed = forms.BooleanField(label="I have checked the channels’ names and the markers")

    def __init__(
        self,
        data: QueryDict | None,
        *,
        name: str,
        start: Setup,
        survey: Survey,
        stream: Survey,
        classes: Sequence[TaskClass],
    ) -> None:
        mains_hz = start.mains_hz and f"{start.mains_hz:g}"
        super().__init__(data, initial=start.model_dump() | {"name": name, "mains_hz": mains_hz})
        self._stream, self._eeg_stream = stream, start.eeg_stream
        streams = [each["stream"] for each in survey["markers"]]
        if chosen := data.get("marker_stream") if data else start.marker_stream:
            streams.append(chosen)
        choices = [("", "Every marker stream"), *((key, key) for key in dict.fromkeys(streams))]
        self.fields["marker_stream"].choices = choices  # type: ignore[attr-defined]

        fits = start.channels and len(start.channels) == len(stream["channels"])
        names = start.channels if start.channels and fits else self._own_names()
        self.channel_rows = [
            (channel, self._add_channel(channel["position"], given))
            for channel, given in zip(stream["channels"], names, strict=True)
        ]
        # A submitted form names its own markers, since it may have been filled from a file.
        markers = dict.fromkeys(data.getlist("marker"), "") if data else start.markers
        counts = _marker_counts(survey, markers)
        self.marker_rows = [
            (marker, counts.get(marker, 0), self._add_marker(row, marker, markers, classes))
            for row, marker in enumerate(markers if data else counts)
        ]

    def setup(self) -> Setup:
        """Names that are just the file's own are left out, so later files go by theirs too."""
        given = self.cleaned_data
        names = tuple(given[field.name] or None for _, field in self.channel_rows)
        own = any(names) and names == self._own_names() and not self._stream["default_labels"]
        classes = {marker: given[field.name] for marker, _, field in self.marker_rows}
        return build_setup(
            {key: given[key] for key in ("marker_stream", "unit", "mains_hz", "marker_offset_s")}
            | {
                "eeg_stream": self._eeg_stream,
                "channels": None if own else names,
                "markers": {marker: task for marker, task in classes.items() if task},
            }
        )

    def _own_names(self) -> tuple[str | None, ...]:
        channels = self._stream["channels"]
        return tuple(each["name"] or None if each["kind"] == "eeg" else None for each in channels)

    def _add_channel(self, position: int, name: str | None) -> forms.BoundField:
        look = {"aria-label": f"Name of channel {position}", "placeholder": "Not EEG"}
        self.fields[f"channel_{position}"] = forms.CharField(
            required=False, max_length=200, initial=name, widget=forms.TextInput(look)
        )
        return self[f"channel_{position}"]

    def _add_marker(
        self, row: int, marker: str, markers: Mapping[str, str], classes: Sequence[TaskClass]
    ) -> forms.BoundField:
        choices = [(each.id, f"{each.id}: {each.label or each.id}") for each in classes]
        ids = {each.id.casefold(): each.id for each in classes}
        self.fields[f"class_{row}"] = forms.ChoiceField(
            choices=[("", "Not mapped"), *choices],
            required=False,
            initial=ids.get(markers.get(marker, "").casefold()),
            widget=forms.Select({"aria-label": f"Class of marker {marker}"}),
        )
        return self[f"class_{row}"]


def _marker_counts(survey: Survey, mapped: Mapping[str, str]) -> dict[str, int]:
    """The commonest markers, under the set-up's spelling, and all that the set-up maps."""
    spelt = {marker.casefold(): marker for marker in mapped}
    counts: dict[str, int] = {}
    for row in sorted(survey["markers"], key=lambda row: -row["count"]):
        aliases = (alias.casefold() for alias in marker_aliases(row["marker"]))
        marker = next((spelt[alias] for alias in aliases if alias in spelt), row["marker"])
        if marker and (marker in counts or marker in mapped or len(counts) < _MOST_MARKERS):
            counts[marker] = counts.get(marker, 0) + row["count"]
    return dict(sorted(counts.items())) | {marker: 0 for marker in mapped if marker not in counts}
