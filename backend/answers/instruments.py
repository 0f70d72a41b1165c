"""The instruments that a study can ask, with its own wording and scoring conventions."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from django.db import transaction
from django.http import Http404

from backend.audit import audit
from backend.languages import check_language
from backend.live import announce
from backend.models import Edition, OwnInstrument, Study, User, Wording
from backend.studies.creation import lock_study
from questionnaires.catalogue import builtin_ids, builtin_instruments, parse_instrument
from questionnaires.errors import InputError
from questionnaires.instrument import Instrument
from questionnaires.preparation import expand, with_conditions
from questionnaires.wording import reword, texts
from workers.issues import Refusal


@contextmanager
def as_refusals() -> Iterator[None]:
    """The questionnaires package stands alone, and so has an error type of its own."""
    try:
        yield
    except InputError as error:
        raise Refusal(error.code, error.message) from None


def instruments_of(study: Study) -> dict[str, Instrument]:
    """The built-in instruments, and the latest version of each of the study's own."""
    latest = {own.instrument: own for own in study.own_instruments.all()}
    return builtin_instruments() | {name: own.definition for name, own in latest.items()}


def instrument_of(study: Study, name: str) -> Instrument:
    if instrument := instruments_of(study).get(name):
        return instrument
    raise Http404


def worded(study: Study, instrument: Instrument) -> Instrument:
    instrument = _with_conditions(study, instrument)
    for wording in study.wordings.filter(instrument=instrument.id):
        known = texts(instrument, wording.language)  # a later version may have dropped items
        kept = {key: text for key, text in wording.texts.items() if key in known}
        instrument = reword(instrument, wording.language, kept)
    return instrument


def as_asked(study: Study, instrument: Instrument) -> Instrument:
    """With the study's wording, and with its conditions wherever they are to be ranked."""
    return expand(worded(study, instrument))


def preview_wording(
    study: Study, instrument: Instrument, language: str, wording: Mapping[str, str]
) -> Instrument:
    with as_refusals():
        return expand(reword(_with_conditions(study, instrument), language, wording))


def _with_conditions(study: Study, instrument: Instrument) -> Instrument:
    return with_conditions(instrument, {each.id: each.label for each in study.protocol.conditions})


def store_edition(study: Study, instrument: Instrument) -> Edition:
    """The stored copy of an instrument as it is being asked, shared by all who are asked so."""
    text = instrument.model_dump_json(exclude_defaults=True)
    names = dict(study.wordings.filter(instrument=instrument.id).values_list("language", "name"))
    sha256 = hashlib.sha256((text + json.dumps(names)).encode()).hexdigest()
    content = {"text": text, "wordings": names}
    return Edition.objects.get_or_create(study=study, sha256=sha256, defaults=content)[0]


def check_own_instrument(text: str) -> Instrument:
    with as_refusals():
        instrument = parse_instrument(text)
    if instrument.id in builtin_ids():
        raise Refusal("id-taken", f"{instrument.id} is built in. Give yours another id.")
    return instrument


@transaction.atomic
def define_instrument(actor: User, study: Study, text: str) -> OwnInstrument:
    """Add an instrument of the study's own, or a new version of one, from YAML."""
    instrument = check_own_instrument(text)
    lock_study(study)
    latest = study.own_instruments.filter(instrument=instrument.id).last()
    if latest and latest.definition == instrument:
        return latest
    if latest and instrument.version <= latest.version:
        raise Refusal(
            "version-taken",
            f"Version {latest.version} of {instrument.id} is kept as it is, since people may have "
            f"answered it. Write “version: {latest.version + 1}” to save your changes.",
        )
    own = OwnInstrument.objects.create(
        study=study, instrument=instrument.id, version=instrument.version, text=text
    )
    audit(actor, "instrument.defined", own, instrument=instrument.id, version=instrument.version)
    announce(study, "participants")
    return own


@transaction.atomic
def set_wording(
    actor: User,
    study: Study,
    instrument: Instrument,
    language: str,
    name: str,
    wording: Mapping[str, str],
) -> Wording:
    """Replace the study's wording in this language. Responses keep the wording that they saw."""
    check_language(language)
    preview_wording(study, instrument, language, wording)  # refuses ids that the instrument lacks
    row, _ = Wording.objects.update_or_create(
        study=study,
        instrument=instrument.id,
        language=language,
        defaults={"name": name, "texts": dict(wording)},
    )
    audit(actor, "wording.set", row, instrument=instrument.id, language=language)
    return row


@transaction.atomic
def remove_wording(actor: User, wording: Wording) -> None:
    detail = {"instrument": wording.instrument, "language": wording.language}
    audit(actor, "wording.removed", wording, **detail)
    wording.delete()
