from django.urls import reverse
from playwright.sync_api import expect

from backend.answers.scores import scores_of
from backend.models import Response
from tests.browser.answering import publish_consent_text
from tests.examples.forms import consent

TABLE = b"who;writing;throwing;scissors;toothbrush;knife;spoon;match\nNOR-001;R;R;R;R;R;R;0\n"


def test_staff_say_what_a_column_and_a_label_mean_and_then_import(server, cast, browse):
    page = browse(cast.pi)
    page.goto(reverse("participants", args=[cast.study.pk]))
    publish_consent_text(page)
    consent(cast)
    page.goto(reverse("import-answers", args=[cast.study.pk]))
    page.get_by_label("Questionnaire").select_option("edinburgh-7 before_first_session")
    file = {"name": "hands.csv", "mimeType": "text/csv", "buffer": TABLE}
    page.locator("[type=file]").set_input_files(file)
    expect(page.get_by_text("No column was found for: participant")).to_be_visible()
    page.get_by_label("participant", exact=True).select_option("#1")
    expect(page.get_by_text("Cells that cannot be used: 6")).to_be_visible()
    page.get_by_label("“R”").select_option(label="Always right")
    page.get_by_role("button", name="Import 1 row").click()
    expect(page.get_by_text("Rows imported: 1.")).to_be_visible()
    assert round(scores_of(Response.objects.get())["laterality_quotient"], 2) == 85.71
