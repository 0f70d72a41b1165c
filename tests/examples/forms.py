from backend.answers.corrections import correct_answers
from backend.answers.instruments import as_asked, define_instrument, instrument_of, set_wording
from backend.answers.responses import answer_form
from backend.answers.schedule import forms_of, pick_form
from backend.consent.records import record_consent
from backend.consent.versions import current_version, publish_consent
from backend.links.private import issue_link
from backend.links.sign_up import open_sign_up
from backend.studies.protocols import change_protocol
from workers.protocols.files import build_protocol

TEXTS = {"en": "## Taking part\n\nYou may stop.", "pt-br": "## Participar\n\nVocê pode parar."}
SLEEP = """\
id: sleep
version: 1
title: Last night
scales:
  rest: {kind: rating, min: 1, max: 5}
sections:
  - id: night
    items:
      - {id: rested, scale: rest, prompt: "How rested are you?"}
scores:
  - {id: rest, label: Rest, method: mean, direction: higher, items: [rested]}
"""


def consent(cast, participant=None, shares_data=False):
    participant = participant or cast.participant
    version = current_version(participant.site) or publish_consent(cast.pi, cast.study, TEXTS)
    return record_consent(None, participant, version, "en", shares_data=shares_data)


def schedule(cast, moments):
    """Make these the study's only instruments. `moments` says when each is due, by id."""
    entries = [{"instrument": name, "when": when} for name, when in moments.items()]
    values = cast.study.protocol.model_dump(mode="json") | {"schedule": entries}
    change_protocol(cast.pi, cast.study, build_protocol(values))
    for participant in (cast.participant, cast.other_participant):
        participant.refresh_from_db()


def valid_answers(instrument):
    """An answer to every item: the first option, a rating that varies, the top of a range."""
    answers = {}
    for index, item in enumerate(instrument.items.values()):
        scale = instrument.scale_of(item.id)
        if item.import_only:
            continue
        if scale.kind == "rating":
            answers[item.id] = scale.points()[index % len(scale.points())]
        elif scale.kind == "number":
            answers[item.id] = int(scale.max)
        else:
            answers[item.id] = "Private words" if scale.kind == "text" else scale.options[0].id
    return answers


def fill(participant, key, **answers):
    form = pick_form(forms_of(participant), key)
    usual = valid_answers(as_asked(participant.study, form.instrument))
    return answer_form(None, participant, form, usual | answers)


def add(cast):
    record = consent(cast, shares_data=True)
    response = fill(cast.participant, "demographics.first")
    correct_answers(cast.staff, response, {"vision_details": "Private lens"}, "Private reason")
    fill(cast.participant, "edinburgh-7.first")
    define_instrument(cast.pi, cast.study, SLEEP)
    miq = instrument_of(cast.study, "miq-3")
    issued = issue_link(cast.staff, cast.participant)
    return {
        "consent_version": record.version,
        "consent": record,
        "response": response,
        "wording": set_wording(cast.pi, cast.study, miq, "en", "Licensed", {"q1": "First"}),
        "link": issued.token,
        "sign_up": open_sign_up(cast.pi, cast.site).token,
        "form": "miq-3.first",
        "instrument": "miq-3",
    }
