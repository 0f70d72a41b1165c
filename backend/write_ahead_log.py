"""SQLite's log holds copies of pages from before an erasure, so it is emptied after one."""

from django.db import connection

_PATIENCE_MS = 200  # every writer waits while this waits for a reader, such as a backup


def empty_write_ahead_log() -> None:
    """Gives way to a long reader. The sweeper tries again."""
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        return
    with connection.cursor() as cursor:
        (usual_ms,) = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute(f"PRAGMA busy_timeout={_PATIENCE_MS}")
        try:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
        finally:
            cursor.execute(f"PRAGMA busy_timeout={usual_ms}")
