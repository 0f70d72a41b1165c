"""What some test groups need from the machine, and where to find it."""

import os
import shutil
import socket
from pathlib import Path
from urllib.parse import urlsplit

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared" / "data"
CHROMIUM = (
    os.environ.get("ROLANDIC_TEST_CHROMIUM")
    or shutil.which("chromium-headless-shell")
    or shutil.which("chromium")
    or shutil.which("chromium-browser")
    or shutil.which("google-chrome")
)
POSTGRES_URL = os.environ.get(
    "ROLANDIC_TEST_POSTGRES", "postgres://postgres@127.0.0.1:5432/postgres"
)
REDIS_URL = os.environ.get("ROLANDIC_TEST_REDIS", "redis://127.0.0.1:6379/0")


def _listens(url, default_port):
    address = urlsplit(url)
    try:
        socket.create_connection((address.hostname, address.port or default_port), 2).close()
    except OSError:
        return False
    return True


def missing(marker):
    """What the tests with this marker lack here, or None."""
    if marker == "shared" and not SHARED.is_dir():
        return "the sample data in ../shared/data"
    if marker == "browser" and not CHROMIUM:
        return "Chromium, on PATH or in ROLANDIC_TEST_CHROMIUM"
    if marker == "services" and not _listens(POSTGRES_URL, 5432):
        return "PostgreSQL, at ROLANDIC_TEST_POSTGRES"
    if marker == "services" and not _listens(REDIS_URL, 6379):
        return "Redis, at ROLANDIC_TEST_REDIS"
    return None
