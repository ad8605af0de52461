"""The feature sheet: what the file, and any sheet joined to it, say about each feature."""

import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, count, listing, shorten
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.matrix import Matrix, as_text
from sparseclust_cli.io.sheets.labels import blaming, locate_sheet
from sparseclust_cli.io.sheets.samples import Columns, read_sheet
from sparseclust_cli.numerics.arrays import Ints

#: Headings in lower case and without signs, the surest first.
_SYMBOL_HEADINGS = (
    r"((gene|hgnc|hugo|mgi|approved|official(gene)?|feature)?symbols?)",
    r"(external|pg)?gene(short)?names?|featurename|(pg)?genes?",
)
#: These hold symbols in some files, and prose or accessions in others.
_VAGUE_HEADINGS = r"description|name|column2"
_SYMBOL = re.compile(r"(?!ENS[A-Z]*[GTP]\d)[A-Za-z][\w.@-]{1,14}")
_BLANK = frozenset(["", "na", "nan", "n/a", "<na>", "---", "-", "null", "none"])
#: How names are compared, the strictest first: as they are, without Ensembl's version, in any case.
_SPELLINGS: tuple[Callable[[str], str], ...] = (
    str,
    lambda name: re.sub(r"^(ENS[A-Z]*\d+)\.\d+", r"\1", name),
    str.casefold,
)


def add_feature_sheet(
    matrix: Matrix, features: list[str], given: str | Path | pd.DataFrame, folder: Path
) -> None:
    """Join a feature sheet by name. Its columns go first, and replace any with the same heading."""
    source = locate_sheet(given, folder)
    name = source.name if isinstance(source, Path) else "the feature sheet"
    spellings = [matrix.features or features, features, *matrix.identifiers]
    with blaming(f"{option('features')} {given}" if isinstance(source, Path) else "features"):
        sheet = read_sheet(source, spellings[0], matrix.warn)
        key, rows = _best_key(sheet, spellings)
    n_matched = (rows[matrix.in_use] >= 0).sum()
    matrix.notes.append(
        f"Joined {name} by the names in its column '{shorten(key)}': "
        f"{n_matched:,} of {count(int(matrix.in_use.sum()), 'feature')} matched."
    )
    joined = {
        heading: np.array([*cells, ""], dtype=object)[rows]
        for heading, cells in sheet.items()
        if heading != key
    }
    own = {name: cells for name, cells in matrix.about_features.items() if name not in joined}
    matrix.about_features = joined | own


def _best_key(sheet: Columns, spellings: list[list[str]]) -> tuple[str, Ints]:
    """The column that names most features, and each feature's row (p,) in it, or -1."""
    found = {heading: _rows_of(spellings, cells) for heading, cells in sheet.items()}
    key = max(found, key=lambda heading: (found[heading] >= 0).sum(), default=None)
    if key is None or (found[key] < 0).all():
        raise InputError(
            f"none of its names matches a feature. It starts with "
            f"{listing(next(iter(sheet.values()), ['nothing']), 3)}, and the features are "
            f"{listing(spellings[0], 3)}. Mend the names, or see {option('transpose')} and {option('id_column')}"
        )
    return key, found[key]


def _rows_of(spellings: list[list[str]], keys: list[str]) -> Ints:
    """Each feature's row (p,) among the keys, under any of its spellings, or -1.

    Annotation services give a gene a row for each transcript or term; the first one serves.
    """
    rows = np.full(len(spellings[0]), -1)
    for rule in _SPELLINGS:
        where = {rule(key): row for row, key in reversed(list(enumerate(keys))) if key}
        # An identifier comes first, since it tells apart the features that share a name.
        for names in reversed(spellings):
            waiting = np.flatnonzero(rows < 0)
            rows[waiting] = [where.get(rule(names[j]), -1) for j in waiting]
    return rows


def symbols_of(sheet: pd.DataFrame, features: list[str]) -> list[str] | None:
    """A label for each feature: its first symbol, or where it has none its own name."""
    plain = {heading: re.sub(r"[\W_]", "", str(heading)).lower() for heading in sheet.columns}
    for pattern in (*_SYMBOL_HEADINGS, _VAGUE_HEADINGS):
        for heading in (heading for heading in plain if re.fullmatch(pattern, plain[heading])):
            cells = [re.split(";|///", cell)[0].strip() for cell in as_text(sheet[heading])]
            known = [cell for cell in cells if cell.lower() not in _BLANK]
            n_symbols = sum(1 for cell in known if _SYMBOL.fullmatch(cell))
            like_symbols = 2 * n_symbols > len(known)
            if like_symbols or (known and pattern == _SYMBOL_HEADINGS[0]):
                return [own if c.lower() in _BLANK else c for c, own in zip(cells, features)]
    return None
