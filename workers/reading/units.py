"""Units of voltage, as headers and people spell them."""

MICROVOLTS = {"V": 1e6, "mV": 1e3, "uV": 1.0, "nV": 1e-3}

_PREFIXES = {"": "V", "m": "mV", "milli": "mV", "u": "uV", "micro": "uV", "n": "nV", "nano": "nV"}


def unit_name(text: str) -> str | None:
    """V, mV, uV or nV for any usual spelling of one, else None."""
    word = text.casefold().replace("μ", "u").replace(" ", "").replace("-", "")
    for ending in ("volts", "volt", "v"):
        if word.endswith(ending):
            return _PREFIXES.get(word.removesuffix(ending))
    return None
