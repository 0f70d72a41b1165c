"""Peak memory and CPU time of each export, in a simulated study and in one ten times its size.

Run: python -m benchmarks.exports

Each export is built in a process of its own, as a worker builds it.
"""

import multiprocessing
import os
import resource
import sys
import tempfile
import time

import django

_PEOPLE = (50, 500)  # with made-up results and answers
_RECORDED = (2, 20)  # with one simulated run each
_RSS_BYTES = 1 if sys.platform == "darwin" else 1024


def _fill():
    """Each case's kind, size and study."""
    from django.core.management import call_command
    from django.db import transaction

    from backend.accounts.users import create_user
    from backend.consent.records import record_consent
    from backend.consent.versions import publish_consent
    from backend.models import Result
    from backend.participants.enrolment import enrol
    from backend.recordings.intake import receive_file
    from backend.studies.creation import add_site, create_study
    from tests.cast import PASSWORD, run_jobs
    from tests.cohorts import fill_study
    from tests.examples.uploads import quick_protocol, run_file
    from workers.protocols.files import load_protocol

    call_command("migrate", verbosity=0)
    pi, cases = create_user("pi@example.org", PASSWORD), []
    for size in _RECORDED:
        study = create_study(pi, "Study", quick_protocol(), simulated=True)
        site, text = add_site(pi, study, "Site", "A"), publish_consent(pi, study, {"en": "None."})
        for seed in range(size):
            person = enrol(pi, site)
            record_consent(pi, person, text, "en", shares_data=True)
            receive_file(pi, person.sessions.first(), "run.xdf", run_file(seed, 20))
        run_jobs()
        cases.append(("bids", size, study.pk))
    analysed = Result.objects.first().document  # the report's methods need a real one
    for size in _PEOPLE:
        with transaction.atomic():
            study = create_study(pi, "Study", load_protocol("third-arm"), simulated=True)
            add_site(pi, study, "Site", "A")
            fill_study(study, size, small_maps=False)
            results = Result.objects.filter(session__participant__site__study=study)
            results.update(document=analysed)
        cases += [(kind, size, study.pk) for kind in ("report", "csv", "xlsx")]
    return sorted(cases)


def _export(kind, study):
    """CPU seconds, peak memory in MB, and the file's size in MB."""
    from backend.exports.requests import request_export
    from backend.jobs.running import run_job
    from backend.models import Study, User

    export = request_export(User.objects.get(), Study.objects.get(pk=study), kind)
    before = time.process_time()
    run_job(export.job_id)
    export.refresh_from_db()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * _RSS_BYTES
    return time.process_time() - before, peak / 1e6, export.file.size / 1e6


def main():
    with tempfile.TemporaryDirectory() as folder:
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ |= {
            "DJANGO_SETTINGS_MODULE": "backend.settings",
            "ROLANDIC_DATA_DIR": folder,
            "OPENBLAS_NUM_THREADS": "1",
        }
        with multiprocessing.get_context("spawn").Pool(1, django.setup, maxtasksperchild=1) as pool:
            print("| Export | Participants | CPU time | Peak memory | Against the small | File |")
            print("|---|---|---|---|---|---|")
            small = {}
            for kind, size, study in pool.apply(_fill):
                cpu, peak, file = pool.apply(_export, (kind, study))
                ratio = peak / small.setdefault(kind, peak)
                print(
                    f"| {kind} | {size} | {cpu:.1f} s | {peak:.0f} MB | {ratio:.2f} "
                    f"| {file:.1f} MB |",
                    flush=True,
                )


if __name__ == "__main__":
    main()
