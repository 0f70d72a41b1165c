"""What staff decide about a run. Each decision needs a reason, which is kept with the run."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

from django.db import transaction
from django.db.models import Count

from backend.analysis.scheduling import settle
from backend.analysis.storing import empty_cache
from backend.audit import audit
from backend.consent.records import require_consent
from backend.jobs.queueing import cancel_jobs
from backend.live import announce
from backend.models import (
    Participant,
    Recording,
    RunDecision,
    Session,
    Site,
    StoredFile,
    Upload,
    User,
)
from backend.models.recordings import HIGHEST_RUN
from backend.participants.sessions import date_session
from backend.recordings.checks import checks_of
from backend.recordings.duplicates import refuse_duplicate
from backend.recordings.locking import lock_sites
from backend.recordings.numbering import free_number
from backend.recordings.reports import load_report
from workers.issues import Refusal

Action = RunDecision.Action

_MARKS = {"bad": Action.MARK_BAD, "good": Action.MARK_GOOD, None: Action.UNMARK}


def override_channel(
    actor: User,
    recording: Recording,
    channel: str,
    mark: Literal["bad", "good"] | None,
    reason: str,
) -> None:
    """With no mark, the automatic test decides again."""
    with _deciding(actor, recording, _MARKS[mark], reason, channel):
        known = [each["name"] for each in _reported(recording, "channels")]
        if channel not in (*known, *recording.channel_overrides):
            raise Refusal("unknown-channel", "Choose a channel from the run's quality report.")
        others = {
            name: each for name, each in recording.channel_overrides.items() if name != channel
        }
        recording.channel_overrides = others | ({channel: mark} if mark else {})


def exclude_trial(
    actor: User, recording: Recording, cue: int, reason: str, *, excluded: bool = True
) -> None:
    """A trial goes by its cue's sample, which stays the same when the set-up changes."""
    trial = next((each for each in _reported(recording, "trials") if each["cue"] == cue), None)
    action = Action.EXCLUDE_TRIAL if excluded else Action.INCLUDE_TRIAL
    with _deciding(actor, recording, action, reason, str(trial["number"]) if trial else ""):
        if trial is None and cue not in recording.excluded_cues:
            raise Refusal("unknown-trial", "Choose a trial from the run's quality report.")
        cues = set(recording.excluded_cues)
        recording.excluded_cues = sorted(cues | {cue} if excluded else cues - {cue})


def exclude_run(actor: User, recording: Recording, reason: str, *, excluded: bool = True) -> None:
    """An excluded run gives up its number to the run that repeats it."""
    action = Action.EXCLUDE_RUN if excluded else Action.INCLUDE_RUN
    with _deciding(actor, recording, action, reason):
        if recording.excluded and not excluded:
            recording.run = free_number(recording.session, recording.run)
        recording.excluded = excluded


def renumber_run(actor: User, recording: Recording, run: int, reason: str) -> None:
    """A run that has the number swaps with this one."""
    if not 1 <= run <= HIGHEST_RUN:
        raise Refusal("invalid-run", f"Give a run number from 1 to {HIGHEST_RUN}.")
    with _deciding(actor, recording, Action.RENUMBER, reason, str(run)):
        holders = recording.session.recordings.filter(run=run, excluded=False)
        if not recording.excluded and (other := holders.exclude(pk=recording.pk).first()):
            holders.update(run=recording.run)
            _note(actor, other, Action.RENUMBER, reason, str(recording.run))
        recording.run = run


def move_recording(actor: User, recording: Recording, session: Session, reason: str) -> None:
    """File a run under the session that it really belongs to."""
    owner = session.participant
    with _deciding(actor, recording, Action.MOVE, reason, also=owner.site):
        origin = recording.session
        if session == origin or owner.study != origin.participant.study:
            raise Refusal("invalid-move", "Choose another session of this study.")
        require_consent(owner)
        if owner.site != origin.participant.site:
            for part in recording.files.exclude(signal_sha256=""):
                refuse_duplicate(session, part.signal_sha256)
            recording.setup_version = None
        audit(actor, "recording.moved_away", recording)
        cancel_jobs(checks_of(recording))
        Upload.objects.filter(recording=recording).delete()
        if not recording.excluded:
            recording.run = free_number(session, recording.run)
        recording.session, recording.check_key = session, ""
        recording.save()
        _hand_over(recording, origin.participant, owner)
        empty_cache(origin)
        settle(origin)
        announce(origin, "recordings", "participants")
        if Session.objects.filter(pk=session.pk, held_on=None).exists():
            date_session(actor, session, recording.created_at.date())


def _hand_over(recording: Recording, former: Participant, owner: Participant) -> None:
    """Make erasure follow the move: what was derived from the run goes with its true owner too."""
    for part in (*recording.files.all(), *recording.quality_files.all()):
        part.file.participants.set([owner])
    for result in recording.results.all():
        people = {result.session.participant_id}
        people.update(result.recordings.values_list("session__participant", flat=True))
        tests = (test.output for test in result.permutation_tests.all())
        for file in (result.document, result.arrays, *tests):
            file.participants.set(people)
    # Cohort results and exports since the upload may hold the run under the wrong person.
    since = former.files.filter(created_at__gte=recording.created_at).values("pk")
    pooled = StoredFile.objects.filter(pk__in=since).annotate(owners=Count("participants"))
    owner.files.add(*pooled.filter(owners__gt=1))


@contextmanager
def _deciding(
    actor: User,
    recording: Recording,
    action: str,
    reason: str,
    target: str = "",
    also: Site | None = None,
) -> Iterator[None]:
    """The block changes the recording, freshly read. It is then saved and its session settled."""
    if not reason.strip():
        raise Refusal("reason-needed", "Give a reason. It is kept with the run.")
    with transaction.atomic():
        site = recording.session.participant.site
        lock_sites(site, also or site)
        recording.refresh_from_db()
        yield
        recording.save()
        _note(actor, recording, action, reason, target)
        announce(recording, "recordings", "participants")
        settle(recording.session)
    recording.refresh_from_db()


def _note(actor: User, recording: Recording, action: str, reason: str, target: str) -> None:
    RunDecision.objects.create(
        recording=recording, action=action, target=target, reason=reason.strip(), decided_by=actor
    )
    audit(actor, "recording.decided", recording, decision=str(action))


def _reported(recording: Recording, key: str) -> list[dict[str, Any]]:
    return (load_report(recording) or {}).get(key, [])
