import ast
import re

import polib
import pytest
from django.conf import settings
from django.utils.translation import to_locale
from django.utils.translation.template import templatize

from questionnaires.catalogue import builtin_instruments
from questionnaires.wording import texts
from tests.needs import ROOT

FRONTEND = ROOT / "frontend"
LANGUAGES = [code for code, _ in settings.LANGUAGES if code != "en"]
CALL = re.compile(r"""\bgettext(?:_lazy)?\(\s*u?('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")""")


def catalogue(language, kind):
    return str(FRONTEND / "locale" / to_locale(language) / "LC_MESSAGES" / f"django.{kind}")


def marked_in_the_source():
    sources = [path.read_text("utf-8") for path in FRONTEND.rglob("*.py")]
    sources += [templatize(p.read_text("utf-8")) for p in (FRONTEND / "templates").rglob("*.html")]
    return {ast.literal_eval(text) for source in sources for text in CALL.findall(source)}


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_marked_text_is_translated_with_its_placeholders(language):
    entries = polib.pofile(catalogue(language, "po"))
    assert {entry.msgid for entry in entries.translated_entries()} == marked_in_the_source()
    for entry in entries:
        placeholders = [set(re.findall(r"%\(\w+\)s", text)) for text in (entry.msgid, entry.msgstr)]
        assert placeholders[0] == placeholders[1]


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_compiled_catalogue_matches_its_source(language):
    source, compiled = (
        polib.pofile(catalogue(language, "po")),
        polib.mofile(catalogue(language, "mo")),
    )
    assert {e.msgid: e.msgstr for e in compiled} == {e.msgid: e.msgstr for e in source}


def test_participant_templates_hold_no_unmarked_words():
    markup = r"{% blocktranslate.*?endblocktranslate %}|<style>.*?</style>|{%.*?%}|{{.*?}}|{#.*?#}"
    paths = [
        p for f in ("participant", "questions") for p in (FRONTEND / "templates" / f).iterdir()
    ]
    assert len(paths) > 10
    for path in paths:
        text = re.sub(r"<[^>]*>", "", re.sub(markup, "", path.read_text("utf-8"), flags=re.S))
        assert not re.findall(r"[A-Za-z]{2,}", text), path.name


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_built_in_instrument_is_translated(language):
    same_in_both = {"", "mmHg", "bpm"}
    for instrument in builtin_instruments().values():
        english, other = texts(instrument, "en"), texts(instrument, language)
        assert {text for key, text in english.items() if other[key] == text} <= same_in_both
