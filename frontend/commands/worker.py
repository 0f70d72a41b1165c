"""`rolandic worker`: quality checks, analyses and exports."""

import argparse

from backend.jobs.kinds import QUEUES
from frontend.hosting.startup import add_data_dir, django_started, stop_signal
from frontend.hosting.supervision import Child, end_with_parent, running, supervise
from workers.issues import Refusal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--queue", choices=QUEUES, help="default: one worker for each")
    parser.add_argument(
        "--check", action="store_true", help="only tell whether one is alive on this machine"
    )
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> None:
    end_with_parent()
    with django_started(arguments):
        from backend.jobs.heartbeats import alive_here
        from backend.jobs.worker import Worker

        if arguments.check:
            if not all(map(alive_here, [arguments.queue] if arguments.queue else QUEUES)):
                raise Refusal("not-running", "No such worker is alive on this machine.")
        elif arguments.queue:
            Worker(arguments.queue).work()
        else:
            children, stop = [worker_child(queue) for queue in QUEUES], stop_signal()
            with running(children):
                supervise(children, stop)


def worker_child(queue: str) -> Child:
    return Child(["worker", "--queue", queue])
