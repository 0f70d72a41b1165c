"""Numbers and names as they stand in sentences."""

import math

from workers.statistics.findings import Effect


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def in_sentence(label: str) -> str:
    """Without the capital that only began a heading: "nested error", but "ERD"."""
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if unit else text


def decimals_for(scale: float) -> int:
    """Enough for two significant digits of a quantity of this size."""
    return min(8, max(0, 1 - math.floor(math.log10(scale)))) if scale > 0 else 2


def number(value: float, decimals: int) -> str:
    """A value that is not zero never reads as zero, which would change what an interval says."""
    if value and not round(value, decimals):
        decimals = max(decimals, decimals_for(abs(value)) - 1)
    return f"{value + 0.0:.{decimals}f}".replace("-", "−")


def rough(value: float) -> str:
    """Three significant digits, or a whole number as it is."""
    return number(value, 0 if value % 1 == 0 else decimals_for(abs(value) / 10))


def effect_numbers(effect: Effect) -> tuple[str, str, str]:
    """Value, low and high, to the precision that the interval supports."""
    decimals = decimals_for((effect.high - effect.low) / 2 or abs(effect.value))
    return (
        number(effect.value, decimals),
        number(effect.low, decimals),
        number(effect.high, decimals),
    )


def effect_text(effect: Effect, unit: str = "") -> str:
    value, low, high = effect_numbers(effect)
    return f"{with_unit(value, unit)} (95 % CI {low} to {high})"
