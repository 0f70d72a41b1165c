"""`rolandic sweeper`: sends again the jobs that a fault has dropped, and clears up."""

import argparse

from frontend.hosting.startup import add_data_dir, django_started, stop_signal
from workers.issues import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--check", action="store_true", help="only tell whether one is alive on this machine"
    )
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> None:
    with django_started(arguments):
        from backend.jobs.heartbeats import alive_here

        if not arguments.check:
            from backend.jobs.sweeper import keep_sweeping

            keep_sweeping(stop_signal())
        elif not alive_here("sweeper"):
            raise Refusal("not-running", "No sweeper is alive on this machine.")
