"""Storing files ahead of the transaction that records them, which must stay short."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import IO

from backend.files import store_file
from backend.models import Participant, StoredFile

Store = Callable[[bytes | IO[bytes]], StoredFile]


@contextmanager
def staging(owners: Iterable[Participant]) -> Iterator[Store]:
    """A function that stores a file of these people's. If the block fails, the files go again."""
    people, stored = list(owners), []

    def store(content: bytes | IO[bytes]) -> StoredFile:
        stored.append(store_file(content, people))
        return stored[-1]

    try:
        yield store
    except Exception:
        discard(stored)
        raise


def discard(files: Iterable[StoredFile]) -> None:
    StoredFile.objects.filter(pk__in=[file.pk for file in files]).delete()
