import h5py
import numpy as np
import pytest
from scipy import sparse

from sparseclust_cli import read_table
from tests.io.specimens import (
    COUNTS,
    GENES,
    IDS,
    KINDS,
    SAMPLES,
    assert_counts,
)


@pytest.mark.parametrize("may_be_sparse", [True, False])
def test_loom(tmp_path, may_be_sparse):
    with h5py.File(path := tmp_path / "a.loom", "w") as file:
        file["matrix"], file["layers/spliced"] = COUNTS.T, COUNTS.T * (COUNTS.T > 45)
        file["row_attrs/Gene"], file["row_attrs/Accession"] = np.array([GENES, IDS], "S")
        file["col_attrs/CellID"], file["col_attrs/kind"] = np.array([SAMPLES, KINDS], "S")
        file["col_attrs/X_umap"] = COUNTS[:, :2]
    assert_counts(table := read_table(path, truth="kind", sparse=may_be_sparse))
    assert (table.truth.tolist(), list(table.embeddings)) == (KINDS, ["X_umap"])
    spliced = read_table(path, layer="spliced", sparse=may_be_sparse, for_prediction=True).X
    assert sparse.issparse(spliced) == may_be_sparse
    np.testing.assert_array_equal(sparse.csr_array(spliced).toarray(), COUNTS * (COUNTS > 45))
