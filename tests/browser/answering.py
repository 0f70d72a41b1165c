"""Steps through the consent and participant pages. Those of a participant work in any language."""

import re

from playwright.sync_api import expect

_DESCRIBE = """questions => questions.map(question => ({
  item: question.dataset.item,
  conditional: "ifItem" in question.dataset,
  expectation: question.dataset.expectation,
  tag: question.querySelector("[name]").localName,
  options: [...question.querySelectorAll(".option input, option")]
    .map(option => option.value).filter(Boolean),
}))"""


def publish_consent_text(page):
    """As the PI, from any page of the study: fill in the template's blanks, and publish it."""
    page.get_by_role("navigation", name="Study").get_by_role("link", name="Design").click()
    page.get_by_role("navigation", name="Design").get_by_role("link", name="Consent").click()
    page.get_by_role("button", name="Start a draft").click()
    expect(page.locator("textarea")).to_have_count(2)
    for box in page.locator("textarea").all():
        box.fill(re.sub(r"\[\[.*?\]\]", "…", box.input_value()))
    page.get_by_role("button", name="Publish this version").click()
    expect(page.get_by_text("In use")).to_be_visible()


def give_consent(page, *, share=False):
    """From a private link's first page to the list of what is due."""
    page.locator("[name=agree]").check()
    page.locator("[name=shares_data]").set_checked(share)
    page.locator("#agreement button").click()
    page.wait_for_url("**/?after=*")


def answer_questions(page, part=slice(None), *, shift=0):
    """Answer some or all questions of the open form. Gives what was entered, by item.

    Neighbouring questions get different options, and `shift` gives another person other answers.
    """
    page.locator(".save-bar").wait_for()
    questions, given = page.locator("[data-item]").evaluate_all(_DESCRIBE), {}
    for index, question in list(enumerate(questions, shift))[part]:
        control, options = f'[name="answer-{question["item"]}"]', question["options"]
        if question["conditional"] and not page.locator(control).first.is_visible():
            continue
        value = options[index % len(options)] if options else "Nothing to add"
        if question["tag"] == "select":
            page.select_option(control, value)
        elif options:
            page.locator(f'{control}[value="{value}"]').press("Space")
        else:
            if question["tag"] == "input":
                low, high = re.findall(r"-?[\d.]*\d", question["expectation"])[:2]
                value = str((int(low) + int(high)) // 2)
            page.fill(control, value)
        given[question["item"]] = value
    return given


def send_form(page):
    page.locator("form.questions > button").click()
    page.wait_for_url("**/?after=form")


def fill_open_form(page, *, shift=0):
    """Answer every question and submit. Gives what was entered, by item."""
    given = answer_questions(page, shift=shift)
    send_form(page)
    return given


def open_next_form(page):
    """From the list of what is due. Gives the form's key, or None if nothing is due."""
    page.locator(".participant-aside").wait_for()
    if not page.locator(".due-list a").count():
        return None
    page.locator(".due-list a").first.click()
    page.wait_for_url("**/forms/**")
    return page.url.split("/")[-2]


def answer_all_due(page, *, shift=0):
    """From the list of what is due, until nothing is. Gives what was entered, by form."""
    given = {}
    while form := open_next_form(page):
        given[form] = fill_open_form(page, shift=shift)
    return given
