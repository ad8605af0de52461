import io

import h5py
import numpy as np
import pytest
import scipy.io
from scipy import sparse

from sparseclust_cli import read_table
from sparseclust_cli.analysis.reading import input_files
from tests.io.specimens import (
    COUNTS,
    GENES,
    IDS,
    SAMPLES,
    assert_counts,
    write,
)

WITH_ANTIBODY = sparse.csc_array(np.vstack([COUNTS.T, np.arange(6) + 500]))
TYPES = ["Gene Expression"] * 9 + ["Antibody Capture"]


@pytest.mark.parametrize(("prefix", "suffix"), [("", ""), ("", ".gz"), ("GSM1_wt_", ".gz")])
def test_10x_folder(tmp_path, prefix, suffix):
    scipy.io.mmwrite(text := io.BytesIO(), WITH_ANTIBODY)
    matrix = write(tmp_path / f"{prefix}matrix.mtx{suffix}", text.getvalue().decode())
    assert read_table(matrix).X.shape == (6, 10)
    write(tmp_path / f"{prefix}barcodes.tsv{suffix}", "\n".join(SAMPLES))
    rows = zip([*IDS, "CD3"], [*GENES, "CD3"], TYPES)
    write(tmp_path / f"{prefix}features.tsv{suffix}", "\n".join(map("\t".join, rows)))
    assert_counts(read_table(matrix))
    assert_counts(table := read_table(tmp_path, sparse=True))
    assert isinstance(table.X, sparse.csr_array)
    assert read_table(tmp_path, feature_type="antibody").features == ["CD3"]


@pytest.mark.parametrize("version", [2, 3])
def test_10x_hdf5(tmp_path, version):
    stored = WITH_ANTIBODY if version == 3 else sparse.csc_array(COUNTS.T)
    names = {
        2: {"genes": IDS, "gene_names": GENES},
        3: {
            "features/id": [*IDS, "c"],
            "features/name": [*GENES, "c"],
            "features/feature_type": TYPES,
        },
    }
    with h5py.File(tmp_path / "a.h5", "w") as file:
        group = file.create_group("matrix" if version == 3 else "GRCh38")
        for key in ("data", "indices", "indptr", "shape"):
            group[key] = np.array(getattr(stored, key), np.int64)
        for key, words in (names[version] | {"barcodes": SAMPLES}).items():
            group[key] = np.array(words, "S")
    assert_counts(read_table(tmp_path / "a.h5"))
    (tmp_path / "raw_feature_bc_matrix").mkdir()
    scipy.io.mmwrite(tmp_path / "raw_feature_bc_matrix" / "matrix.mtx", WITH_ANTIBODY)
    (tmp_path / "a.h5").rename(tmp_path / "filtered_feature_bc_matrix.h5")
    assert_counts(read_table(tmp_path))


@pytest.mark.parametrize(
    "filtered", ["filtered_feature_bc_matrix", "outs/filtered", "filtered/hg19"]
)
def test_the_filtered_matrix_comes_before_the_raw_one(tmp_path, filtered):
    for place, values in (("a_raw_matrix", COUNTS[:3]), (filtered, COUNTS)):
        (tmp_path / place).mkdir(parents=True)
        scipy.io.mmwrite(tmp_path / place / "matrix.mtx", sparse.csc_array(values.T))
    assert_counts(read_table(tmp_path), None, None)
    assert input_files(tmp_path, {}) == [tmp_path, tmp_path / filtered / "matrix.mtx"]
