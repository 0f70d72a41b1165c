"""From a text file's bytes to its characters."""

import codecs
import re
from collections.abc import Set

from charset_normalizer import from_bytes

from questionnaires.errors import InputError
from questionnaires.tables.cells import fold

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_CODE_PAGES = ("cp1252", "cp850", "mac_roman", "cp1250", "cp1251", "cp932", "gb18030")
_CELL_ENDS = re.compile(r'[,;\t|"\r\n]')


def decode(data: bytes, expected: Set[str], encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its code page had to be guessed. `expected` holds folded words."""
    named = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    named = named or encoding or _unmarked_utf16(data)
    try:
        return data.decode(named or "utf-8"), []
    except LookupError:
        raise InputError(
            "unknown-encoding", f"“{encoding}” is not an encoding. Try utf-8 or cp1252."
        ) from None
    except UnicodeError:
        if named:
            raise InputError(
                "wrong-encoding",
                f"The file is cut short, or is not all in {named}. Save it again as CSV UTF-8.",
            ) from None
    code_page = _guess_code_page(data, expected)
    text = data.decode(code_page)
    example = next((cell for cell in _CELL_ENDS.split(text) if not cell.isascii()), "")
    return text, [
        f"The file does not say its encoding and was read as {code_page}. If “{example[:40]}” "
        "looks wrong, name the encoding or save the file as CSV UTF-8."
    ]


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) <= min(len(data), 2000) / 8:
        return None
    width = 32 if min(even, odd) > max(even, odd) / 3 else 16
    return f"utf-{width}-{'le' if odd > even else 'be'}"


def _guess_code_page(data: bytes, expected: Set[str]) -> str:
    """The code page that spells most expected words, else the one whose text looks natural."""
    known = {}
    for code_page in _CODE_PAGES:
        try:
            cells = set(_CELL_ENDS.split(data.decode(code_page)))
        except UnicodeError:
            continue
        known[code_page] = sum(fold(cell) in expected for cell in cells if not cell.isascii())
    best = [code_page for code_page, count in known.items() if count == max(known.values())]
    if max(known.values()):  # the commonest of them, since folding takes ã and ă for the same
        return best[0]
    natural = from_bytes(data, cp_isolation=best)
    tidiest = {
        name
        for match in natural
        if match.chaos <= natural[0].chaos
        for name in match.could_be_from_charset
    }
    return next((code_page for code_page in best if code_page in tidiest), best[0])
