"""GenePattern's formats, which GSEA and Morpheus share: GCT 1.2 and 1.3, and CLS.

A GCT file holds the values, with features in rows. A CLS file holds the samples' classes, and is read
as a sample sheet.
"""

import re

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError, count, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.decoding import decode
from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.names import unique_names
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.cells import Records
from sparseclust_cli.io.text.columns import to_matrix
from sparseclust_cli.io.text.layout import cut_short, stated_layout
from sparseclust_cli.io.text.sheet import Sheet
from sparseclust_cli.io.unpacking import File

#: A CLS file opens with its numbers of samples and of classes, or says that it is numeric.
_CLS_START = re.compile(
    rb"(\xef\xbb\xbf)?\s*([0-9]{1,9}[ \t]+[0-9]{1,9}[ \t]+1[ \t]*[\r\n]+#|#numeric\s+#)"
)


def _is_gct(records: Records, options: ReadOptions) -> bool:
    if len(records) < 3 or records.extents[0] != 1:
        return False
    return records.row(0)[0] in ("#1.2", "#1.3")


def _read_gct(records: Records, options: ReadOptions) -> Matrix:
    """The table, checked against the sizes that it declares, with any annotations of its samples."""
    version = records.row(0)[0][1:]
    sizes = " ".join(records.row(1)).split()
    if len(sizes) not in (2, 4) or not all(size.isdecimal() and len(size) < 19 for size in sizes):
        raise InputError(
            f"line {records.lines[1]} of a GCT file should give its numbers of rows and columns"
        )
    n_features, n_samples, *others = map(int, sizes)
    if others:
        n_descriptions, n_annotations = others
    else:
        n_descriptions = 1 if version == "1.2" else 0
        n_annotations = 0
    first = 3 + n_annotations  # After the version, the sizes and the header.
    width = len(records.row(2))
    n_rows = len(records) - first
    n_columns = width - 1 - n_descriptions
    if (n_rows, n_columns) != (n_features, n_samples):
        raise InputError(
            f"it declares {n_features:,} features by {n_samples:,} samples, but holds "
            f"{max(n_rows, 0):,} by {max(n_columns, 0):,}; if it was edited and not cut short, "
            f"mend line {records.lines[1]}"
        )
    layout = stated_layout(records, header=2, rows=np.arange(first, len(records)))
    sheet = Sheet.of(layout, delimiter=records.delimiter or "", format="", options=options)
    sheet.has_features_in_rows(
        f"GCT {version}", named_by=0, annotations=list(range(1, 1 + n_descriptions))
    )
    if rows := [records.row(row, width)[:width] for row in range(3, first)]:
        # The Connectivity Map writes -666 for a missing annotation.
        about = pd.DataFrame(dict(zip(unique_names([row[0] for row in rows]), rows)))
        sheet.about_columns = about.replace("-666", "")
    if records.ends_abruptly and not sheet.warnings:
        sheet.warnings.append(cut_short("its last value may lack digits"))
    return to_matrix(sheet, options)


def is_cls(raw: bytes) -> bool:
    """Whether these bytes begin as a CLS file does."""
    return bool(_CLS_START.match(raw))


def read_cls(raw: bytes) -> dict[str, list[str]]:
    """The classes, or each numeric profile, in the order of the samples."""
    text, _ = decode(raw, remedy="save it as UTF-8")
    first, second, *rest = [*filter(str.strip, text.split("\n")), ""]
    if first.strip() == "#numeric":
        blocks = "\n".join(["", second, *rest]).split("\n#")[1:]
        profiles = (block.partition("\n") for block in blocks)
        return {name.strip(): values.split() for name, _, values in profiles}
    names = second.lstrip("#").split()
    labels = " ".join(rest).split()
    n_samples, n_classes = map(int, first.split()[:2])
    if len(labels) != n_samples:
        raise InputError(f"it declares {n_samples:,} samples, but has {len(labels):,} labels")
    if len(set(labels)) > n_classes:
        raise InputError(
            f"it declares {count(n_classes, 'kind')} of label, but has {listing(dict.fromkeys(labels))}; "
            "it is cut short, or a label is misspelled"
        )
    return {"class": _named(labels, names)}


def _named(labels: list[str], names: list[str]) -> list[str]:
    """A label is a class's name or its number. Other labels take the names in order of appearance."""
    numberings = ([str(k + start) for k in range(len(names))] for start in (0, 1))
    seen = list(dict.fromkeys(labels))
    for codes in (names, *numberings, seen):
        if set(seen) <= set(codes) and len(codes) == len(names):
            return [names[codes.index(label)] for label in labels]
    return labels


def _refuse_cls(file: File, options: ReadOptions) -> None:
    raise InputError(
        f"it is a CLS file of classes; give the GCT file, and this one as {option('truth')}"
    )


GCT = Format(takes=Records, recognises=_is_gct, read=_read_gct)
CLS = Format(takes=File, recognises=lambda file, _: is_cls(file.head), read=_refuse_cls)
