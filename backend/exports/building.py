"""What every export's job does: build a file, and keep it only if all in it may still be."""

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from django.db import transaction
from django.utils import timezone

from backend.cohorts.choice import Choice
from backend.cohorts.data import CohortData, Person
from backend.cohorts.loading import load_sites
from backend.exports.details import BATCH, Details, read_details
from backend.exports.requests import eligible, nobody_to_export
from backend.exports.snapshots import (
    describe_change,
    frozen_details,
    load_snapshot,
    standing_results,
)
from backend.jobs.running import JobRun
from backend.live import announce
from backend.models import Export, Participant, Study
from backend.recordings.staging import staging
from workers.issues import Refusal


@dataclass(frozen=True)
class Built:
    path: Path
    n_participants: int
    simulated: bool
    note: str = ""


class _SomeoneLeft(Exception):
    pass


class Build:
    """One attempt at an export: its source, its scratch folder, and whose data it has taken."""

    def __init__(self, run: JobRun, export: Export, folder: Path) -> None:
        self.study = Study.objects.get(pk=export.study_id)
        self.snapshot, self.folder = export.snapshot, folder
        self._run, self._export = run, export
        self._held: set[str] = set()

    def load(self, choice: Choice | None = None) -> CohortData:
        if self.snapshot:
            return load_snapshot(self.snapshot, choice)
        return load_sites(self.study, None, choice)

    def batches(self, people: Sequence[Person]) -> Iterator[dict[str, Details]]:
        """The people's details by id, in their order, a few at a time."""
        for start in range(0, len(people), BATCH):
            ids = [person.id for person in people[start : start + BATCH]]
            found = frozen_details(self.snapshot, ids) if self.snapshot else read_details(ids)
            yield {each: found[each] for each in ids}

    def origin(self) -> list[str]:
        """Sentences on what the export is of."""
        if self.snapshot is None:
            return [f"The study as it stood on {timezone.now():%Y-%m-%d at %H:%M} UTC."]
        frozen = f"frozen on {self.snapshot.created_at:%Y-%m-%d at %H:%M} UTC"
        change = describe_change(self.snapshot)
        return [f"The snapshot “{self.snapshot}”, {frozen}.", *([change] if change else [])]

    def eligible(self) -> set[str]:
        return set(map(str, eligible(self.study, self._export.kind).values_list("pk", flat=True)))

    def hold(self, people: Iterable[str]) -> None:
        """Declare whose data goes in, before reading it."""
        self._held.update(people)

    def hold_everyone(self, data: CohortData) -> None:
        if not data.people:
            raise nobody_to_export(self._export.kind)
        self.hold(person.id for person in data.people)
        if self.snapshot:  # a frozen result can hold a run that has since been moved
            documents = standing_results(self.snapshot).values("document")
            owners = Participant.objects.filter(files__in=documents)
            self.hold(map(str, owners.values_list("pk", flat=True)))

    def progress(self, share: float, stage: str) -> None:
        self._run.progress(share, stage)
        if self.someone_left():
            raise _SomeoneLeft

    def someone_left(self) -> bool:
        return not self._held <= self.eligible()

    def keep(self, built: Built) -> None:
        self.progress(0.99, "Storing the file")
        everyone = Participant.objects.filter(site__study=self.study).order_by("pk")
        owners = [person for person in everyone if str(person.pk) in self._held]
        with staging(owners) as store, built.path.open("rb") as content:
            stored = store(content)
            with transaction.atomic():
                # Waits for an erasure under way, which may have listed its files before this one.
                list(everyone.select_for_update(no_key=True, of=["self"]).values_list("pk"))
                if self.someone_left():
                    raise _SomeoneLeft
                with self._run.finishing():
                    Export.objects.filter(pk=self._export.pk).update(
                        finished_at=timezone.now(),
                        file=stored,
                        n_participants=built.n_participants,
                        simulated=built.simulated,
                        note=built.note,
                    )
                    announce(self.study, "exports")


def build_export(run: JobRun, write: Callable[[Build], Built]) -> None:
    """When someone in it leaves meanwhile, all that was made is thrown away and made again."""
    if (export := Export.objects.filter(job=run.job).first()) is None:
        raise Refusal("export-deleted", "This export was deleted. Ask for it again.")
    while True:
        with tempfile.TemporaryDirectory(prefix="rolandic-") as folder:
            build = Build(run, export, Path(folder))
            try:
                return build.keep(write(build))
            except _SomeoneLeft:
                continue
            except Exception:  # an erasure takes rows and files from under whatever reads them
                if not build.someone_left():
                    raise
