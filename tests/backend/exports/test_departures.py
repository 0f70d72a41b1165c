"""Withdrawal, erasure and the end of sharing, before, while and after an export is built."""

import pytest

from backend.consent.records import change_sharing
from backend.exports import building
from backend.exports.requests import (
    delete_export,
    download_export,
    request_export,
    state_of,
)
from backend.exports.snapshots import freeze
from backend.jobs.running import JobRun, run_job
from backend.models import Export, StoredFile
from backend.participants.withdrawal import erase, withdraw
from backend.recordings.decisions import decide
from tests.cohorts import fill_study
from tests.examples.forms import consent
from tests.exports import content_of, exported, recorded, tables_of
from tests.responses import searchable
from workers.exports.bids import Dataset
from workers.issues import Refusal


def once_at(monkeypatch, stage, act):
    """Let something happen when the job reports that stage."""
    pending, report = [act], JobRun.progress

    def progress(run, share, reached):
        report(run, share, reached)
        if reached.startswith(stage) and pending:
            pending.pop()()

    monkeypatch.setattr(JobRun, "progress", progress)
    return pending


def test_withdrawal_withholds_a_stored_export_and_erasure_deletes_it(
    cast, storage_folder, django_capture_on_commit_callbacks
):
    export = exported(cast, "csv")
    path = storage_folder / export.file.key
    newcomer = fill_study(cast.study, 1)[0]
    withdraw(None, newcomer)
    assert state_of(export)[0] == "ready"

    withdraw(None, cast.participant)
    with pytest.raises(Refusal, match="has withdrawn"):
        download_export(cast.pi, export)
    assert path.exists()

    with django_capture_on_commit_callbacks(execute=True):
        erase(cast.pi, cast.participant)
    assert state_of(export)[0] == "erased"
    assert not path.exists()


def test_taking_back_sharing_withholds_bids_alone(lab):
    recorded(lab, lab.participant)
    exports = [exported(lab, kind) for kind in ("bids", "csv")]
    change_sharing(None, lab.participant, False)
    assert [state_of(export)[0] for export in exports] == ["withheld", "ready"]
    with pytest.raises(Refusal, match="agreed to sharing"):
        request_export(lab.pi, lab.study, "bids")


def test_bids_is_withheld_once_a_run_in_it_proves_to_be_of_someone_who_does_not_share(lab):
    misfiled = recorded(lab, lab.participant)
    export = exported(lab, "bids")
    consent(lab, lab.other_participant, shares_data=False)
    decide(lab.pi, misfiled, "move", "Wrong person", session=lab.other_participant.sessions.first())
    assert state_of(export)[0] == "withheld"


@pytest.mark.parametrize("leave", [withdraw, erase])
@pytest.mark.parametrize("frozen", [False, True])
@pytest.mark.parametrize("stage", ["Reading", "Storing"])
def test_someone_who_leaves_while_tables_are_built_is_not_in_them(
    cast, monkeypatch, leave, frozen, stage
):
    snapshot = freeze(cast.pi, cast.study, "Paper") if frozen else None
    pending = once_at(monkeypatch, stage, lambda: leave(cast.pi, cast.participant))

    export = exported(cast, "csv", snapshot)

    assert not pending
    assert (state_of(export)[0], export.n_participants) == ("ready", 1)
    assert "NOR-001" not in searchable(content_of(export))


def test_a_withdrawal_just_after_the_file_is_stored_still_counts(cast, monkeypatch):
    staging = building.staging

    def withdrawing(owners):
        withdraw(None, cast.participant)
        return staging(owners)

    monkeypatch.setattr(building, "staging", withdrawing)
    export = exported(cast, "csv")
    assert tables_of(export)["participants"].code.tolist() == ["SOU-001"]
    assert list(StoredFile.objects.all()) == [export.file]


def test_someone_who_stops_sharing_while_bids_is_built_is_not_in_it(lab, monkeypatch):
    recorded(lab, lab.participant)
    recorded(lab, lab.other_participant, seed=1)
    once_at(monkeypatch, "Storing", lambda: change_sharing(None, lab.participant, False))

    export = exported(lab, "bids")

    assert list(export.file.participants.all()) == [lab.other_participant]
    assert searchable(content_of(export)).count("Brain Vision Data Exchange Header") == 1


def test_a_run_moved_while_bids_is_built_does_not_stay_under_the_wrong_person(lab, monkeypatch):
    recorded(lab, lab.participant)
    misfiled = recorded(lab, lab.participant, seed=1, position=2)
    consent(lab, lab.other_participant, shares_data=False)
    add_sheet, target = Dataset.add_sheet, lab.other_participant.sessions.first()

    def moving(*arguments, **options):
        if misfiled.session != target:
            decide(lab.pi, misfiled, "move", "Wrong person", session=target)
        add_sheet(*arguments, **options)

    monkeypatch.setattr(Dataset, "add_sheet", moving)
    text = searchable(content_of(exported(lab, "bids")))
    assert text.count("Brain Vision Data Exchange Header") == 1


def test_an_export_deleted_while_it_is_built_leaves_no_file(cast, monkeypatch):
    export = request_export(cast.pi, cast.study, "csv")
    once_at(monkeypatch, "Storing", lambda: delete_export(cast.pi, export))
    run_job(export.job_id)
    assert not Export.objects.exists()
    assert not StoredFile.objects.exists()
