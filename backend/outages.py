"""Faults of the surroundings, which pass: waiting is the cure, and nobody's input is to blame."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from logging import getLogger

from django.db import Error, InterfaceError, OperationalError, connection

from workers.issues import Issue

NO_DATABASE = Issue("database-unavailable", "The database cannot be reached.", "error")
NO_ROOM = Issue("disk-full", "The server's disk is full or cannot be written to.", "error")
NO_STORAGE = Issue("storage-unavailable", "The file storage cannot be reached.", "error")

_SQLITE = {
    sqlite3.SQLITE_BUSY: NO_DATABASE,
    sqlite3.SQLITE_LOCKED: NO_DATABASE,
    sqlite3.SQLITE_CANTOPEN: NO_DATABASE,
    sqlite3.SQLITE_FULL: NO_ROOM,
    sqlite3.SQLITE_IOERR: NO_ROOM,
}
# PostgreSQL's classes of error: connection, deadlock, lack of resources, shutdown.
_PASSING_STATES = ("08", "40", "53", "57")
_S3_ERRORS = {"botocore.exceptions.ConnectionError", "botocore.exceptions.HTTPClientError"}

logger = getLogger(__name__)


def outage_behind(error: BaseException | None) -> Issue | None:
    """The outage that caused this error, however it was wrapped on the way."""
    while error is not None:
        if outage := _outage(error):
            return outage
        error = error.__cause__ or error.__context__
    return None


def _outage(error: BaseException) -> Issue | None:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return NO_ROOM
    if isinstance(error, OperationalError | InterfaceError):
        if isinstance(cause := error.__cause__, sqlite3.Error):
            return _SQLITE.get(getattr(cause, "sqlite_errorcode", 0) & 0xFF)
        state = getattr(cause, "sqlstate", None) or "08"
        return (
            NO_ROOM if state == "53100" else NO_DATABASE if state[:2] in _PASSING_STATES else None
        )
    if _S3_ERRORS & {f"{kind.__module__}.{kind.__name__}" for kind in type(error).__mro__}:
        return NO_STORAGE
    if is_from_s3(error) and isinstance(reply := getattr(error, "response", None), dict):
        status = reply.get("ResponseMetadata", {}).get("HTTPStatusCode", 0)
        return NO_STORAGE if status >= 500 else None
    return None


def is_from_s3(error: BaseException) -> bool:
    """Without importing its client, which is an extra."""
    return type(error).__module__.startswith(("botocore.", "boto3."))


def recover_from(outage: Issue) -> None:
    """Drop this thread's connection, and those in the pool that the outage has cut."""
    logger.warning(outage.message, extra={"code": outage.code})
    try:
        connection.close()
    except Error:
        logger.debug("A broken connection did not close cleanly")
    if pool := getattr(connection, "pool", None):
        pool.check()


@contextmanager
def outliving_outages() -> Iterator[None]:
    """For work that is repeated anyway, or can be done without. Not within a transaction."""
    try:
        yield
    except Exception as error:
        if connection.in_atomic_block or not (outage := outage_behind(error)):
            raise
        recover_from(outage)
