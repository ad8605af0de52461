"""A long table, each of whose rows gives one sample's value of one feature."""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, count, listing, shorten
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.matrix import Matrix, require_room
from sparseclust_cli.io.options import ReadOptions, as_list
from sparseclust_cli.io.text.orientation import weigh
from sparseclust_cli.io.text.sheet import Sheet
from sparseclust_cli.numerics.arrays import Floats, Ints

#: Headings that name the column of samples, of features and of values.
_SAMPLE = re.compile(
    r"(?i)(sample|cell|barcode|patient|subject|specimen|donor|participant|individual|run|library|obs)"
    r"s?([ _.-]?(id|name|barcode))?|id"
)
_FEATURE = re.compile(
    r"(?i)(gene|feature|variable|probe|probeset|transcript|protein|peptide|otu|asv|taxon|metabolite"
    r"|analyte|marker|symbol|key|measure)s?([ _.-]?(id|name|symbol|group))?"
)
_VALUE = re.compile(
    r"(?i)(value|count|expr|expression|abundance|intensity|read|umi|tpm|fpkm|cpm|n)s?"
)
#: A table with more columns than this is not taken for a long one unless the user says so.
_WIDEST = 30


def _recognises(sheet: Sheet, options: ReadOptions) -> bool:
    if options.long is False or not _may_be_long(sheet, options):
        return False
    codes = [found[0] for found in _levels(sheet)]
    keys = _keys(sheet, codes, forced=False)
    return keys is not None and _value_column(sheet, codes, keys, options) is not None


def _levels(sheet: Sheet) -> list[tuple[Ints, np.ndarray]]:
    """For each column, the code of each row's cell, and the text that each code stands for."""
    return [pd.factorize(np.array(sheet.text(j), dtype=object)) for j in range(len(sheet.columns))]


def _read(sheet: Sheet, options: ReadOptions) -> Matrix:
    """Spread the lines into a matrix. A column with one value for each sample describes the samples."""
    levels = _levels(sheet)
    codes = [found[0] for found in levels]
    keys = _keys(sheet, codes, bool(options.long))
    value = None if keys is None else _value_column(sheet, codes, keys, options)
    if keys is None or value is None:
        raise InputError(
            f"{option('long', True)} needs a column of samples, one of features and one of numbers"
        )
    names = {j: list(levels[j][1]) for j in keys}
    (sample, feature), advice = _roles(sheet, keys, names, options)
    for key in keys:
        if "" in names[key]:
            row = int(np.argmax(codes[key] == names[key].index("")))
            raise InputError(f"{sheet.row_places[row]} has no name in {_heading(sheet, key)}")
    matrix = Matrix(
        None, "long table", samples=names[sample], features=names[feature], notes=sheet.notes
    )
    for warning in sheet.warnings:
        matrix.warn(warning)
    roles_are_guessed = option("transpose", True) in advice
    say = matrix.warn if roles_are_guessed else matrix.notes.append
    say(
        f"Read as a long table, with samples in {_heading(sheet, sample)}, features in "
        f"{_heading(sheet, feature)} and values in {_heading(sheet, value)}; {advice}."
    )
    matrix.values = _spread(
        sheet,
        rows=codes[sample],
        columns=codes[feature],
        value=value,
        repeats=options.repeats,
        matrix=matrix,
    )
    first = np.unique(codes[sample], return_index=True)[1]
    for j in sorted(set(range(len(codes))) - {sample, feature, value}):
        heading = sheet.columns[j] or f"x{j + 1}"
        if _follows(codes[j], codes[sample]):
            _, texts = levels[j]
            matrix.annotations[heading] = texts[codes[j][first]]
        else:
            matrix.left_out.append((heading, "not about the samples"))
    return matrix


def _may_be_long(sheet: Sheet, options: ReadOptions) -> bool:
    """A quick test, by the headings and the number of numeric columns."""
    if sheet.typed or not 3 <= len(sheet.columns) <= _WIDEST:
        return False
    if _titled(sheet, _SAMPLE) and _titled(sheet, _FEATURE):
        return True
    # Without such headings, two factors and a measurement may be just that.
    claimed = options.categorical or options.id_column is not None
    given = {
        str(name)
        for name in (options.truth, *as_list(options.ignore))
        if isinstance(name, str | int)
    }
    has_row_numbers = bool(sheet.header) and not sheet.columns[0]  # As R writes them.
    first = 1 if has_row_numbers else 0
    one_value = sheet.numbers.numeric_columns[first:].sum() == 1
    return bool(one_value and not claimed and given.isdisjoint(sheet.columns))


def _titled(sheet: Sheet, pattern: re.Pattern[str]) -> list[int]:
    """The columns whose heading matches the pattern."""
    return [j for j, name in enumerate(sheet.columns) if pattern.fullmatch(name)]


def _keys(sheet: Sheet, codes: list[Ints], forced: bool) -> tuple[int, int] | None:
    """Two columns whose values each recur, while their pairs mostly do not."""
    n_rows = len(sheet.rows)
    titled = {*_titled(sheet, _SAMPLE), *_titled(sheet, _FEATURE)}
    numeric = sheet.numbers.numeric_columns
    values = _titled(sheet, _VALUE) if numeric.sum() > 1 else np.flatnonzero(numeric).tolist()
    numbered = [j for j in np.flatnonzero(sheet.numbers.whole_columns).tolist() if j not in values]
    possible = [
        j
        for j in range(len(codes))
        if not numeric[j] or (j in numbered and (forced or j in titled))
    ]
    # Under headings such as "gene" and "count", a pair may recur as replicates do.
    least = 0.1 if _titled(sheet, _FEATURE) and _titled(sheet, _VALUE) else 0.8
    best = None
    rank = (0, 0)
    for a, b in combinations(possible, 2):
        sizes = int(codes[a].max()) + 1, int(codes[b].max()) + 1
        if sizes[0] * sizes[1] < min(least, 0.3) * n_rows and not forced:
            continue
        n_pairs = len(pd.unique(codes[a] * sizes[1] + codes[b]))
        n_titled = len({a, b} & titled)
        if n_titled == 2:
            n_samples = sizes[1] if b in _titled(sheet, _SAMPLE) else sizes[0]
            sound = n_pairs >= 0.3 * n_rows and (n_pairs > max(sizes) or n_samples == 1)
        else:
            sound = min(sizes) >= 2 and n_pairs >= max(least * n_rows, 2 * max(sizes), 12)
        own = (n_titled, n_pairs if sound else 1)
        if (sound or forced) and own > rank:
            best = (a, b)
            rank = own
    return best


def _value_column(
    sheet: Sheet, codes: list[Ints], keys: tuple[int, int], options: ReadOptions
) -> int | None:
    """The column of values: the one that `layer` names, the only numeric one, or one so headed."""
    if options.layer is not None:
        return sheet.find(options.layer, option("layer"))
    numeric = [j for j in np.flatnonzero(sheet.numbers.numeric_columns).tolist() if j not in keys]
    if sheet.header and not sheet.header[0]:  # R's row numbers
        numeric = [j for j in numeric if j]
    if len(numeric) > 1:
        numeric = [j for j in numeric if not any(_follows(codes[j], codes[key]) for key in keys)]
    named = [j for j in numeric if j in _titled(sheet, _VALUE)]
    if len(numeric) == 1 or len(named) == 1:
        return int((named or numeric)[0])
    if numeric:
        headings = listing(sheet.columns[j] for j in numeric)
        raise InputError(
            f"it looks like a long table with several columns of values ({headings}); "
            f"choose one with {option('layer')}, or pass {option('long', False)} if each row is a sample"
        )
    return None


def _roles(
    sheet: Sheet, keys: tuple[int, int], names: dict[int, list[str]], options: ReadOptions
) -> tuple[tuple[int, int], str]:
    """Which key names the samples and which the features, and how the user can overrule that."""
    samples = _titled(sheet, _SAMPLE)
    features = _titled(sheet, _FEATURE)
    a, b = keys
    votes_for_order = (a in samples) + (b in features)
    votes_against = (b in samples) + (a in features)
    not_long = f"{option('long', False)} reads each row as a sample"
    if votes_for_order != votes_against:
        order = (a, b) if votes_for_order > votes_against else (b, a)
        return order, not_long
    backwards = weigh("", names[a], names[b]).weight > 0
    order = (b, a) if backwards != bool(options.transpose) else (a, b)
    return order, f"{option('transpose', True)} swaps the first two, and {not_long}"


def _spread(
    sheet: Sheet, rows: Ints, columns: Ints, value: int, repeats: str, matrix: Matrix
) -> Floats:
    """The values (n, p), given each line's row and column."""
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    require_room(shape)
    listed = sheet.numbers.values[:, value]
    stray = np.flatnonzero(sheet.numbers.is_text[:, value])
    if len(stray):
        [text] = sheet.cells(int(stray[0]), value)
        raise InputError(
            f"{sheet.row_places[stray[0]]} has '{shorten(text, 30)}', which is not a number"
        )
    cells = rows * shape[1] + columns
    pairs = pd.Series(listed).groupby(cells, sort=False)
    combined = pairs.sum(min_count=1) if repeats == "sum" else pairs.mean()
    if n_repeats := len(cells) - len(combined):
        differing = np.flatnonzero(pairs.transform("max") > pairs.transform("min"))
        if repeats == "refuse" and len(differing):
            places = listing(
                sheet.row_places[row] for row in np.flatnonzero(cells == cells[differing[0]])
            )
            raise InputError(
                f"one sample and feature have different values ({places}); "
                f"pass {option('repeats', 'sum')} or {option('repeats', 'mean')}"
            )
        rule = "they agree, and count once" if repeats == "refuse" else f"their {repeats} is used"
        matrix.notes.append(
            f"The same sample and feature are given again on {count(n_repeats, 'line')}; {rule}."
        )
    # A list of counts leaves out its zeros. In any other list, what is absent is unknown.
    zeros_left_out = bool(((listed > 0) & (listed == np.floor(listed))).all())
    values = np.full(shape, 0.0 if zeros_left_out else np.nan)
    values.flat[combined.index.to_numpy()] = combined.to_numpy()
    if n_absent := values.size - len(combined):
        meaning = (
            "zero, since the values are counts and none is zero" if zeros_left_out else "missing"
        )
        matrix.notes.append(
            f"No line gives {count(n_absent, 'pair')} of sample and feature; they are {meaning}."
        )
    return values


def _follows(codes: Ints, key: Ints) -> bool:
    """Whether a column has one value for each value of the key."""
    first = np.unique(key, return_index=True)[1]
    return bool((codes == codes[first][key]).all())


def _heading(sheet: Sheet, column: int) -> str:
    """How a message refers to a column."""
    if sheet.columns[column]:
        return f"'{shorten(sheet.columns[column])}'"
    return f"column {column + 1}"


LONG_ON_REQUEST = Format(
    takes=Sheet, recognises=lambda _, options: bool(options.long), read=_read, options=("layer",)
)
LONG = Format(takes=Sheet, recognises=_recognises, read=_read, options=("layer",))
