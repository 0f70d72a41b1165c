"""Keeping each session's result that of its present inputs.

Whatever can change those inputs holds the site's lock and ends with `settle`, which works out from
the rows alone what is missing. So the order in which changes and jobs finish does not matter.
"""

from django.db import transaction
from django.db.models import QuerySet

from backend.analysis.results import load_document
from backend.audit import audit
from backend.consent.records import refuse_withdrawn
from backend.jobs.queueing import OPEN_STATES, cancel_jobs, enqueue
from backend.live import announce
from backend.models import Job, Recording, Result, Session, Study, Upload, User
from backend.recordings.checks import check_key, queue_check
from backend.recordings.inputs import run_input
from backend.recordings.locking import lock_sites
from workers.issues import Refusal
from workers.pipeline.keys import parameters_key, result_key

FEWEST_PERMUTATIONS, USUAL_PERMUTATIONS, MOST_PERMUTATIONS = 19, 200, 2000

_State = Recording.State


def settle(session: Session) -> None:
    """Check the runs that changed; then show the result that fits them, or ask for it."""
    session = Session.objects.select_related("participant__site__study").get(pk=session.pk)
    protocol, taking_part = session.participant.study.protocol, not session.participant.withdrawn_at
    whole = list(
        session.recordings.exclude(state=_State.INCOMPLETE).select_related("setup_version")
    )
    for recording in whole:
        if taking_part and recording.check_key != check_key(recording, protocol):
            queue_check(recording, protocol)

    runs = [r for r in whole if r.state in (_State.READY, _State.CHECKING) and not r.excluded]
    key = result_key([run_input(run) for run in runs], protocol) if runs else None
    result = session.results.filter(key=key).first() if key else None
    if session.result_id != (result and result.pk):
        Session.objects.filter(pk=session.pk).update(result=result)
        announce(session, "results")

    analyses = _open_jobs(session, "analyse_session")
    wanted = f"{session.pk}:{key}" if key and not result and taking_part else None
    _call_off(session, analyses.exclude(key=wanted or ""))
    if is_waiting(session):
        _call_off(session, analyses.filter(state=Job.State.QUEUED))
    elif key and wanted and not analyses.exists():
        enqueue("analyse_session", session, key=key)


def is_waiting(session: Session) -> bool:
    """Whether a run is still arriving or being checked, which would make an analysis wasted."""
    return (
        session.recordings.filter(state=_State.CHECKING, excluded=False).exists()
        or session.uploads.filter(state=Upload.State.SENDING).exists()
    )


@transaction.atomic
def request_analysis(actor: User, session: Session) -> None:
    """Try again after a failure. A session whose result is up to date stays as it is."""
    lock_sites(session.participant.site)
    refuse_withdrawn(session.participant)
    usable = session.recordings.filter(state__in=(_State.READY, _State.CHECKING), excluded=False)
    if not usable.exists():
        raise Refusal("no-runs", "This session has no run that can be analysed. Upload one first.")
    audit(actor, "analysis.requested", session)
    settle(session)


@transaction.atomic
def reanalyse_study(study: Study) -> None:
    """After a change of protocol. Results of other parameters go at once; a job does the rest."""
    sites = list(study.sites.all())
    lock_sites(*sites)
    if _outdated_sessions(Study.objects.get(pk=study.pk)).update(result=None):
        for site in sites:
            announce(site, "results")
    if Recording.objects.filter(session__participant__site__study=study).exists():
        enqueue("reanalyse_study", study)


def reanalyse_outdated_studies() -> None:
    """After an upgrade, whose corrected steps would give other numbers than those stored."""
    for study in Study.objects.all():
        if _outdated_sessions(study).exists():
            reanalyse_study(study)


@transaction.atomic
def request_permutation_test(
    actor: User, result: Result, contrast: str, n_permutations: int = USUAL_PERMUTATIONS
) -> Job:
    session = Session.objects.get(pk=result.session_id)
    refuse_withdrawn(session.participant)
    refuse_superseded(session, result)
    if contrast not in (decoded := _searched_contrasts(result)):
        known = f"Choose from {', '.join(decoded)}." if decoded else "It has none to test."
        raise Refusal("unknown-contrast", f"This result has no such contrast. {known}")
    if not FEWEST_PERMUTATIONS <= n_permutations <= MOST_PERMUTATIONS:
        raise Refusal(
            "permutation-count",
            f"Ask for {FEWEST_PERMUTATIONS} to {MOST_PERMUTATIONS} permutations.",
        )
    audit(actor, "permutation_test.requested", result, n_permutations=n_permutations)
    arguments = {"result": str(result.pk), "contrast": contrast, "n_permutations": n_permutations}
    same = _open_jobs(session, "permutation_test").filter(arguments=arguments).first()
    key = f"{result.pk.hex[:12]}:{contrast}:{n_permutations}"
    return same or enqueue("permutation_test", session, key=key, **arguments)


def refuse_superseded(session: Session, result: Result) -> None:
    if session.result_id != result.pk:
        raise Refusal(
            "result-superseded",
            "The session's runs or parameters have changed since this result. Ask for the test "
            "on its present result.",
        )


def _outdated_sessions(study: Study) -> QuerySet[Session]:
    analysed = Session.objects.filter(participant__site__study=study).exclude(result=None)
    return analysed.exclude(result__parameters_key=parameters_key(study.protocol))


def _searched_contrasts(result: Result) -> list[str]:
    decoding = load_document(result).get("decoding", {})
    return [contrast for contrast, found in decoding.items() if "best" in found]


def _open_jobs(session: Session, kind: str) -> QuerySet[Job]:
    return session.jobs.filter(kind=kind, state__in=OPEN_STATES)


def _call_off(session: Session, jobs: QuerySet[Job]) -> None:
    if cancel_jobs(jobs):
        announce(session, "jobs")
