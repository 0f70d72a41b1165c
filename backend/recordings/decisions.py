"""What staff decide about a run. Each decision needs a reason, which is kept with the run."""

from typing import Any

from django.db import transaction

from backend.analysis.scheduling import settle
from backend.audit import audit
from backend.live import announce
from backend.models import Recording, RunDecision, Session, User
from backend.models.recordings import HIGHEST_RUN
from backend.recordings.locking import lock_sites
from backend.recordings.moving import refile
from backend.recordings.numbering import free_number
from backend.recordings.reports import load_report
from workers.issues import Refusal

Action = RunDecision.Action


@transaction.atomic
def decide(
    actor: User,
    recording: Recording,
    action: str,
    reason: str,
    *,
    channel: str = "",
    cue: int | None = None,
    run: int | None = None,
    session: Session | None = None,
) -> RunDecision:
    """Apply the action to the one keyword that it concerns. The session's result follows."""
    if not reason.strip():
        raise Refusal("reason-needed", "Give a reason. It is kept with the run.")
    lock_sites(*(each.participant.site for each in (recording.session, session) if each))
    recording.refresh_from_db()
    target = ""
    if action in (Action.MARK_BAD, Action.MARK_GOOD, Action.UNMARK):
        target = _override_channel(recording, channel, action)
    elif action in (Action.EXCLUDE_TRIAL, Action.INCLUDE_TRIAL):
        target = _exclude_trial(recording, cue, action == Action.EXCLUDE_TRIAL)
    elif action in (Action.EXCLUDE_RUN, Action.INCLUDE_RUN):
        _exclude_run(recording, action == Action.EXCLUDE_RUN)
    elif action == Action.RENUMBER:
        target = _renumber(actor, recording, run, reason)
    elif action == Action.MOVE and session:
        refile(actor, recording, session)
    else:
        raise Refusal("invalid-move", "Choose the session to move the run to.")
    recording.save()
    decision = _note(actor, recording, action, reason, target)
    announce(recording, "recordings", "participants")
    settle(recording.session)
    recording.refresh_from_db()
    return decision


def _override_channel(recording: Recording, channel: str, action: str) -> str:
    overrides = recording.channel_overrides
    if channel not in (*overrides, *(each["name"] for each in _reported(recording, "channels"))):
        raise Refusal("unknown-channel", "Choose a channel from the run's quality report.")
    if action == Action.UNMARK:
        overrides.pop(channel, None)
    else:
        overrides[channel] = "bad" if action == Action.MARK_BAD else "good"
    return channel[:200]


def _exclude_trial(recording: Recording, cue: int | None, excluded: bool) -> str:
    """A trial goes by its cue's sample, which stays the same when the set-up changes."""
    numbers = {trial["cue"]: trial["number"] for trial in _reported(recording, "trials")}
    cues = set(recording.excluded_cues)
    if cue not in (*numbers, *cues):
        raise Refusal("unknown-trial", "Choose a trial from the run's quality report.")
    recording.excluded_cues = sorted(cues | {cue} if excluded else cues - {cue})
    return str(numbers.get(cue, f"at sample {cue}"))


def _exclude_run(recording: Recording, excluded: bool) -> None:
    """An excluded run gives up its number to the run that repeats it."""
    if recording.excluded and not excluded:
        recording.run = free_number(recording.session, recording.run)
    recording.excluded = excluded


def _renumber(actor: User, recording: Recording, run: int | None, reason: str) -> str:
    """A run that has the number swaps with this one."""
    if run is None or not 1 <= run <= HIGHEST_RUN:
        raise Refusal("invalid-run", f"Give a run number from 1 to {HIGHEST_RUN}.")
    holders = recording.session.recordings.filter(run=run, excluded=False).exclude(pk=recording.pk)
    if not recording.excluded and (other := holders.first()):
        holders.update(run=recording.run)
        _note(actor, other, Action.RENUMBER, reason, str(recording.run))
    recording.run = run
    return str(run)


def _note(actor: User, recording: Recording, action: str, reason: str, target: str) -> RunDecision:
    audit(actor, "recording.decided", recording, decision=str(action))
    return RunDecision.objects.create(
        recording=recording, action=action, target=target, reason=reason.strip(), decided_by=actor
    )


def _reported(recording: Recording, key: str) -> list[dict[str, Any]]:
    return (load_report(recording) or {}).get(key, [])
