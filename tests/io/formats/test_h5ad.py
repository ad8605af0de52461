import gzip

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from sparseclust_cli import read_table
from sparseclust_cli.io.table import table_from
from tests.io.specimens import (
    COUNTS,
    GENES,
    KINDS,
    SAMPLES,
    assert_counts,
)


@pytest.mark.parametrize("storage", [np.array, sparse.csr_matrix, sparse.csc_matrix])
def test_anndata(tmp_path, storage):
    values = np.column_stack([np.full(6, 3), COUNTS, np.zeros(6)]).astype(np.float32)
    obs = pd.DataFrame(
        {"kind": pd.Categorical(KINDS), "age": pd.array([1, None, 3, 4, 5, 6])}, SAMPLES
    )
    data = anndata.AnnData(storage(values), obs, pd.DataFrame(index=["flat", *GENES, "off"]))
    data.raw = data.copy()
    data.layers["counts"], data.X = storage(values), storage(2 * values)
    data.write_h5ad(path := tmp_path / "a.h5ad")
    (tmp_path / "a.gz").write_bytes(gzip.compress(path.read_bytes()))
    for read, source in ((read_table, path), (read_table, tmp_path / "a.gz"), (table_from, data)):
        np.testing.assert_array_equal(read(source).X, 2 * COUNTS)
        for layer in ("counts", "raw"):
            assert_counts(table := read(source, layer=layer, truth="kind", sparse=True))
        assert sparse.issparse(table.X) == (storage is not np.array)
        assert (table.truth.tolist(), table.constant) == (KINDS, {"flat": 3, "off": 0})
        np.testing.assert_array_equal(table.annotations["age"], [1, np.nan, 3, 4, 5, 6])
    np.testing.assert_array_equal(sparse.csr_array(data.layers["counts"]).toarray(), values)


def test_old_h5ad(tmp_path):
    with h5py.File(tmp_path / "a.h5ad", "w") as file:
        file["X"], file["uns/kind_categories"] = COUNTS, np.array(["a", "b"], "S")
        file["obs"] = np.array(
            list(zip(SAMPLES, [0, 0, 0, 1, 1, -1])), [("index", "S5"), ("kind", "i1")]
        )
        file["var"] = np.array([(name,) for name in GENES], [("index", "S5")])
    assert_counts(table := read_table(tmp_path / "a.h5ad", truth="kind"))
    assert table.truth.tolist() == [*KINDS[:5], ""]
