"""Keeping what an analysis made."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict

from backend.files import read_file
from backend.models import CachedStep, Measure, Result, Session, StoredFile
from workers.outputs import Scalar


class SessionCache:
    """The steps of the session's last analysis.

    New entries wait in memory and are kept with the result, so that a job which is called off,
    perhaps because a run turned out to be someone else's, leaves nothing behind.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._reused: set[str] = set()
        self.added: dict[str, bytes] = {}

    def get(self, key: str) -> bytes | None:
        entry = self._session.cached_steps.filter(key=key).select_related("file").first()
        try:
            content = read_file(entry.file) if entry else None
        except FileNotFoundError:
            return None
        if content:
            self._reused.add(key)
        return content

    def put(self, key: str, content: bytes) -> None:
        self.added[key] = content

    def keep(self, files: Mapping[str, StoredFile]) -> None:
        """`files` are the added entries, stored. Entries that the analysis did not use go."""
        empty_cache(self._session, keeping=self._reused - set(files))
        CachedStep.objects.bulk_create(
            CachedStep(session=self._session, key=key, file=file) for key, file in files.items()
        )


def empty_cache(session: Session, keeping: Iterable[str] = ()) -> None:
    files = session.cached_steps.exclude(key__in=list(keeping)).values_list("file", flat=True)
    StoredFile.objects.filter(pk__in=list(files)).delete()


def store_measures(result: Result, scalars: Iterable[Scalar]) -> None:
    Measure.objects.bulk_create(
        Measure(result=result, **asdict(scalar) | {"channel": scalar.channel[:40]})
        for scalar in scalars
        if math.isfinite(scalar.value)
    )
