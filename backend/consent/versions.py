"""Writing and publishing consent texts. A published version never changes."""

import hashlib
import re
from collections.abc import Mapping
from importlib.resources import files
from uuid import UUID

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from backend.audit import audit
from backend.languages import LANGUAGE_NAMES, check_language
from backend.live import announce
from backend.models import Consent, ConsentText, ConsentVersion, Site, Study, User
from backend.studies.creation import lock_study
from questionnaires.parts import best_language
from workers.issues import Refusal

MAX_TEXT_LENGTH = 60_000
_BLANK = re.compile(r"\[\[.+?\]\]", re.DOTALL)


def outline(study: Study, language: str) -> str:
    """A text to start from. What the PI must supply is in double square brackets."""
    name = language if language in dict(settings.LANGUAGES) else "en"
    text = (files("backend.consent") / "outlines" / f"{name}.md").read_text(encoding="utf-8")
    return text.replace("{study}", study.name)


def _published(study: Study, site: Site | None) -> QuerySet[ConsentVersion]:
    versions = study.consent_versions.filter(site=site, published_at__isnull=False)
    return versions.order_by("-number")


def current_version(site: Site) -> ConsentVersion | None:
    """The site's own latest version if it has one, else the study's."""
    return _published(site.study, site).first() or _published(site.study, None).first()


def version_on_offer(site: Site, shown: UUID | None = None) -> ConsentVersion:
    """The version to agree to, which must be the one that was `shown` if that is given."""
    version = current_version(site)
    if version is None:
        raise Refusal("no-consent-text", "The study has not published its consent text yet.")
    if shown not in (None, version.pk):
        raise Refusal("outdated-version", "That is not the text now in use. Use the current one.")
    return version


def text_in(version: ConsentVersion, language: str) -> ConsentText:
    """The text in this language, or in the nearest that the version has."""
    texts = {text.language: text for text in version.texts.all()}
    return texts[best_language(dict.fromkeys(texts, ""), language)]


@transaction.atomic
def start_draft(actor: User, study: Study, site: Site | None = None) -> ConsentVersion:
    """The draft of the next version, which starts as a copy of the text now in use."""
    if site is not None and site.study_id != study.pk:
        raise Refusal("foreign-site", "That site is not in this study. Choose one that is.")
    lock_study(study)
    if draft := study.consent_versions.filter(site=site, published_at=None).first():
        return draft
    number = _published(study, site).count() + 1
    draft = ConsentVersion.objects.create(study=study, site=site, number=number)
    in_use = current_version(site) if site else _published(study, None).first()
    if in_use:
        _store(draft, {text.language: text.text for text in in_use.texts.all()})
    else:
        _store(draft, {code: outline(study, code) for code, _ in settings.LANGUAGES})
    audit(actor, "consent_version.drafted", draft, number=number)
    return draft


@transaction.atomic
def edit_draft(actor: User, draft: ConsentVersion, texts: Mapping[str, str]) -> None:
    """Replace the draft's texts, given by language. An empty text drops its language."""
    _lock_draft(draft)
    for language, text in texts.items():
        check_language(language)
        if len(text) > MAX_TEXT_LENGTH:
            raise Refusal("too-long", f"Keep each text under {MAX_TEXT_LENGTH:,} characters.")
    draft.texts.all().delete()
    _store(draft, texts)
    audit(actor, "consent_version.edited", draft)


@transaction.atomic
def discard_draft(actor: User, draft: ConsentVersion) -> None:
    _lock_draft(draft)
    audit(actor, "consent_version.discarded", draft)
    draft.delete()


@transaction.atomic
def publish_draft(actor: User, draft: ConsentVersion, *, asks_again: bool = False) -> None:
    """Freeze the draft. With `asks_again`, the consents that it replaces no longer stand."""
    _lock_draft(draft)
    texts = list(ConsentText.objects.filter(version=draft))
    if not texts:
        raise Refusal("no-text", "Write the text in at least one language before publishing.")
    for text in texts:
        if blank := _BLANK.search(text.text):
            raise Refusal(
                "unfinished-text",
                f"The text in {LANGUAGE_NAMES[text.language]} still has a part to fill in: "
                f"{blank[0][:120]} Complete it, or empty that text to drop the language.",
            )
    draft.published_at, draft.asks_again = timezone.now(), asks_again
    draft.save(update_fields=["published_at", "asks_again"])
    lapsed = replaced_consents(draft).update(lapsed_at=draft.published_at) if asks_again else 0
    audit(actor, "consent_version.published", draft, number=draft.number, lapsed=lapsed)
    announce(draft, "participants", "results", "exports")


@transaction.atomic
def publish_consent(
    actor: User,
    study: Study,
    texts: Mapping[str, str],
    *,
    site: Site | None = None,
    asks_again: bool = False,
) -> ConsentVersion:
    """Draft, write and publish in one step."""
    version = start_draft(actor, study, site)
    edit_draft(actor, version, texts)
    publish_draft(actor, version, asks_again=asks_again)
    return version


def replaced_consents(version: ConsentVersion) -> QuerySet[Consent]:
    """The standing consents of the people to whom this version applies, or would."""
    consents = Consent.objects.filter(
        participant__site__study=version.study, participant__withdrawn_at=None, lapsed_at=None
    )
    if version.site:
        return consents.filter(participant__site=version.site)
    own = version.study.consent_versions.exclude(site=None).exclude(published_at=None)
    return consents.exclude(participant__site__in=own.values("site"))


def _lock_draft(draft: ConsentVersion) -> None:
    lock_study(draft.study)
    if not ConsentVersion.objects.filter(pk=draft.pk, published_at=None).exists():
        raise Refusal("frozen", "A published version cannot change. Start a new version instead.")


def _store(draft: ConsentVersion, texts: Mapping[str, str]) -> None:
    tidied = {code: text.replace("\r\n", "\n").strip() for code, text in texts.items()}
    ConsentText.objects.bulk_create(
        ConsentText(
            version=draft,
            language=code,
            text=text,
            sha256=hashlib.sha256(text.encode()).hexdigest(),
        )
        for code, text in tidied.items()
        if text
    )
