import pandas as pd
import pytest
from scipy import stats

from backend.answers.instruments import define_instrument
from backend.cohorts.choice import Choice
from backend.cohorts.loading import load_sites
from backend.cohorts.views import compute_view
from backend.exports import building
from backend.models import Answer, Result, Study
from backend.participants.enrolment import enrol
from backend.participants.sessions import decide_session
from backend.studies.creation import rename
from backend.studies.protocols import change_protocol
from tests.cast import assemble
from tests.cohorts import fill_study
from tests.examples.forms import consent, fill
from tests.exports import FORMULA, MARKUP, content_of, exported, recorded, tables_of
from tests.responses import searchable
from workers.protocols.design import ScheduledInstrument
from workers.protocols.files import load_protocol

HABITS = f"""\
id: habits
version: 1
title: Habits
scales:
  drinks:
    kind: checkboxes
    options: [{{id: tea, label: Tea}}, {{id: coffee, label: Coffee}}, {{id: milk, label: Milk}}]
sections:
  - id: day
    items:
      - {{id: drank, scale: drinks, prompt: '{FORMULA}'}}
"""


def view_of(cast, name):
    return compute_view(load_sites(cast.study, None), Choice(name))


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_the_tables_give_the_dashboards_numbers(cast, kind, monkeypatch):
    monkeypatch.setattr(building, "BATCH", 4)
    people = fill_study(cast.study, 8)
    fill_study(cast.study, 1, variant="without ICA", seed=1)
    decide_session(cast.pi, people[0].sessions.first(), "excluded", "Asleep")
    Result.objects.filter(session=people[1].sessions.first()).update(flagged=True)

    tables = tables_of(exported(cast, kind))

    assert tables["sessions"].status.value_counts().to_dict() == {
        "counted": 14,
        "without_result": 4,
        "set_aside": 2,
        "flagged": 1,
        "excluded": 1,
    }
    errors = tables["measures"].query("measure == 'nested_error'")
    means = errors.pivot_table("value", "participant", "condition")
    primary = tables["primary_outcome"].pivot_table("value", "participant", "level")
    assert primary.to_numpy() == pytest.approx(means.to_numpy(), nan_ok=True)
    finding, both = view_of(cast, "overview").answer.finding, means.dropna()
    assert finding.n == len(both) == 6
    assert finding.p == pytest.approx(stats.wilcoxon(both.Hands, both.Graz).pvalue)

    raw = tables["scores"].query("instrument == 'nasa-tlx' and score == 'raw'")
    both = raw.pivot_table("value", "participant", "condition").dropna()
    blocks = view_of(cast, "workload").groups[0].blocks
    block = next(each for each in blocks if each.outcome.key == "nasa-tlx-composite")
    row = block.between.rows[[part.key for part in block.outcome.parts].index("nasa-tlx.raw")]
    assert row.finding.n == len(both) == 7
    assert row.finding.p == pytest.approx(stats.ttest_rel(both.Hands, both.Graz).pvalue)
    assert len(tables["measures_left_out"].groupby(["participant", "condition"])) == 4
    assert len(tables["answers"]) == Answer.objects.filter(free_text=False).count()


@pytest.mark.parametrize("name", ["third-arm", "neurow", "progressive"])
def test_the_codebook_describes_all_that_the_tables_hold(db, storage_folder, name):
    cast = assemble(load_protocol(name))
    fill_study(cast.study, 1)

    tables = tables_of(exported(cast, "csv"))

    book = tables.pop("codebook")
    assert book.description.notna().all()
    for title, table in tables.items():
        assert book[(book.kind == "column") & (book.table == title)].name.tolist() == list(table)
    assert set(tables["measures"].measure) <= set(book.query("kind == 'measure'").name)
    for kind, table in (("score", tables["scores"]), ("item", tables["answers"])):
        described = book[book.kind == kind]
        used = set(zip(table.instrument, table[kind], strict=True))
        assert used
        assert used <= set(zip(described.instrument, described.name, strict=True))


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_nothing_identifying_is_in_the_tables(lab, kind):
    recorded(lab, lab.participant)
    fill(lab.participant, "demographics.first")
    decide_session(lab.pi, lab.session, "included", "Private reason")
    assert Answer.objects.filter(free_text=True).exists()

    text = searchable(content_of(exported(lab, kind)))

    assert "vision_problems" in text
    assert lab.participant.code in text
    for secret in ("Private", "private@", ".xdf", str(lab.participant.pk)):
        assert secret not in text


@pytest.mark.parametrize(("kind", "prefix"), [("csv", "'"), ("xlsx", "")])
def test_labels_stay_text_and_each_ticked_box_is_a_row(cast, kind, prefix):
    rename(cast.pi, cast.site, FORMULA)
    rename(cast.pi, cast.cohort, MARKUP)
    define_instrument(cast.pi, cast.study, HABITS)
    schedule = (ScheduledInstrument(instrument="habits", when="before_first_session"),)
    change_protocol(
        cast.pi, cast.study, cast.study.protocol.model_copy(update={"schedule": schedule})
    )
    consent(cast)
    person = cast.site.participants.get()
    person.site.study = Study.objects.get(pk=cast.study.pk)
    fill(person, "habits.first", drank=["tea", "milk"])

    tables = tables_of(exported(cast, kind))

    assert tables["participants"].loc[0, ["site", "cohort"]].tolist() == [prefix + FORMULA, MARKUP]
    assert tables["codebook"].query("kind == 'item'").description.tolist() == [prefix + FORMULA]
    assert tables["answers"].choice.tolist() == ["tea", "milk"]


def test_two_people_with_one_code_stay_two(cast):
    enrol(cast.pi, cast.other_site, code=cast.participant.code)
    names = tables_of(exported(cast, "csv"))["participants"].participant
    assert sorted(names) == ["NOR-001 (North lab)", "NOR-001 (South lab)", "SOU-001"]


def test_every_row_of_a_simulated_study_says_so_and_none_of_a_real_one(cast):
    def labels():
        export = exported(cast, "csv")
        rows = [table.simulated for table in tables_of(export).values() if len(table)]
        return export.simulated, set(pd.concat(rows))

    assert labels() == (False, {False})
    fill_study(cast.study, 1)
    assert labels() == (True, {False, True})
    Study.objects.update(simulated=True)
    assert labels() == (True, {True})
