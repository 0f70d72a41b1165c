"""The forms by which staff overrule the quality check."""

from collections.abc import Mapping
from typing import Any

from django import forms

from backend.access.routes import PageRequest
from backend.access.rules import Permission, visible
from backend.models import Recording, Site
from backend.models.recordings import HIGHEST_RUN
from backend.recordings.decisions import Action
from frontend.pages.recordings.uploading import open_sessions


class DecisionForm(forms.Form):
    """Its cleaned data are the arguments of `decide`."""

    def __init__(
        self, name: str, title: str, fields: Mapping[str, forms.Field], request: PageRequest
    ) -> None:
        sent = request.method == "POST" and request.POST.get("form") == name
        super().__init__(request.POST if sent else None, prefix=name)
        self.title = title
        self.fields |= {**fields, "reason": forms.CharField(max_length=500)}


def decision_forms(
    request: PageRequest, recording: Recording, report: Mapping[str, Any] | None
) -> list[DecisionForm]:
    offered: list[tuple[str, str, dict[str, forms.Field]]] = []
    if channels := _channels(recording, report or {}):
        marks = {
            Action.MARK_BAD: "Bad",
            Action.MARK_GOOD: "Good",
            Action.UNMARK: "Whatever the automatic test finds",
        }
        fields = {"channel": _choice(channels), "action": _choice(marks, label="Treat it as")}
        offered.append(("channel", "Override a channel", fields))
    if trials := _trials(recording, report or {}):
        uses = {Action.EXCLUDE_TRIAL: "Exclude it", Action.INCLUDE_TRIAL: "Take it back"}
        fields = {"cue": _choice(trials, label="Trial", coerce=int), "action": _choice(uses)}
        offered.append(("trial", "Exclude a trial", fields))
    if recording.excluded:
        offered.append(("run", "Take the run back", {"action": _fixed(Action.INCLUDE_RUN)}))
    else:
        offered.append(("run", "Exclude the run", {"action": _fixed(Action.EXCLUDE_RUN)}))
    number = forms.IntegerField(
        min_value=1, max_value=HIGHEST_RUN, help_text="A run that has this number swaps with it."
    )
    offered.append(
        ("number", "Renumber the run", {"run": number, "action": _fixed(Action.RENUMBER)})
    )
    move = {"session": _other_sessions(request, recording), "action": _fixed(Action.MOVE)}
    offered.append(("move", "Move to another session", move))
    return [DecisionForm(*each, request) for each in offered]


def _channels(recording: Recording, report: Mapping[str, Any]) -> dict[str, str]:
    """An override can outlive its channel's name, and must still be offered to be undone."""
    reported = {
        each["name"]: f"{each['name']} (bad)" if each["bad"] else each["name"]
        for each in report.get("channels", ())
    }
    return reported | {
        name: f"{name} (marked {mark})" for name, mark in recording.channel_overrides.items()
    }


def _trials(recording: Recording, report: Mapping[str, Any]) -> dict[int, str]:
    trials = {
        each["cue"]: f"{each['number']}: {each['task']} at {each['time_s']:.0f} s"
        for each in report.get("trials", ())
    }
    for cue in recording.excluded_cues:
        trials[cue] = f"{trials.get(cue, f'At sample {cue}')} (excluded)"
    return trials


def _other_sessions(request: PageRequest, recording: Recording) -> forms.Field:
    study = recording.session.participant.study
    sites = list(visible(request.user, Site, Permission.RUN_VISITS).filter(study=study))
    others = [each for each in open_sessions(*sites) if each[0] != recording.session]
    labels = {
        session.pk: f"{label} ({session.participant.site})" if len(sites) > 1 else label
        for session, label in others
    }
    rows = {str(session.pk): session for session, _ in others}
    return _choice({"": "Choose…", **labels}, coerce=rows.get)


def _choice(options: Mapping[Any, str], **settings: Any) -> forms.Field:
    return forms.TypedChoiceField(choices=list(options.items()), **settings)


def _fixed(action: str) -> forms.Field:
    return _choice({action: ""}, initial=action, widget=forms.HiddenInput)
