"""Filing a run under the session that it really belongs to."""

from django.db.models import Count, Q

from backend.analysis.scheduling import settle
from backend.analysis.storing import empty_cache
from backend.audit import audit
from backend.consent.records import require_consent
from backend.jobs.queueing import cancel_jobs
from backend.live import announce
from backend.models import Participant, Recording, Session, StoredFile, Upload, User
from backend.participants.sessions import date_session
from backend.recordings.checks import checks_of
from backend.recordings.duplicates import refuse_duplicate
from backend.recordings.numbering import free_number
from workers.issues import Refusal


def refile(actor: User, recording: Recording, session: Session) -> None:
    """The caller holds both sites' locks, and settles the new session."""
    origin, owner = recording.session, session.participant
    if session == origin or owner.study != origin.participant.study:
        raise Refusal("invalid-move", "Choose another session of this study.")
    require_consent(owner)
    if owner.site != origin.participant.site:
        for part in recording.files.exclude(signal_sha256=""):
            refuse_duplicate(session, part.signal_sha256)
        recording.setup_version = None
        recording.decisions.update(decided_by=None)
    if owner != origin.participant:  # they may speak of the former owner, who can be erased
        recording.decisions.update(reason="")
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
    originals = [part.file for part in recording.files.all()]
    for file in (*originals, *(entry.file for entry in recording.quality_files.all())):
        file.participants.set([owner])
    for result in recording.results.all():
        people = {result.session.participant}
        people.update(each.session.participant for each in result.recordings.all())
        tests = (test.output for test in result.permutation_tests.all())
        for file in (result.document, result.arrays, *tests):
            file.participants.set(people)
    # Cohort results and exports since the upload may hold the run under the wrong person.
    since = former.files.filter(created_at__gte=recording.created_at).values("pk")
    pooled = StoredFile.objects.filter(pk__in=since).annotate(owners=Count("participants"))
    owner.files.add(*pooled.filter(Q(owners__gt=1) | Q(export__isnull=False)))
