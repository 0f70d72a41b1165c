"""The folder that holds a server's files and, in embedded mode, its database."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from backend.environment import write_once
from workers.issues import Refusal

FORMAT = 1  # raise it when an older release would misread the folder
DEFAULT = "rolandic-data"


def locate() -> Path:
    return Path(os.environ.get("ROLANDIC_DATA_DIR") or DEFAULT).expanduser().resolve()


def is_set_up(folder: Path) -> bool:
    return (folder / "format").is_file()


def set_up(folder: Path) -> Path:
    if folder.exists() and not folder.is_dir():
        raise Refusal("not-a-folder", f"{folder} is a file. Name a folder with --data-dir.")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    found = write_once(folder / "format", str(FORMAT))
    if not found.isdecimal():
        message = f"{folder} is not a data folder of Rolandic's. Name another with --data-dir."
        raise Refusal("not-a-data-folder", message)
    if int(found) > FORMAT:
        raise Refusal(
            "newer-format",
            f"The data folder {folder} has format {found}, and this release of Rolandic reads "
            f"format {FORMAT}. Upgrade Rolandic.",
        )
    return folder


@contextmanager
def held(folder: Path) -> Iterator[None]:
    """Keep a second `serve` or a `restore` out. The kernel lets go when the process ends."""
    with (folder / "lock").open("a") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise Refusal(
                "folder-in-use",
                f"Rolandic is already running on {folder}. Stop it first, or name another folder "
                "with --data-dir.",
            ) from None
        yield
