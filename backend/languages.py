"""The languages in which a study can address its participants."""

from django.conf import settings
from django.conf.locale import LANG_INFO

from backend.models import ConsentText, Site
from questionnaires.parts import best_language
from workers.issues import Refusal

# Code: the language's own name for itself.
LANGUAGE_NAMES: dict[str, str] = {
    code: str(info["name_local"])
    for code, info in sorted(LANG_INFO.items())
    if "name_local" in info and len(code) <= 10
} | dict(settings.LANGUAGES)


def language_choices() -> list[tuple[str, str]]:
    """For a list to pick from, with the languages of the pages first."""
    codes = dict.fromkeys([*dict(settings.LANGUAGES), *LANGUAGE_NAMES])
    return [(code, f"{code}: {LANGUAGE_NAMES[code]}") for code in codes]


def check_language(code: str) -> None:
    if code not in LANGUAGE_NAMES:
        raise Refusal("unknown-language", "Give a language code such as en, pt-br or de.")


def page_language(language: str) -> str:
    """A study may write in any language. Buttons and messages come in those that we have."""
    return best_language(dict(settings.LANGUAGES), language)


def languages_at(site: Site) -> list[str]:
    """Those of the pages themselves, then any in which the study has written something."""
    texts = ConsentText.objects.filter(
        version__study=site.study_id, version__published_at__isnull=False
    )
    texts = texts.filter(version__site=site) | texts.filter(version__site=None)
    written = {
        *texts.values_list("language", flat=True),
        *site.study.wordings.values_list("language", flat=True),
    }
    built_in = [code for code, _ in settings.LANGUAGES]
    return built_in + sorted(written - set(built_in))
