"""The workers' side of a quality check. The web process does not import this."""

import json
from dataclasses import dataclass, field, replace
from typing import Any

from backend.analysis.scheduling import settle
from backend.jobs.running import JobRun
from backend.live import announce
from backend.models import QualityFile, Recording, SetupVersion, Site, SiteSetup, StoredFile
from backend.recordings.checks import check_key
from backend.recordings.inputs import limits, opened_runs
from backend.recordings.locking import finishing_at
from backend.recordings.matching import choose_setup, setups_in_use
from backend.recordings.reports import REPORT, SURVEY, drop_reports
from backend.recordings.setups import note_equipment
from backend.recordings.staging import discard, staging
from workers.issues import Issue, Refusal
from workers.pipeline.cache import as_json
from workers.pipeline.inputs import RunInput
from workers.protocols.protocol import Protocol
from workers.quality.check import check_run
from workers.reading.proposal import equipment_changes
from workers.reading.setup import Setup
from workers.reading.survey import survey_recording

_CURED_BY_SETUP = {
    "ambiguous-eeg",
    "channel-count",
    "default-channel-names",
    "duplicate-channels",
    "equipment-changed",
    "implausible-amplitude",
    "no-channel-names",
    "no-trials",
    "several-setups",
    "stream-not-found",
}


@dataclass
class _Findings:
    version: SetupVersion | None
    survey: dict[str, Any] = field(default_factory=dict)
    report: dict[str, Any] = field(default_factory=dict)
    traces: dict[str, bytes] = field(default_factory=dict)
    errors: list[Issue] = field(default_factory=list)

    def files(self) -> dict[str, bytes]:
        documents = {SURVEY: self.survey, REPORT: self.report}
        return self.traces | {
            name: json.dumps(as_json(each)).encode() for name, each in documents.items() if each
        }


def check(run: JobRun) -> None:
    """A file that cannot be used is a finding, not a failure of the job."""
    rows = Recording.objects.filter(pk=run.job.arguments["recording"], session=run.job.session)
    recording = rows.filter(session__participant__withdrawn_at=None).first()
    if recording is None:
        with run.finishing():
            return
    participant = recording.session.participant
    protocol = participant.study.protocol
    run.progress(0.05, f"Reading run {recording.run}")
    with opened_runs([recording]) as (given,):
        found = _examine(run, given, recording.setup_version, participant.site, protocol)

    with staging([participant]) as store:
        files = {name: store(content) for name, content in found.files().items()}
        with finishing_at(participant.site, run):
            if not rows.exists():
                discard(files.values())
                return
            _record(recording, found, protocol)
            _replace_files(recording, files)
            announce(recording, "recordings", "participants")
            settle(recording.session)


def _examine(
    run: JobRun, given: RunInput, version: SetupVersion | None, site: Site, protocol: Protocol
) -> _Findings:
    found, surveys = _Findings(version), dict[str, dict[str, Any]]()

    def survey_with(setup: Setup) -> dict[str, Any]:
        if (key := setup.model_dump_json()) not in surveys:
            surveys[key] = survey_recording(given.path, setup, limits())
        return surveys[key]

    try:
        found.survey = survey_with(given.setup)
        if version is None and (setup := choose_setup(setups_in_use(site), survey_with)):
            found.version, given = setup.latest, replace(given, setup=setup.latest.content)
            if given.setup.eeg_stream:
                found.survey = survey_with(given.setup)
        run.progress(0.4, f"Checking run {given.number}")
        quality = check_run(given, protocol, limits())
    except Refusal as refusal:
        found.errors = [refusal.as_issue()]
    else:
        found.report, found.traces = quality.report, quality.traces
        findings = (Issue(**finding) for finding in quality.report["findings"])
        found.errors = [finding for finding in findings if finding.severity == "error"]
    return found


def _record(recording: Recording, found: _Findings, protocol: Protocol) -> None:
    """The key is that of what was checked: if the inputs have moved on, `settle` sees it."""
    site, signature = recording.session.participant.site, found.survey.get("signature")
    signature = signature and json.loads(json.dumps(signature).replace("\\u0000", ""))
    recording.setup_version = found.version
    recording.check_key = check_key(recording, protocol)
    setup = found.version.setup if found.version else None
    if setup is None and not found.errors and signature:
        setup = _equipment_of(site, signature)
    if setup:
        SiteSetup.objects.filter(pk=setup.pk, signature__isnull=True).update(signature=signature)
        recording.setup_version = setup.versions.latest("number")

    incurable = [error for error in found.errors if error.code not in _CURED_BY_SETUP]
    problem = next(iter(incurable or found.errors), None)
    counts = found.report.get("trial_counts", {})
    outcome = {
        "state": "unusable" if incurable else "needs_setup" if problem else "ready",
        "grade": found.report.get("grade", Recording.Grade.UNUSABLE if incurable else ""),
        "verdict": _storable(found.report.get("verdict", "")),
        "trials_kept": {task: count["kept"] for task, count in counts.items()},
        "simulated": bool(found.survey.get("simulated")),
        "problem_code": problem.code if problem else "",
        "problem": _storable(problem.message) if problem else "",
    }
    Recording.objects.filter(pk=recording.pk).update(
        setup_version=recording.setup_version, check_key=recording.check_key, **outcome
    )


def _equipment_of(site: Site, signature: dict[str, Any]) -> SiteSetup:
    """Another worker may have noted it while this one was reading."""
    known = (setup for setup in setups_in_use(site) if setup.signature)
    same = (setup for setup in known if not equipment_changes(setup.signature, signature))
    return next(same, None) or note_equipment(site, signature)


def _replace_files(recording: Recording, files: dict[str, StoredFile]) -> None:
    drop_reports(recording)
    QualityFile.objects.bulk_create(
        QualityFile(recording=recording, name=name, file=file) for name, file in files.items()
    )


def _storable(text: str) -> str:
    """Messages quote files, and PostgreSQL refuses NUL."""
    return text.replace("\0", "").encode(errors="replace").decode()
