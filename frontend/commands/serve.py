"""`rolandic serve`: the whole application on one machine."""

import argparse
import ipaddress
import os
import socket
import threading
from collections.abc import Callable

from django.conf import settings
from django.db import connection

from backend import data_folder
from backend.environment import ONE_THREAD
from backend.jobs.kinds import QUEUES
from backend.schema import migrate
from frontend.commands.web import web_child
from frontend.commands.worker import worker_child
from frontend.hosting.listening import add_address, listen, url_of
from frontend.hosting.startup import add_data_dir, django_started, stop_signal, use_data_dir
from frontend.hosting.supervision import running, supervise
from workers.issues import Refusal

Task = Callable[[threading.Event], None]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--demo",
        nargs="?",
        const="third-arm",
        metavar="PROTOCOL",
        help="add a simulated study, which fills while you watch (default: third-arm)",
    )
    add_address(parser)
    parser.add_argument(
        "--workers", type=int, default=1, metavar="N", help="analyses at a time (default 1)"
    )
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> None:
    if arguments.workers < 1:
        raise Refusal("no-workers", "Give --workers a number of at least 1.")
    use_data_dir(arguments)
    with listen(arguments.host, arguments.port) as listener:
        defaults = {"ROLANDIC_URL": url_of(listener, arguments.host), **ONE_THREAD}
        for name, value in (defaults | {"ROLANDIC_LOG_LEVEL": "WARNING"}).items():
            os.environ[name] = os.environ.get(name) or value
        folder = data_folder.set_up(data_folder.locate())
        with data_folder.held(folder), django_started(arguments, may_be_new=True):
            _serve(arguments, listener)


def _serve(arguments: argparse.Namespace, listener: socket.socket) -> None:
    from backend.jobs.sweeper import forget_last_run, keep_sweeping

    migrate()
    if connection.vendor == "sqlite":  # with PostgreSQL, other machines may be at work
        forget_last_run()
    tasks: list[Task] = [keep_sweeping]
    lines = [f"Rolandic is at {settings.PUBLIC_URL}", f"Its data is in {settings.DATA_DIR}"]
    if arguments.demo:
        lines += _load_demo(arguments.demo, tasks)
    lines += _advice(listener)

    queues = [*QUEUES, *["analysis"] * (arguments.workers - 1)]
    children, stop = [web_child(listener), *map(worker_child, queues)], stop_signal()
    threads = [threading.Thread(target=task, args=[stop], daemon=True) for task in tasks]
    with running(children):
        print(*lines, "", "Stop with Ctrl-C.", sep="\n", flush=True)
        for thread in threads:
            thread.start()
        supervise(children, stop)
    for thread in threads:
        thread.join(timeout=2)  # a visit is one transaction, so it may be cut short


def _load_demo(protocol: str, tasks: list[Task]) -> list[str]:
    from backend.demo.study import load_demo

    def hold_visits(stop: threading.Event) -> None:
        from backend.demo.visits import run_visits

        run_visits(demo, stop)

    demo = load_demo(protocol)
    tasks.append(hold_visits)
    sign_ins = [f"  {each.role:<24} {each.email:<20} {each.password}" for each in demo.sign_ins]
    return ["", "The demo study is simulated, and fills while you watch. Sign in as:", *sign_ins]


def _advice(listener: socket.socket) -> list[str]:
    from backend.accounts.users import first_account_url

    lines = []
    if link := first_account_url():
        lines += ["", "Create the first account at this link, which works until then:", f"  {link}"]
    exposed = not ipaddress.ip_address(listener.getsockname()[0]).is_loopback
    if exposed and settings.PUBLIC_URL.startswith("http:"):
        lines += [
            "",
            "Other machines can connect, without encryption. Before real data comes in, put a TLS",
            "proxy in front and set ROLANDIC_URL to its address.",
        ]
    return lines
