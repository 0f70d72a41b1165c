"""From recordings' rows to what the pipeline takes."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from django.conf import settings
from django.db.models import Q, QuerySet

from backend.files import local_folder
from backend.models import Recording, Session
from workers.pipeline.inputs import RunInput
from workers.reading.limits import Limits
from workers.reading.setup import Setup

# The recordings that a session's analysis uses.
USED = Q(state=Recording.State.READY, excluded=False)


def limits() -> Limits:
    return Limits(file_bytes=settings.MAX_UPLOAD_BYTES, unpacked_bytes=settings.MAX_UPLOAD_BYTES)


def used_recordings(session: Session) -> QuerySet[Recording]:
    return session.recordings.filter(USED).select_related("setup_version")


def run_input(recording: Recording, folder: Path = Path()) -> RunInput:
    """Without a folder, good for keys alone. Analysts read results, so no file lends its name."""
    version = recording.setup_version
    return RunInput(
        path=folder / recording.name,
        name=str(recording),
        number=recording.run,
        setup=version.content if version else Setup(),
        sha256=recording.sha256,
        channel_overrides=recording.channel_overrides,
        excluded_cues=frozenset(recording.excluded_cues),
    )


@contextmanager
def opened_runs(recordings: Iterable[Recording]) -> Iterator[list[RunInput]]:
    """Each run in a folder of its own, so that a header finds only the files that came with it."""
    with ExitStack() as folders:
        runs = []
        for recording in recordings:
            files = {part.name: part.file for part in recording.files.select_related("file")}
            runs.append(run_input(recording, folders.enter_context(local_folder(files))))
        yield runs
