import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from backend.answers.scores import scores_of
from backend.consent.records import standing_consent
from backend.models import Participant, Response
from backend.participants.enrolment import enrol
from tests.cast import client_of
from tests.examples.forms import consent
from tests.questionnaires.files import delimited, workbook

FACTORS = ["mental", "physical", "temporal", "performance", "effort", "frustration"]
TLX = ["participant", "condition", *FACTORS]
RATINGS = [70, 20, 45, 30, 65, 40]


@pytest.fixture
def send(cast):
    consent(cast), consent(cast, cast.other_participant)

    def post(route, rows, user=cast.staff, **fields):
        upload = SimpleUploadedFile("table", rows if isinstance(rows, bytes) else delimited(rows))
        return client_of(user).post(
            reverse(route, args=[cast.study.pk]), {"file": upload, **fields}
        )

    return post


def test_a_preview_saves_nothing_and_importing_twice_doubles_nothing(cast, send):
    rows = [TLX, ["nor-001", "graz_arm_1", *RATINGS], ["NOR-001", "HANDS", 50, 10, 30, 60, 55, 35]]
    preview = send("api:preview-answers", rows, instrument="nasa-tlx").json()
    assert [(row["condition"], row["raw"]) for row in preview["rows"]] == [
        ("Graz", "45"),
        ("Hands", "40"),
    ]
    assert not Response.objects.exists()
    for status in (201, 400):
        saved = send(
            "api:import-answers", rows, instrument="nasa-tlx", fingerprint=preview["fingerprint"]
        )
        assert saved.status_code == status
    stored = {r.session.condition: (r.source, scores_of(r)["raw"]) for r in Response.objects.all()}
    assert stored == {"Graz": ("import", 45), "Hands": ("import", 40)}


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (["NOR-001", "Hands", 71, *RATINGS[1:]], "in steps of 5"),
        (["NOR-001", "Feet", *RATINGS], "Give one of: Graz, Hands"),
        (["NOR-001", "Graz", *RATINGS], "Line 2 answers the same form"),
        (["NOR-002", "Graz", *RATINGS], "no consent that stands"),
        (["SOU-001", "Graz", *RATINGS], "Nobody has this code"),
    ],
)
def test_one_unusable_row_stops_the_whole_import(cast, send, row, reason):
    enrol(cast.staff, cast.site)
    reply = send(
        "api:import-answers", [TLX, ["NOR-001", "Graz", *RATINGS], row], instrument="nasa-tlx"
    )
    assert "Line 3" in reply.json()["message"]
    assert reason in reply.json()["message"]
    assert not Response.objects.exists()


def test_an_import_saves_only_what_was_previewed_and_never_overwrites(send):
    first, other = ([TLX, ["NOR-001", "Graz", mental, *RATINGS[1:]]] for mental in (70, 75))
    seen = send("api:preview-answers", first, instrument="nasa-tlx").json()["fingerprint"]
    reply = send("api:import-answers", other, instrument="nasa-tlx", fingerprint=seen)
    assert reply.json()["code"] == "preview-outdated"
    send("api:import-answers", first, instrument="nasa-tlx")
    assert (
        "Other answers are on record"
        in send("api:import-answers", other, instrument="nasa-tlx").text
    )
    assert scores_of(Response.objects.get())["mental"] == 70


def test_the_page_asks_about_dates_and_scale_and_then_imports(send):
    rows = [
        ["Timestamp", "Your participant code", *FACTORS],
        ["01/02/2025 10:00:00", "NOR-001", 1, 10, 4, 7, 2, 9],
    ]
    said = {"instrument": "nasa-tlx after_each_session", "condition": "Graz"}
    assert "Say which form was used" in send("import-answers", rows, **said).text
    said["scale"] = "1-10"
    assert "either the day or the month" in send("import-answers", rows, **said).text
    said["date_order"] = "month-first"
    plan = send("import-answers", rows, **said).context["plan"]
    assert send("import-answers", rows, **said, save=plan.fingerprint).status_code == 302
    response = Response.objects.get()
    assert (str(response.submitted_at.date()), scores_of(response)["raw"]) == (
        "2025-01-02",
        pytest.approx(50),
    )


def test_a_chosen_column_outlives_a_corrected_cell_but_not_other_headers(send):
    said = {"instrument": "nasa-tlx after_each_session"}
    rows = [[*TLX[:2], "thinking", *FACTORS[1:]], ["NOR-001", "Graz", *RATINGS]]
    said |= {
        "basis": send("import-answers", rows, **said).context["form"].basis,
        "column-mental": "#3",
    }
    rows[1][2] = 75
    assert send("import-answers", rows, **said).context["plan"].entries[0].answers["mental"] == 75
    turned = [[*TLX[:2], *FACTORS[::-1]], ["NOR-001", "Graz", *RATINGS[::-1]]]
    assert send("import-answers", turned, **said).context["plan"].entries[0].answers["mental"] == 70


def test_the_api_is_told_what_a_column_and_a_code_mean(send):
    said = {
        "instrument": "demographics",
        "columns": ["participant=who", "sex=#2"],
        "labels": ["2=Male"],
    }
    plan = send(
        "api:import-answers", [["who", "v1", "mood"], ["NOR-001", 2, "fine"]], **said
    ).json()
    assert (plan["columns"], plan["ignored_columns"]) == (
        {"participant": ["who"], "sex": ["v1"]},
        ["mood"],
    )
    assert Response.objects.get().answers.get().value == "male"


def test_an_answer_to_a_question_that_did_not_apply_is_left_out_with_a_note(send):
    rows = [["id", "vision_problems", "vision_details"], ["NOR-001", "No", "none at all"]]
    plan = send("api:import-answers", rows, instrument="demographics").json()
    assert plan["notes"] == ["Answers to questions that did not apply are left out: line 2."]
    assert list(Response.objects.get().answers.values_list("item", flat=True)) == [
        "vision_problems"
    ]


def test_a_list_enrols_people_with_their_order_and_paper_consent(cast, send):
    data = workbook(
        People=[
            ["Código", "Nome", "E-mail", "Grupo", "Idioma", "Ordem", "Consent date", "Shares data"],
            [None, "João", None, None, None, None, None, None],
            [
                "NOR-002",
                "Ana",
                "ana@example.org",
                "adults",
                "Português",
                "hands > graz",
                "31/03/2025",
                "sim",
            ],
        ]
    )
    plan = send("import-participants", data).context["plan"]
    send("import-participants", data, save=plan.fingerprint)
    ana, joao = (Participant.objects.get(identity__name=name) for name in ("Ana", "João"))
    assert (ana.code, ana.cohort, ana.language, joao.code) == (
        "NOR-002",
        cast.cohort,
        "pt-br",
        "NOR-003",
    )
    assert [session.condition for session in ana.sessions.all()] == ["Hands", "Graz"]
    record = standing_consent(ana)
    assert (str(record.given_at.date()), record.language, record.shares_data) == (
        "2025-03-31",
        "pt-br",
        True,
    )
    assert standing_consent(joao) is None


def test_a_list_without_codes_that_is_sent_twice_enrols_once(cast, send):
    rows = [["name", "email"], ["Ana", "ana@example.org"]]
    assert [send("api:import-participants", rows).status_code for _ in range(2)] == [201, 400]
    assert cast.site.participants.count() == 2


def test_staff_cannot_enrol_at_another_site_and_every_fault_is_listed(cast, send):
    rows = [["code", "site", "email"], ["A", "NOR", ""], ["B", "SOU", ""], ["a", "NOR", "nobody"]]
    plan = send("api:preview-participants", rows).json()
    faults = [(cell["line"], cell["column"]) for cell in plan["rejected"]]
    assert (plan["ready"], faults) == (False, [(3, "site"), (4, "email"), (4, "code")])
    assert (
        "site"
        in send("api:import-participants", rows[:2], site=cast.other_site.pk).json()["fields"]
    )
    assert send("api:import-participants", rows[:3], user=cast.pi).status_code == 201
