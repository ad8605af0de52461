"""The HDF5 file of 10x Genomics' Cell Ranger, and the types of feature in any of its matrices."""

from collections import Counter
from typing import Any

import numpy as np

from sparseclust_cli.common.errors import InputError, count, listing, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.formats.base import Format, choose, damage_reported
from sparseclust_cli.io.formats.hdf5 import Hdf5, sparse, strings
from sparseclust_cli.io.matrix import Matrix
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.storage import is_sparse

_GENES = "Gene Expression"


@damage_reported()
def _matrices(file: Any) -> list[str]:
    """The groups that hold a matrix: "matrix" from version 3 on, and before that each genome's."""
    return [
        name
        for name, group in file.items()
        if hasattr(group, "keys") and {"barcodes", "indptr"} <= set(group)
    ]


@damage_reported()
def _read(opened: Hdf5, options: ReadOptions) -> Matrix:
    """One genome's counts, with cells in rows."""
    file = opened.file
    group = file[choose(file, _matrices(file), options.sheet, "genome")]
    n_features, n_cells = group["shape"][:2]
    values = sparse(group["data"], group["indices"], group["indptr"], (n_cells, n_features))
    if "features" in group:  # From version 3 on
        names = strings(group["features/name"])
        ids = strings(group["features/id"])
        types = strings(group["features/feature_type"])
    else:
        names = strings(group["gene_names"])
        ids = strings(group["genes"])
        types = None
    matrix = Matrix(
        values,
        "10x HDF5",
        samples=strings(group["barcodes"]),
        features=names,
        identifiers=[ids],
        about_features={"gene_id": ids, "symbol": names},
    )
    choose_type(matrix, types, options)
    check_empty(matrix)
    return matrix.oriented(options.transpose, features_in_rows=True)


def choose_type(matrix: Matrix, types: list[str] | None, options: ReadOptions) -> None:
    """Set aside the features of other types, such as antibodies, whose counts are on another scale."""
    tally = Counter(types or [_GENES])
    wanted = options.feature_type or (_GENES if _GENES in tally else "all")
    if wanted.lower() == "all":
        return
    chosen = [kind for kind in tally if kind.lower().startswith(wanted.lower())]
    if len(chosen) != 1:
        raise InputError(f"{option('feature_type')}: {unknown('type', wanted, [*tally, 'all'])}")
    matrix.aside |= {j: kind for j, kind in enumerate(types or ()) if kind != chosen[0]}
    if len(tally) > 1:
        others = listing(f"'{kind}'" for kind in tally if kind != chosen[0])
        matrix.notes.append(
            f"Used the '{chosen[0]}' features; {option('feature_type')} chooses {others} or all."
        )


def check_empty(matrix: Matrix) -> None:
    """Warn of barcodes without any counts, which suggest an unfiltered matrix."""
    if not is_sparse(matrix.values):
        return
    n_empty = int((np.diff(matrix.values.indptr) == 0).sum())
    if n_empty:
        matrix.warn(
            f"There are no counts at all for {count(n_empty, 'barcode')}. If this is Cell Ranger's "
            "raw matrix, give the filtered one."
        )


TENX_HDF5 = Format(
    takes=Hdf5,
    recognises=lambda opened, _: bool(_matrices(opened.file)),
    read=_read,
    options=("feature_type",),
)
