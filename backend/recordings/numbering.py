"""Run numbers. They matter where a protocol compares or replays runs in order."""

from itertools import count

from backend.models import Session
from backend.models.recordings import HIGHEST_RUN
from workers.issues import Refusal


def planned_runs(session: Session) -> int:
    conditions = session.participant.study.protocol.conditions
    return next((each.runs for each in conditions if each.id == session.condition), 0)


def free_number(session: Session, wanted: int | None) -> int:
    """`wanted` if no run in use has it. A clash takes no number that a planned run may claim."""
    taken = set(session.recordings.filter(excluded=False).values_list("run", flat=True))
    if wanted and wanted <= HIGHEST_RUN and wanted not in taken:
        return wanted
    first = planned_runs(session) + 1 if wanted in taken else 1
    number = next(number for number in count(first) if number not in taken)
    if number > HIGHEST_RUN:
        raise Refusal("too-many-runs", f"A session holds at most {HIGHEST_RUN} runs.")
    return number
