import json
from pathlib import Path

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from backend.answers.corrections import correct_answers
from backend.cohorts.choice import VIEWS, Choice
from backend.cohorts.data import without_people
from backend.cohorts.loading import load_sites
from backend.cohorts.views import compute_view
from backend.exports import frozen, snapshots
from backend.exports.averages import request_snapshot_averages
from backend.exports.snapshots import freeze, load_snapshot, snapshot_notices
from backend.models import Snapshot, SnapshotMember, Study
from backend.participants.sessions import decide_session
from backend.participants.withdrawal import erase, withdraw
from backend.recordings.decisions import decide
from backend.recordings.intake import receive_file
from backend.studies.creation import rename
from backend.studies.protocols import change_protocol
from tests.cast import run_jobs
from tests.cohorts import fill_study
from tests.examples.forms import consent, fill
from tests.examples.uploads import quick_protocol, run_file
from tests.exports import exported, recorded, tables_of
from workers.issues import Refusal


def present(cast):
    return load_sites(Study.objects.get(pk=cast.study.pk), None)


def test_a_snapshot_gives_back_exactly_what_the_dashboard_had(cast, monkeypatch):
    monkeypatch.setattr(snapshots, "BATCH", 3)
    people = fill_study(cast.study, 8, missing_share=0.1)
    decide_session(cast.pi, people[0].sessions.first(), "excluded", "Asleep")
    withdraw(None, cast.other_participant)
    data = present(cast)

    snapshot = freeze(cast.pi, cast.study, "Paper")

    assert load_snapshot(snapshot) == data
    assert snapshot.answer == compute_view(data, Choice()).answer.sentence
    assert snapshot_notices(snapshot) == []
    for name in VIEWS:
        choice = Choice(name)
        assert load_snapshot(snapshot, choice).series == load_sites(cast.study, None, choice).series


def test_later_uploads_corrections_and_protocols_change_nothing(lab):
    recorded(lab, lab.participant)
    response = fill(lab.participant, "demographics.first", age=30)
    data, tables = present(lab), tables_of(exported(lab, "csv"))
    snapshot = freeze(lab.pi, lab.study, "Paper")

    receive_file(lab.staff, lab.session, "run-2.xdf", run_file(1, 6))
    correct_answers(lab.staff, response, {"age": 31, "sex": "male"}, "A slip")
    rename(lab.pi, lab.site, "Renamed")
    change_protocol(lab.pi, lab.study, quick_protocol(lowpass_hz=30))
    run_jobs()
    decide_session(lab.pi, lab.session, "excluded", "Asleep")

    assert present(lab).series != data.series != []
    assert load_snapshot(snapshot) == data
    again = tables_of(exported(lab, "csv", snapshot))
    assert {name: table.to_csv() for name, table in again.items()} == {
        name: table.to_csv() for name, table in tables.items()
    }


def test_those_who_leave_are_taken_out_and_it_says_so(cast):
    people = fill_study(cast.study, 8)
    data, snapshot = present(cast), freeze(cast.pi, cast.study, "Paper")
    gone = [str(person.pk) for person in people[2:4]]

    withdraw(None, people[2])
    erase(cast.pi, people[3])

    assert load_snapshot(snapshot) == without_people(data, gone)
    changed, before = snapshot_notices(snapshot)
    assert "Of its 10 participants, 1 withdrew and 1 was erased" in changed
    assert "n = 8" in before
    stored = str([*Snapshot.objects.values(), *SnapshotMember.objects.values()])
    assert people[4].code in stored
    assert people[3].code not in stored
    assert gone[1] not in stored


@pytest.mark.parametrize("leave", [withdraw, erase])
def test_a_result_goes_with_the_true_owner_of_a_misfiled_run(lab, leave):
    misfiled = recorded(lab, lab.participant)
    withdraw(None, lab.other_participant)
    snapshot = freeze(lab.pi, lab.study, "Paper")
    (owner,) = fill_study(lab.study, 1, missing_share=1)
    consent(lab, owner)
    decide(lab.pi, misfiled, "move", "Wrong person", session=owner.sessions.first())
    export = exported(lab, "csv", snapshot)
    assert load_snapshot(snapshot).series
    assert owner in export.file.participants.all()

    leave(lab.pi, owner)

    assert load_snapshot(snapshot).series == []
    assert "It has lost 1 result" in snapshot_notices(snapshot)[0]


def test_its_maps_are_made_once_and_again_without_someone_who_left(cast):
    people = fill_study(cast.study, 3)
    snapshot = freeze(cast.pi, cast.study, "Paper")

    def asked(*where):
        choice = Choice("brain", where)
        view = compute_view(load_snapshot(snapshot, choice), choice)
        return request_snapshot_averages(snapshot, view, view.sample)

    assert asked().job == asked().job != asked(f"site:{cast.other_site.pk}").job
    run_jobs()
    assert len(asked(f"site:{cast.other_site.pk}").averages.results) == 2
    fill_study(cast.study, 1, seed=1)
    assert (len(asked().averages.results), asked().job) == (6, None)
    withdraw(None, people[0])
    assert asked().averages is None
    run_jobs()
    assert len(asked().averages.results) == 4


def test_the_first_format_can_still_be_read():
    """The file was written by the first release. It is never to be made again."""
    stored = json.loads(Path(__file__).with_name("snapshot-format-1.json").read_text())
    frame = frozen.FRAME.validate_json(json.dumps(stored["frame"]))
    share = frozen.SHARE.validate_json(json.dumps(stored["share"]))
    details = frozen.DETAILS.validate_json(json.dumps(stored["details"]))

    data = frozen.join(frame, [share], [session.result for session in share.sessions])

    assert compute_view(data, Choice()).sample.counts.counted == 1
    assert next(each.values for each in data.scores if each.key == "demographics.age") == [30]
    assert (details.forms[0].answers["age"], details.runs[0].number) == (30, 1)


def test_another_release_says_when_it_cannot_give_the_same(cast):
    snapshot = freeze(cast.pi, cast.study, "Paper")
    snapshot.versions["rolandic"] = "0.0.1"
    assert snapshot_notices(snapshot) == []
    snapshot.answer = "Something else."
    assert "differently from Rolandic 0.0.1" in snapshot_notices(snapshot)[0]
    snapshot.format_version += 1
    with pytest.raises(Refusal, match="Upgrade"):
        load_snapshot(snapshot)


def test_a_name_is_given_once_and_an_empty_study_cannot_be_frozen(cast):
    freeze(cast.pi, cast.study, "Paper")
    for study, name, code in [
        (cast.study, " paper ", "name-taken"),
        (cast.study, " ", "name-needed"),
        (cast.other_study, "Paper", "nothing-to-freeze"),
    ]:
        with pytest.raises(Refusal) as refusal:
            freeze(cast.pi, study, name)
        assert refusal.value.code == code


def test_reading_takes_no_more_queries_for_more_people(cast):
    counts = []
    for n in (1, 5):
        fill_study(cast.study, n, seed=n)
        snapshot = freeze(cast.pi, cast.study, f"With {n} more")
        with CaptureQueriesContext(connection) as queries:
            load_snapshot(snapshot)
        counts.append(len(queries))
    assert counts[0] == counts[1]
