import pytest

from questionnaires.catalogue import builtin_instrument, parse_instrument
from questionnaires.importing.sheet import Hints, read_answers
from questionnaires.preparation import expand
from tests.questionnaires.files import delimited, workbook

ACTIVITIES = ["writing", "throwing", "scissors", "toothbrush", "knife", "spoon", "match"]
FACTORS = ["mental", "physical", "temporal", "performance", "effort", "frustration"]
MIQ = [f"q{number}" for number in range(1, 13)]
DEVICES = parse_instrument("""
id: devices
version: 1
title: Devices
scales:
  kinds:
    kind: checkboxes
    options:
      - {id: vr, label: "Headset, any kind", aliases: ["1"]}
      - {id: console, label: Console, aliases: ["2"]}
      - {id: phone, label: Phone, aliases: ["3"]}
sections:
  - id: all
    items: [{id: owned, scale: kinds, prompt: "Which do you own?"}]
""")


def read(instrument, rows, **hints):
    if isinstance(instrument, str):
        instrument = expand(builtin_instrument(instrument))
    data = rows if isinstance(rows, bytes) else delimited(rows)
    return read_answers(data, instrument, Hints(**hints))


def accepted(sheet):
    assert (sheet.problems, sheet.rejected) == ([], [])
    return {row.participant: row.answers for row in sheet.rows}


def test_a_google_forms_grid_is_matched_by_its_rows_and_labels():
    rows = ["Fósforo", "Colher", "Faca", "Escova de dentes", "Tesoura", "Arremessar", "Escrever"]
    header = ["Carimbo de data/hora", "Qual é o seu código de participante?"]
    header += [f"Qual mão você usa? [{row}]" for row in rows]
    cells = ["Sem preferência", "Geralmente a esquerda", *["Sempre a direita"] * 5]
    sheet = read("edinburgh-7", [header, ["31/03/2025 14:02:11", "P1", *cells]])
    expected = dict.fromkeys(ACTIVITIES, "always_right")
    assert accepted(sheet) == {"P1": expected | {"match": "no_preference", "spoon": "usually_left"}}
    assert sheet.rows[0].timestamp == "31/03/2025 14:02:11"


@pytest.mark.parametrize("kind", ["csv", "utf-16 tsv", "xlsx"])
def test_qualtrics_loses_its_extra_headers_identities_and_previews(kind):
    names = ["StartDate", "Status", "IPAddress", "RecipientEmail", "LocationLatitude", "Q1"]
    names += [f"Q2_{number}" for number in range(1, 7)]
    questions = [
        "Start Date",
        "Response Type",
        "IP Address",
        "Recipient Email",
        "Location Latitude",
    ]
    questions += ["Your participant code", *(f"Rate the task - {f.title()}" for f in FACTORS[::-1])]
    ids = [f'{{"ImportId":"{name}"}}' for name in names]
    body = [
        ["2025-03-01 10:00:00", "Survey Preview", "", "", "", "test", *[50] * 6],
        [
            "2025-03-02 10:00:00",
            "IP Address",
            "192.0.2.1",
            "a@example.org",
            "38.7",
            "P1",
            60,
            50,
            40,
            30,
            20,
            15,
        ],
    ]
    data = {
        "csv": lambda: delimited([names, questions, ids, *body]),
        "utf-16 tsv": lambda: delimited([names, questions, ids, *body], "\t", "utf-16"),
        "xlsx": lambda: workbook(Sheet0=[names, questions, *body]),
    }[kind]()
    sheet = read("nasa-tlx", data)
    assert accepted(sheet) == {"P1": dict(zip(FACTORS, [15, 20, 30, 40, 50, 60], strict=True))}
    assert not any(word in repr(sheet.table) for word in ("192.0.2.1", "example.org", "38.7"))


def test_redcap_variables_checkboxes_and_unfinished_surveys_are_understood():
    header = [
        "record_id",
        "devices_timestamp",
        "owned___1",
        "owned___2",
        "owned___3",
        "devices_complete",
    ]
    rows = [header, ["7", "2025-03-01 09:00:00", 1, 0, 1, 2], ["8", "[not completed]", 0, 1, 0, 0]]
    sheet = read(DEVICES, rows)
    assert accepted(sheet) == {"7": {"owned": ["vr", "phone"]}, "8": {"owned": ["console"]}}
    assert [row.timestamp for row in sheet.rows] == ["2025-03-01 09:00:00", ""]


def test_ticked_labels_are_split_even_when_one_holds_a_comma():
    sheet = read(
        DEVICES, [["Participant", "Which do you own?"], ["P1", "Phone, Headset, any kind"]]
    )
    assert accepted(sheet) == {"P1": {"owned": ["vr", "phone"]}}


def test_codes_are_never_taken_for_positions_until_their_meaning_is_given():
    rows = [["record_id", *(f"ehi_{name}" for name in ACTIVITIES)], ["P1", *[1] * 6, 5]]
    rejected = read("edinburgh-7", rows).rejected
    assert len(rejected) == 7
    assert "could be a position in any order" in rejected[0].reason
    answers = accepted(read("edinburgh-7", rows, labels={"1": "Always right", "5": "always_left"}))
    assert answers["P1"] == dict.fromkeys(ACTIVITIES, "always_right") | {"match": "always_left"}


def test_a_form_that_numbers_its_labels_the_other_way_round_is_rejected():
    sheet = read("miq-3", [["participant", *MIQ], ["P1", "1 - Very easy", *["7 - Very easy"] * 11]])
    assert [(cell.line, cell.column) for cell in sheet.rejected] == [(2, "q1")]


def test_every_unusable_cell_is_listed_with_its_line():
    sheet = read(
        "miq-3", [["participant", *MIQ], ["P1", 8, "x", *[4] * 10], [], ["", 4.5, *[4] * 11]]
    )
    assert [(cell.line, cell.column, cell.value) for cell in sheet.rejected] == [
        (2, "q1", "8"),
        (2, "q2", "x"),
        (4, "q1", "4.5"),
        (4, "participant", ""),
    ]


@pytest.mark.parametrize(
    ("instrument", "rows", "cause"),
    [
        ("nasa-tlx", [["id", *FACTORS], ["P1", 5, 10, 5, 5, 10, 5]], "Say which form was used"),
        ("miq-3", [["id", *MIQ[:11]], ["P1", *[4] * 11]], "No column was found for: q12"),
        ("miq-3", [["id", *MIQ, "Q3"], ["P1", *[4] * 13]], "could each hold q3"),
        ("miq-3", [["id", *MIQ]], "no rows"),
    ],
)
def test_a_doubtful_table_is_not_read_and_the_cause_is_named(instrument, rows, cause):
    sheet = read(instrument, rows)
    assert cause in " ".join(sheet.problems)
    assert sheet.rows == []


def test_a_rating_with_a_percent_sign_keeps_its_size():
    sheet = read("nasa-tlx", [["id", *FACTORS], ["P1", *["72,5%"] * 6]], form="0-100")
    assert accepted(sheet) == {"P1": dict.fromkeys(FACTORS, 72.5)}


def test_weights_must_add_up_to_the_fifteen_pairs():
    header = ["id", *FACTORS, *(f"weight_{factor}" for factor in FACTORS)]
    sheet = read("nasa-tlx", [header, ["P1", *[50] * 6, *[2] * 6]])
    assert "must add up to 15, not 12" in sheet.rejected[0].reason
