"""Starting Django from a command."""

import argparse
import gc
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import django
from django.db import Error, connection

from backend import data_folder
from backend.outages import is_from_s3
from backend.schema import require_migrated
from workers.issues import Refusal


def add_data_dir(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data-dir",
        metavar="FOLDER",
        help=f"where the data is kept (default: ROLANDIC_DATA_DIR, or ./{data_folder.DEFAULT})",
    )


def use_data_dir(arguments: argparse.Namespace) -> None:
    """Through the environment, which the settings read and child processes inherit."""
    if arguments.data_dir:
        os.environ["ROLANDIC_DATA_DIR"] = arguments.data_dir
    os.environ["ROLANDIC_DATA_DIR"] = str(data_folder.locate())
    os.environ["DJANGO_SETTINGS_MODULE"] = "backend.settings"
    os.umask(0o077)


@contextmanager
def django_started(arguments: argparse.Namespace, *, may_be_new: bool = False) -> Iterator[None]:
    """Unless the server may be new, a mistyped folder is refused instead of being made."""
    use_data_dir(arguments)
    folder = data_folder.locate()
    if not (may_be_new or os.environ.get("DATABASE_URL") or data_folder.is_set_up(folder)):
        message = f"There is no data of Rolandic's in {folder}. Name its folder with --data-dir."
        raise Refusal("no-data-folder", message)
    gc.set_threshold(20_000)  # at the default of 700, collecting takes a third of the start
    django.setup()
    try:
        _connect()
        if not may_be_new:
            require_migrated()
        yield
    except Error as error:
        cause = str(error).strip().partition("\n")[0]
        raise Refusal("database-error", f"The database cannot be used: {cause}.") from error
    except Exception as error:
        if not is_from_s3(error):
            raise
        message = f"S3 cannot be used: {error}. Check ROLANDIC_S3_URL and the AWS_ settings."
        raise Refusal("storage-error", message) from error
    finally:
        connection.close()
        if getattr(connection, "pool", None):
            connection.close_pool()  # type: ignore[attr-defined]


def _connect() -> None:
    """Directly, since a pool reports a wrong password as a timeout."""
    if connection.vendor == "postgresql":
        with connection.wrap_database_errors:
            connection.Database.connect(**connection.get_connection_params()).close()  # type: ignore[attr-defined]


def stop_signal() -> threading.Event:
    """An event that Ctrl-C, SIGTERM or the closing of the terminal sets."""
    stop = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if number != signal.SIGHUP or signal.getsignal(number) != signal.SIG_IGN:  # as by nohup
            # From a thread: the code that the signal interrupted may hold the event's lock.
            signal.signal(number, lambda *_: threading.Thread(target=stop.set).start())
    return stop
