"""The languages in which a study can address its participants."""

from django.conf import settings
from django.conf.locale import LANG_INFO

from backend.models import ConsentText, Site
from workers.issues import Refusal

# Code: the language's own name for itself.
LANGUAGE_NAMES: dict[str, str] = {
    code: str(info["name_local"])
    for code, info in sorted(LANG_INFO.items())
    if "name_local" in info and len(code) <= 10
} | dict(settings.LANGUAGES)


def check_language(code: str) -> None:
    if code not in LANGUAGE_NAMES:
        raise Refusal("unknown-language", "Give a language code such as en, pt-br or de.")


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
