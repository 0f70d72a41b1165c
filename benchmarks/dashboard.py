"""What it takes to serve each view of the dashboard, in a small study and in a large one.

Run: python -m benchmarks.dashboard [--participants 1000] [--protocol third-arm]

Each request goes through Django's whole stack and computes its view afresh from the database. Only
the maps, spectra and surfaces, which a worker averages, are there beforehand.
"""

import argparse
import gc
import os
import statistics
import time

import django

_SMALL = 12
_REPEATS = 7
_QUERIES = ("", "&split=cohort")


def measure(client, address):
    """Median CPU and elapsed milliseconds, and the number of queries."""
    from django.db import connection
    from django.test.utils import CaptureQueriesContext

    from tests.cast import run_jobs

    client.get(address)
    run_jobs()
    with CaptureQueriesContext(connection) as queries:
        response = client.get(address)
    count = len(queries)
    assert response.status_code == 200
    assert b"data-waiting" not in response.content
    cpu, elapsed = [], []
    for _ in range(_REPEATS):
        cpu_before, before = time.process_time(), time.perf_counter()
        client.get(address)
        cpu.append(time.process_time() - cpu_before)
        elapsed.append(time.perf_counter() - before)
    return 1000 * statistics.median(cpu), 1000 * statistics.median(elapsed), count


def main():
    parser = argparse.ArgumentParser(description="Time to serve the dashboard.")
    parser.add_argument("--participants", type=int, default=1000)
    parser.add_argument("--protocol", default="third-arm")
    options = parser.parse_args()
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"  # a scratch data folder
    os.environ.pop("DATABASE_URL", None)
    django.setup()

    from django.core.management import call_command
    from django.db import transaction
    from django.test.utils import setup_test_environment
    from django.urls import reverse

    from backend.accounts.users import create_user
    from backend.cohorts.choice import VIEWS
    from backend.studies.creation import add_cohort, add_site, create_study
    from tests.cast import PASSWORD, client_of
    from tests.cohorts import fill_study
    from workers.protocols.files import load_protocol

    setup_test_environment()
    call_command("migrate", verbosity=0)
    pi, addresses = create_user("pi@example.org", PASSWORD), []
    for size in (_SMALL, options.participants):
        with transaction.atomic():
            study = create_study(pi, "Study", load_protocol(options.protocol), simulated=True)
            for code in "ABC":
                add_site(pi, study, f"Site {code}", code)
            for name in ("First", "Second"):
                add_cohort(pi, study, name)
            fill_study(study, size, missing_share=0.05, small_maps=False)
        addresses.append(reverse("dashboard", args=[study.pk]))

    gc.set_threshold(20_000)  # as in the web process
    gc.freeze()
    large, client = f"{options.participants:,}", client_of(pi)
    print(
        f"| View | CPU ms at {_SMALL} | CPU ms at {large} | Ratio | Elapsed ms at {large} "
        f"| Queries at {_SMALL} | Queries at {large} |\n|---|---|---|---|---|---|---|"
    )
    for query in _QUERIES:
        for view, label in VIEWS.items():
            small, big = (measure(client, f"{each}?view={view}{query}") for each in addresses)
            print(
                f"| {label}{query and ', two cohorts'} | {small[0]:.0f} | {big[0]:.0f} "
                f"| {big[0] / small[0]:.1f} | {big[1]:.0f} | {small[2]} | {big[2]} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
