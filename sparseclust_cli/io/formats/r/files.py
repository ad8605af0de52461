"""An rds or rda file, binary or ASCII: which of its objects to read, and R's plain tables.

A plain table is a data frame, a matrix or a sparse matrix. `containers` reads the other classes.
"""

import re
import warnings

import pandas as pd

from sparseclust_cli.common.errors import InputError, describe, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats.base import Format, choose, damage_reported
from sparseclust_cli.io.formats.r.containers import r_class, unreadable
from sparseclust_cli.io.formats.r.values import RObject
from sparseclust_cli.io.frames import Frame
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.orientation import weigh
from sparseclust_cli.io.unpacking import File

_START = re.compile(
    rb"RD[XAB][23]\r?\n|X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{5,6}\r?\n\d{5,6}\r?\n"
)
#: Classes by which to name an object that cannot be parsed, from the most particular.
_CLASSES = (
    "Seurat phyloseq DGEList DESeqDataSet SingleCellExperiment SummarizedExperiment MRexperiment "
    "MSnSet ExpressionSet DFrame DataFrame data.frame dgCMatrix"
)
#: The slots and classes that mark an assay among other objects.
_ASSAYS = frozenset(["assayData", "assays", "otu_table", "raw.data", "DGEList", "EList"])


def _read_file(file: File, options: ReadOptions) -> RObject:
    """The object that the option `sheet` names, or else the file's only table."""
    top = _parsed(file.raw)
    with damage_reported():
        objects = _objects(top)
        tables = [name for name, held in objects.items() if _holds_a_table(held)]
    tables = [name for name in tables if objects[name].kind != "STR"] or tables
    # An object of an unknown class is taken only so that the refusal can name it.
    tables = tables or [name for name, held in objects.items() if held.kind == "S4"][:1]
    name = choose(objects, tables, options.sheet, "object")
    if others := [other for other in objects if other not in (name, name.partition("$")[0])]:
        objects[name].notes.append(
            f"The values are the object '{name}'; not used: {listing(others)}."
        )
    return objects[name]


def _objects(top: RObject) -> dict[str, RObject]:
    """A file's objects by name. If none holds a table, the elements of its lists count too."""
    is_plain_list = top.kind == "VEC" and not _holds_a_table(top)
    objects = dict(top.elements) if top.kind == "LIST" or is_plain_list else {"object": top}
    if not any(map(_holds_a_table, objects.values())):
        lists = {name: held for name, held in objects.items() if held.kind == "VEC"}
        for name, held in lists.items():
            objects |= {f"{name}${key}": part for key, part in held.elements.items()}
    return objects


def _holds_a_table(found: RObject) -> bool:
    is_assay = not _ASSAYS.isdisjoint([*found.slots, *found.classes])
    return is_assay or found.is_frame or found.is_matrix


def _parsed(raw: bytes) -> RObject:
    import rdata  # It is slow to import, and most tables do not need it.

    try:
        with warnings.catch_warnings(action="ignore"):
            return RObject(rdata.parser.parse_data(raw).object)
    except MemoryError:
        raise
    except Exception as error:  # rdata knows most of R's types, but not all.
        kind = next((name for name in _CLASSES.split() if name.encode() in raw), "unknown")
        cause = f"it is cut short, or has a part that only R reads: {describe(error)}"
        raise unreadable(kind, cause) from None


def _read_table(found: RObject, options: ReadOptions) -> Frame:
    """A data frame, a dense matrix or a vector, as a DataFrame."""
    if found.is_frame:
        rows, columns = found.frame()
        frame = pd.DataFrame(columns)
        if nested := [name for name in found.elements if name not in columns]:
            found.notes.append(
                f"These columns hold lists or tables, and are not used: {listing(nested)}."
            )
        frame.index = pd.RangeIndex(1, len(frame) + 1) if rows is None else pd.Index(rows)
    elif found.is_matrix:
        values, rows, headings = found.matrix()
        headings = headings or [f"x{j + 1}" for j in range(values.shape[1])]
        frame = pd.DataFrame(values, index=rows, columns=headings)
    elif (column := found.vector()) is not None:
        frame = pd.DataFrame({"x1": column})
    else:
        raise InputError("it is no data frame or matrix, nor of a class that is known here")
    return Frame(frame, "R data", found.notes)


def _read_sparse(found: RObject, options: ReadOptions) -> Matrix:
    values, rows, columns = found.matrix()
    transpose = options.transpose
    if transpose is None:
        transpose = weigh("", rows or [], columns or []).weight >= 0
        if transpose:
            taken = f"features, as is usual in R; if they are samples, pass {option('transpose', False)}"
        else:
            taken = f"samples, as their names suggest; {option('transpose', True)} overrules that"
        found.notes.append(f"The rows of this sparse matrix are taken for {taken}.")
    if transpose:
        return Matrix(values.T, "R data", samples=columns, features=rows, notes=found.notes)
    return Matrix(values, "R data", samples=rows, features=columns, notes=found.notes)


R_FILE = Format(
    takes=File, recognises=lambda file, _: bool(_START.match(file.head)), read=_read_file
)
R_SPARSE = r_class(recognises=lambda found: found.is_sparse, read=_read_sparse)
R_TABLE = r_class(recognises=lambda found: True, read=_read_table)
