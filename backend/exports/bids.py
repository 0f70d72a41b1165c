"""The job that exports EEG-BIDS, of those who agreed to sharing."""

import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any
from uuid import UUID

from backend.cohorts.choice import Choice
from backend.cohorts.data import CohortData, Person, SessionEntry
from backend.cohorts.phrases import count
from backend.exports.building import Build, Built, build_export
from backend.exports.codebook import describe_edition
from backend.exports.details import Details, UsedRun
from backend.exports.phenotype import PARTICIPANT_ID, PERSON_COLUMNS, add_form, describe_person
from backend.exports.pseudonyms import bids_label
from backend.exports.requests import eligible, nobody_to_export
from backend.jobs.running import JobRun
from backend.models import Export, Recording, SetupVersion
from backend.recordings.inputs import USED, limits, opened_runs
from workers.exports.bids import FIRST_DAY, Dataset, Sheet
from workers.exports.tables import Cell
from workers.pipeline.inputs import RunInput
from workers.reading.setup import Setup

_SIMULATED = {"simulated": {"Description": "Whether a program made the data, in whole or in part."}}
_PARTICIPANTS = {
    **PARTICIPANT_ID,
    **PERSON_COLUMNS,
    "site": {"Description": "The site, numbered in the order in which sites joined the study."},
    "cohort": {"Description": "The cohort's name."},
    **_SIMULATED,
}
_SESSIONS: dict[str, dict[str, Any]] = {
    "session_id": {"Description": "The session, named after its condition."},
    "condition": {"Description": "The condition's id in code/protocol.yaml."},
    "position": {"Description": "The session's place in the allocated order, from 1."},
    "flagged": {"Description": "Whether it was kept out of the results for its bad channels."},
    **_SIMULATED,
}
_README = [
    "The dataset holds only those participants who agreed to sharing, so it may not give the "
    "study's own numbers. Sessions and runs that staff excluded are not in it.",
    "The EEG is unfiltered and has the reference that it was recorded with. It was written afresh "
    "from the samples: nothing of the original files' names and headers is kept, but for the "
    "electrodes' names and the sampling rate. Channels that are not EEG are left out.",
    "Events are named after what their markers mean. Where signal was lost, the samples on either "
    "side are joined and an event BAD_ACQ_SKIP marks the place.",
    f"Dates are shifted, so that each participant's earliest session is on {FIRST_DAY:%Y-%m-%d}. "
    "The days between their sessions are true. Times of day are not given.",
    "phenotype/ holds the questionnaires, without free text. code/protocol.yaml holds the design "
    "and the parameters of the analysis.",
    "Before publishing, add the authors and a licence to dataset_description.json.",
]


def export_bids(run: JobRun) -> None:
    build_export(run, _write)


def _write(build: Build) -> Built:
    data, sharing, path = build.load(Choice("sites")), build.eligible(), build.folder / "export"
    # By label, so that the order of files and rows does not give away the order of the codes.
    people = sorted((person for person in data.people if person.id in sharing), key=bids_label)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        dataset = Dataset(archive, data.protocol, data.simulated, limits())
        shared = _Shared(build, data, dataset)
        everyone = (each for batch in build.batches(people) for each in batch.values())
        for done, (person, details) in enumerate(zip(people, everyone, strict=True)):
            build.progress(0.98 * done / len(people), f"Participant {done + 1} of {len(people)}")
            shared.add_person(person, details)
        if not shared.participants.rows:
            raise nobody_to_export(Export.Kind.BIDS)

        # Their owners as of now, in case one was moved while the others were being written.
        written = Recording.objects.filter(pk__in=shared.recordings)
        build.hold(map(str, written.values_list("session__participant", flat=True)))
        dataset.add_sheet("participants", shared.participants)
        for name, sheet in shared.phenotype.items():
            if data.simulated:
                sheet.columns |= _SIMULATED
                sheet.rows = [row | {"simulated": True} for row in sheet.rows]
            dataset.add_sheet(f"phenotype/{name}", sheet)
        note = _left_out(build, shared.runs_missed)
        label = ["SIMULATED DATA: see the column simulated."] if dataset.simulated else []
        dataset.describe(build.study.name, [*label, *build.origin(), *_README, note])
    return Built(path, len(shared.participants.rows), dataset.simulated, note)


def _left_out(build: Build, missed: int) -> str:
    theirs = Recording.objects.filter(
        session__participant__in=eligible(build.study, Export.Kind.BIDS), excluded=False
    )
    reasons = {
        "moved, replaced or unreadable": missed,
        "unusable or not yet checked": 0 if build.snapshot else theirs.exclude(USED).count(),
    }
    return " ".join(f"Left out as {why}: {count(n, 'run')}." for why, n in reasons.items() if n)


class _Shared:
    """Fills the dataset a person at a time."""

    def __init__(self, build: Build, data: CohortData, dataset: Dataset) -> None:
        self._build, self._dataset, self._cohorts = build, dataset, dict(data.cohorts)
        joined = build.study.sites.order_by("created_at").values_list("pk", flat=True)
        self._sites = {str(pk): f"site{number}" for number, pk in enumerate(joined, 1)}
        self._questionnaire = cache(partial(describe_edition, own_wording=False))
        conditions = {condition.id for condition in data.protocol.conditions}
        self._sessions: dict[str, list[SessionEntry]] = defaultdict(list)
        for session in data.sessions:
            if session.left_out != "excluded" and session.condition in conditions:
                self._sessions[data.people[session.person].id].append(session)
        self.participants, self.runs_missed = Sheet(_PARTICIPANTS), 0
        self.phenotype: dict[str, Sheet] = {}
        self.recordings: list[str] = []

    def add_person(self, person: Person, details: Details) -> None:
        sessions = {session.id: session for session in self._sessions[person.id]}
        if not any(run.session in sessions for run in details.runs):
            return
        self._build.hold([person.id])
        rows = [row for each in sessions.values() if (row := self._add(person, each, details))]
        if not rows:
            return
        subject = f"sub-{bids_label(person)}"
        name = f"{subject}/{subject}_sessions"
        self._dataset.add_sheet(name, Sheet(_SESSIONS, rows), sidecar="sessions")
        forms = [form for form in details.forms if not form.session or form.session in sessions]
        self.participants.rows.append(
            {
                "participant_id": subject,
                **describe_person(forms),
                "site": self._sites[person.site],
                "cohort": self._cohorts.get(person.cohort),
                "simulated": any(row["simulated"] for row in rows),
            }
        )
        for form in forms:
            add_form(self.phenotype, subject, form, self._questionnaire(form.edition))

    def _add(self, person: Person, session: SessionEntry, details: Details) -> dict[str, Cell]:
        """The session's row, which is empty if no run was written."""
        runs = [run for run in details.runs if run.session == session.id]
        day = details.days.get(session.id)
        written = self._dataset.add_session(
            bids_label(person), session.condition, day, self._open(runs)
        )
        self.runs_missed += len(runs) - written.n_runs
        row: dict[str, Cell] = {
            "session_id": f"ses-{written.label}",
            "condition": session.condition,
            "position": session.position,
            "flagged": session.left_out == "flagged",
            "simulated": written.simulated,
        }
        return row if written.n_runs else {}

    def _open(self, runs: list[UsedRun]) -> Iterator[RunInput]:
        """One at a time. A run that was moved since may be of someone who does not share."""
        for run in runs:
            same = Recording.objects.filter(
                pk=run.recording, session=UUID(run.session), sha256=run.sha256
            )
            version = run.setup_version
            with opened_runs(same) as opened:
                for each in opened:
                    self.recordings.append(run.recording)
                    yield replace(
                        each,
                        number=run.number,
                        setup=SetupVersion.objects.get(pk=version).content if version else Setup(),
                        channel_overrides=run.channel_overrides,
                        excluded_cues=frozenset(run.excluded_cues),
                    )
