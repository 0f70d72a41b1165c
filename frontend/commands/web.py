"""`rolandic web`: pages and the API."""

import argparse
import gc
import os
import socket
import sys

import uvicorn
from django.urls import get_resolver

from frontend.hosting.listening import add_address, listen, url_of
from frontend.hosting.startup import add_data_dir, django_started, stop_signal
from frontend.hosting.supervision import Child, end_with_parent, running, supervise
from questionnaires.catalogue import builtin_instruments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_address(parser)
    parser.add_argument(
        "--processes", type=int, default=1, metavar="N", help="each uses one core (default 1)"
    )
    parser.add_argument("--inherited-socket", type=int, help=argparse.SUPPRESS)
    add_data_dir(parser)


def run(arguments: argparse.Namespace) -> None:
    end_with_parent()
    if arguments.inherited_socket is None:
        listener = listen(arguments.host, arguments.port)
    else:
        listener = socket.socket(fileno=arguments.inherited_socket)
    os.environ.setdefault("ROLANDIC_URL", url_of(listener, arguments.host))
    with listener, django_started(arguments):
        if arguments.processes > 1:
            children, stop = (
                [web_child(listener) for _ in range(arguments.processes)],
                stop_signal(),
            )
            with running(children):
                supervise(children, stop)
        else:
            _serve(listener)


def web_child(listener: socket.socket) -> Child:
    return Child(["web", "--inherited-socket", str(listener.fileno())], [listener.fileno()])


def _warm_up() -> None:
    """After a restart, a crowd would find each of these missing and load it in every thread."""
    get_resolver().reverse_dict  # noqa: B018 (imports every page)
    builtin_instruments()


def _serve(listener: socket.socket) -> None:
    from django.db import connection

    from backend.asgi import application

    _warm_up()
    connection.close()
    gc.freeze()  # a full collection would go through every imported module, in mid-request
    # Each query gives up the interpreter, and would wait 5 ms to get it back from a dashboard.
    sys.setswitchinterval(0.0005)
    config = uvicorn.Config(
        application,
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,  # addresses hold link tokens
        server_header=False,
        forwarded_allow_ips=os.environ.get("ROLANDIC_PROXIES") or "127.0.0.1,::1",
        timeout_keep_alive=150,  # longer than proxies keep an idle connection
        timeout_graceful_shutdown=2,  # event streams never end by themselves
    )
    stop_signal()  # uvicorn raises the signal again when it has stopped
    uvicorn.Server(config).run([listener])
