"""Which session a file belongs to, going by a name such as `sub-NOR001_ses-S002_run-001.xdf`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from backend.models import Participant, Session, Site
from workers.reading.filenames import RunName, is_recording_name, parse_run_name

_POSITION = re.compile(r"s?0*([1-9][0-9]?)")


@dataclass(frozen=True)
class Placement:
    name: str
    is_recording: bool  # by its ending; what it holds is for a worker to find out
    session: Session | None
    label: str  # the session, for people
    doubt: str  # why the file should not be sent without asking


def place_files(
    site: Site, names: Sequence[str], intended: Session | None = None
) -> list[Placement]:
    """With `intended`, names can only object to that session. Without, they choose one."""
    people: dict[str, list[Participant]] = {}
    for participant in site.participants.prefetch_related("sessions"):
        people.setdefault(_plain(participant.code), []).append(participant)
    labels = condition_labels(site)
    placements = []
    for name in names:
        named = parse_run_name(name)
        person, session, doubt = _match(named, people, labels)
        if intended:
            doubt = ""
            if session and session != intended:
                doubt = f"Its name says that it belongs to {session_label(session, labels)}."
            elif person and person != intended.participant:
                doubt = f"Its name says that it belongs to {person}."
            session = intended
        is_recording = is_recording_name(name) or name.lower().endswith(".zip")
        if not is_recording:
            doubt = "Its name is not that of a recording."
        label = session_label(session, labels) if session else ""
        placements.append(Placement(name, is_recording, session, label, doubt))
    return placements


def condition_labels(site: Site) -> dict[str, str]:
    return {each.id: each.label or each.id for each in site.study.protocol.conditions}


def session_label(session: Session, labels: dict[str, str]) -> str:
    return f"{session.participant} · {labels.get(session.condition, session.condition)}"


def _match(
    named: RunName, people: dict[str, list[Participant]], labels: dict[str, str]
) -> tuple[Participant | None, Session | None, str]:
    """Only the whole code counts: LabRecorder calls everyone P001 until it is told otherwise."""
    if named.participant is None:
        return None, None, "Its name does not give a participant, as sub-CODE would."
    found = people.get(_plain(named.participant), [])
    if len(found) != 1:
        who = "Several participants have" if found else "Nobody at this site has"
        return None, None, f"{who} the code {named.participant}."
    sessions = list(found[0].sessions.all())
    words = {_plain(word) for word in (named.session, named.task) if word}
    fitting = {
        each
        for each in sessions
        if words & {_plain(each.condition), _plain(labels.get(each.condition, each.condition))}
    }
    if position := _POSITION.fullmatch(_plain(named.session or "")):
        fitting |= {each for each in sessions if each.position == int(position[1])}
    elif len(sessions) == 1 and not named.session:
        fitting = set(sessions)
    if len(fitting) == 1:
        return found[0], fitting.pop(), ""
    fits = "more than one" if fitting else "none"
    return found[0], None, f"Its name fits {fits} of the sessions of {found[0]}."


def _plain(text: str) -> str:
    """BIDS labels hold letters and digits alone."""
    return re.sub(r"[\W_]+", "", text).casefold()
