"""Numbers as people write them."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.text.cells import Cells
from sparseclust_cli.numerics.arrays import Floats, Mask, batches

#: How a missing value is written, in lower case.
_MISSING = (
    "",
    "na",
    "n/a",
    "#n/a",
    "<na>",
    "nan",
    "-nan",
    "null",
    "none",
    "nil",
    ".",
    "-",
    "--",
    "?",
)
_INFINITE = r"(?i)^[-+]?(inf|infinity)$"
_PLAIN = r"^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$"
_WHOLE = r"^[-+]?[0-9]+$"
#: No number starts with a letter, apart from infinity.
_WORD = "^[A-HJ-Za-hj-z]"
_SAMPLE_CELLS = 20_000
#: Numbers whose point cannot be one between thousands.
_SURELY_POINTS = r"^-?(0\.[0-9]+|[0-9]+\.([0-9]{1,2}|[0-9]{4,}))$"
#: Both marks could be the decimal one here.
_AMBIGUOUS = r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$"
#: Spellings to undo, in order: Excel's text guards, typographic minus, accounting negatives,
#: currencies, Fortran's exponent, and spaces or apostrophes between thousands.
_DRESSINGS = (
    (r"""^(?:="(.*)"|'(.*?)'?)$""", r"\1\2"),
    ("[\u2212\u2013]", "-"),
    (r"^\((.*)\)$|^(.*[0-9])-$", r"-\1\2"),
    ("^([-+]?)[$\u20ac\xa3\xa5][ \xa0]?|[ \xa0]?[$\u20ac\xa3\xa5]$", r"\1"),
    (r"([0-9])[dD]([-+][0-9]+)$", r"\1e\2"),
    *[("(^[-+]?[0-9]+)[ \xa0\u202f\u2009'\u2019]([0-9]{3}([^0-9]|$))", r"\1\2")] * 3,
)
_PERCENT = "[ \xa0\u202f]?%$"


def _grammar(decimal: str) -> str:
    """The pattern of a number with this decimal mark, and perhaps the other mark between thousands."""
    point = re.escape(decimal)
    group = re.escape("," if decimal == "." else ".")
    whole = f"([0-9]+|[1-9][0-9]{{0,2}}({group}[0-9]{{2,3}})*{group}[0-9]{{3}})"
    return f"^[-+]?({whole}({point}[0-9]*)?|{point}[0-9]+)([eE][-+]?[0-9]+)?$"


@dataclass(frozen=True)
class Numbers:
    """A rectangle of cells as numbers. A cell is a number, missing, or text."""

    values: Floats  # (rows, columns), NaN where a cell is no number
    missing: Mask

    @property
    def is_text(self) -> Mask:
        unread = np.isnan(self.values)
        return np.not_equal(unread, self.missing, out=unread)  # A missing cell is always NaN.

    @cached_property
    def numeric_columns(self) -> Mask:
        """Columns (p,) in which numbers are at least as common as text."""
        n_unread = np.isnan(self.values).sum(axis=0)
        n_numbers = len(self.values) - n_unread
        n_texts = n_unread - self.missing.sum(axis=0)
        return (n_numbers > 0) & (n_numbers >= n_texts)

    @cached_property
    def whole_columns(self) -> Mask:
        """Columns (p,) in which no number has a fraction."""
        whole = np.ones(self.values.shape[1], dtype=bool)
        for rows in batches(len(self.values), len(whole), 2**20):
            whole &= ~(self.values[rows] > np.floor(self.values[rows])).any(axis=0)
        return whole


def sniff(cells: Cells) -> Numbers:
    """Which cells are numbers under either decimal mark. Their values are only rough."""
    numbers = parse(cells, ".")
    unread = numbers.is_text
    if unread.any():
        text = pa.concat_arrays(list(cells.blocks())).filter(unread.ravel())
        numbers.values[unread] = parse(Cells.column(text), ",").values.ravel()
    return numbers


def parse(cells: Cells, decimal: str) -> Numbers:
    """Read the cells as numbers with this decimal mark."""
    size = math.prod(cells.shape)
    values = np.full(size, np.nan)
    missing = np.zeros(size, dtype=bool)
    done = 0
    for text in cells.blocks():
        plain, found = _plain_numbers(text, decimal)
        values[done + np.flatnonzero(plain)] = found
        if not plain.all():
            rest = done + np.flatnonzero(~plain)
            others = text.filter(~plain)
            missing[rest] = _mask(pc.is_in(pc.utf8_lower(others), pa.array(_MISSING, text.type)))
            hopeful = ~missing[rest] & ~_matches(others, _WORD)
            if hopeful.any():
                values[rest[hopeful]] = _dressed_numbers(others.filter(hopeful), decimal)
        done += len(text)
    return Numbers(values.reshape(cells.shape), missing.reshape(cells.shape))


def decimal_mark(cells: Cells, delimiter: str) -> str:
    """The mark that more cells require. If none does, and it matters, ask."""
    if _matches(cells.sample(_SAMPLE_CELLS), _SURELY_POINTS).mean() > 0.5:
        return "."
    sample = pa.concat_arrays([_spread(text.filter(_has_mark(text))) for text in cells.blocks()])
    sample = _spread(sample)
    sample = pc.replace_substring_regex(_undress(sample), _PERCENT, "")
    point = _matches(sample, _grammar("."))
    comma = _matches(sample, _grammar(","))
    if (point != comma).any():
        return "," if (comma & ~point).sum() > (point & ~comma).sum() else "."
    doubtful = sample.filter(_matches(sample, _AMBIGUOUS)).to_pylist()
    if not doubtful:
        return "."
    # Fixed three decimals would fill a column. Thousands leave the smaller numbers bare.
    if not any("," in cell for cell in doubtful):
        if delimiter == ",":
            return "."
        has_bare_numbers = _holding(cells, _WHOLE) & _holding(cells, _AMBIGUOUS)
        if not has_bare_numbers.any():
            return "."
    raise InputError(
        f"a value such as {doubtful[0]} could have decimals or thousands; "
        f"name the decimal mark with {option('decimal', '.')} or {option('decimal', ',')}"
    )


def _has_mark(text: pa.Array) -> Mask:
    """Which cells hold a point or a comma."""
    marked = ~_mask(pc.ascii_is_decimal(text))
    marked[marked] = _matches(text.filter(marked), "[.,]")
    return marked


def _plain_numbers(text: pa.Array, decimal: str) -> tuple[Mask, Floats]:
    """Which cells are numbers as a program writes them, and their values."""
    if decimal == ".":  # A look at the characters is several times faster than the pattern.
        rest = pc.ascii_ltrim(text, "0123456789+-.eE")
        likely = _mask(pc.equal(rest, "")) & _mask(pc.not_equal(text, ""))
        with suppress(pa.ArrowInvalid):
            return likely, _as_floats(text.filter(likely))
    plain = _matches(text, _PLAIN if decimal == "." else _WHOLE)
    return plain, _as_floats(text.filter(plain))


def _dressed_numbers(text: pa.Array, decimal: str) -> Floats:
    """The values of cells that have thousands marks, currencies and the like; NaN for no number."""
    values = np.full(len(text), np.nan)
    usable = _matches(text, _grammar(decimal))
    values[usable] = _as_floats(_bare(text.filter(usable), decimal))
    rest = _undress(text.filter(~usable))
    percent = _matches(rest, _PERCENT)
    infinite = _matches(rest, _INFINITE)
    rest = pc.replace_substring_regex(rest, _PERCENT, "")
    found = np.where(infinite, np.inf, np.nan)
    good = _matches(rest, _grammar(decimal))
    found[good] = _as_floats(_bare(rest.filter(good), decimal))
    values[~usable] = np.where(percent, found / 100, found)
    return values


def _undress(text: pa.Array) -> pa.Array:
    """The cells without the spellings in `_DRESSINGS`."""
    wide = _matches(text, "^[\uff00-\uff5e]+$")  # Full-width digits, from East Asian keyboards.
    if wide.any():
        text = pc.if_else(wide, pc.utf8_normalize(text, "NFKC"), text)
    for pattern, replacement in _DRESSINGS:
        text = pc.replace_substring_regex(text, pattern, replacement)
    return text


def _bare(text: pa.Array, decimal: str) -> pa.Array:
    """Numbers without their thousands marks, and with a decimal point."""
    ungrouped = pc.replace_substring(text, "," if decimal == "." else ".", "")
    return pc.replace_substring(ungrouped, ",", ".")


def _as_floats(text: pa.Array) -> Floats:
    return np.asarray(pc.cast(text, pa.float64()))


def _spread(text: pa.Array) -> pa.Array:
    """An evenly spread sample of the cells."""
    return text.take(np.arange(0, len(text), max(len(text) // _SAMPLE_CELLS, 1)))


def _holding(cells: Cells, pattern: str) -> Mask:
    """The columns (p,) in which some cell matches."""
    found = (_matches(text, pattern).reshape(-1, cells.width) for text in cells.blocks())
    return np.any([block.any(axis=0) for block in found], axis=0)


def _matches(text: pa.Array, pattern: str) -> Mask:
    return _mask(pc.match_substring_regex(text, pattern))


def _mask(flags: pa.Array) -> Mask:
    return np.asarray(flags.to_numpy(zero_copy_only=False), dtype=bool)
