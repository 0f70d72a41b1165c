"""The workers' side of analysis. The web process does not import this."""

import json

from django.db import transaction

from backend.analysis.scheduling import is_waiting, refuse_superseded, settle
from backend.analysis.storing import SessionCache, store_measures
from backend.jobs.running import JobRun
from backend.live import announce
from backend.models import PermutationTest, Result, Session
from backend.recordings.inputs import limits, opened_runs, run_input, used_recordings
from backend.recordings.locking import finishing_at, lock_sites
from backend.recordings.staging import discard, staging
from workers.issues import Refusal
from workers.pipeline.cache import pack_arrays, pack_output
from workers.pipeline.keys import parameters_key, result_key
from workers.pipeline.session import analyse_session, permute_session


def analyse(run: JobRun) -> None:
    """Analyse the session as it now stands, which for a retried job is not as it was."""
    session = _session_of(run)
    participant, version = session.participant, session.participant.study.protocol_version
    recordings = list(used_recordings(session))
    key = result_key([run_input(recording) for recording in recordings], version.protocol)
    known = session.results.filter(key=key)
    if not recordings or participant.withdrawn_at or known.exists() or is_waiting(session):
        with finishing_at(participant.site, run):
            settle(session)
        return

    cache = SessionCache(session)
    with opened_runs(recordings) as runs:
        analysis = analyse_session(
            runs, version.protocol, cache=cache, progress=run.progress, limits=limits()
        )
    with staging([participant]) as store:
        text = json.dumps(analysis.document, indent=2, allow_nan=False, ensure_ascii=False)
        document, arrays = store(text.encode()), store(pack_arrays(analysis.arrays))
        steps = {name: store(content) for name, content in cache.added.items()}
        with finishing_at(participant.site, run):
            still_here = session.recordings.filter(pk__in=[each.pk for each in recordings])
            if known.exists() or still_here.count() < len(recordings):
                discard([document, arrays, *steps.values()])
            else:
                result = Result.objects.create(
                    session=session,
                    protocol_version=version,
                    key=key,
                    parameters_key=parameters_key(version.protocol),
                    variant=analysis.variant,
                    flagged=analysis.flagged,
                    simulated=analysis.simulated,
                    document=document,
                    arrays=arrays,
                )
                result.recordings.set(recordings)
                store_measures(result, analysis.scalars)
                cache.keep(steps)
            settle(session)


def permute(run: JobRun) -> None:
    session, arguments = _session_of(run), run.job.arguments
    contrast, count = arguments["contrast"], arguments["n_permutations"]
    site, protocol = session.participant.site, session.participant.study.protocol
    if (result := session.results.filter(pk=arguments["result"]).first()) is None:
        raise Refusal("result-erased", "The result was erased with a person whose run it held.")
    refuse_superseded(session, result)
    done = result.permutation_tests.filter(contrast=contrast, n_permutations=count)
    if done.exists():
        with run.finishing():
            return

    with opened_runs(used_recordings(session)) as runs:
        if result_key(runs, protocol) != result.key:
            raise Refusal(
                "result-superseded",
                "This result was made by another version of the analysis. Analyse the session "
                "again, then ask for the test.",
            )
        output = permute_session(
            runs, protocol, contrast, n_permutations=count, progress=run.progress, limits=limits()
        )
    with staging([session.participant]) as store:
        stored = store(pack_output(output))
        with finishing_at(site, run):
            if done.exists():
                discard([stored])
                return
            stored.participants.set(result.document.participants.all())
            PermutationTest.objects.create(
                result=result, contrast=contrast, n_permutations=count, output=stored
            )
            announce(session, "results")


def review(run: JobRun) -> None:
    """Settle every session of a study, a short transaction each."""
    sessions = Session.objects.filter(participant__site__study=run.job.study)
    recorded = list(sessions.exclude(recordings=None).select_related("participant__site"))
    for position, session in enumerate(recorded):
        run.progress(position / len(recorded), "Finding the sessions to analyse again")
        with transaction.atomic():
            lock_sites(session.participant.site)
            if sessions.filter(pk=session.pk).exists():
                settle(session)
    with run.finishing():
        pass


def _session_of(run: JobRun) -> Session:
    assert run.job.session is not None
    return run.job.session
