"""Numbers and lists as the report's sentences and tables print them."""

import math
from collections.abc import Iterable

import numpy as np

#: More decimals than this would be a column of zeros.
_MOST_DECIMALS = 8


def joined(items: Iterable[str], most: int | None = None) -> str:
    """As in "a, b and c". Items that have commas of their own are parted by semicolons."""
    items = list(items)
    if most and len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} others"]
    if len(items) < 2:
        return "".join(items)
    if len(items) > 2 and any(", " in item for item in items):
        return f"{'; '.join(items[:-1])}; and {items[-1]}"
    return f"{', '.join(items[:-1])} and {items[-1]}"


def flat(text: str) -> str:
    """Text from a config, without the line breaks that it had there."""
    return " ".join(text.split())


def significant(value: float, digits: int = 4) -> str:
    """A number for a sentence."""
    if abs(value) >= 10**digits:
        return f"{value:,.0f}"
    if 0 < abs(value) < 1e-5:
        return f"{value:.2g}"
    return np.format_float_positional(value + 0.0, digits, fractional=False, trim="-")


def fixed(value: float, decimals: int, sign: str = "") -> str:
    """A number for a table. One that rounds to zero has no sign."""
    rounded = round(value, decimals) + 0.0
    return f"{rounded:{sign if rounded else ''}.{decimals}f}"


def decimals_for(largest: float, error: float = math.nan) -> int:
    """Enough for about three significant digits, and for the first digit of a standard error."""
    if 0 < largest < 0.1:
        decimals = 2 - math.floor(math.log10(largest))
    elif 1 < largest < math.inf:
        decimals = 2 if largest < 10 else 1
    else:
        decimals = 3
    if error > 0:
        # An error that needs more than one further decimal is too small to matter.
        decimals += error < 0.95 * 10.0**-decimals
        # Beyond the error's second digit, an estimate near zero would show only noise.
        decimals = min(decimals, max(3, 1 - math.floor(math.log10(error))))
    return min(int(decimals), _MOST_DECIMALS)


def duration(seconds: float) -> str:
    if seconds < 1:
        return "under a second"
    return f"{seconds:.0f} s" if seconds < 120 else f"{seconds / 60:.1f} min"
