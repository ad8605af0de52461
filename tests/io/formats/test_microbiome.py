import zipfile

import h5py
import numpy as np
from scipy import sparse

from sparseclust_cli import read_table
from tests.io.specimens import (
    COUNTS,
    GENES,
    KINDS,
    METAPHLAN,
    SAMPLES,
    SPECIES,
    TEXTS,
    assert_counts,
    write,
)


def test_metaphlan_is_read_at_one_rank(tmp_path):
    assert_counts(read_table(path := write(tmp_path / "a", METAPHLAN)), features=SPECIES)
    assert read_table(path, layer="strain").features == ["t__SGB1"]


def test_biom_in_hdf5(tmp_path):
    with h5py.File(path := tmp_path / "a.biom", "w") as file:
        file["sample/ids"], file["sample/metadata/kind"] = np.array([SAMPLES, KINDS], "S")
        file["observation/ids"] = np.array(GENES, "S")
        file["observation/metadata/taxonomy"] = np.array([["k__B", "p__F", ""]] * 9, "S")
        for key in ("data", "indices", "indptr"):
            file[f"sample/matrix/{key}"] = getattr(sparse.csr_array(COUNTS), key)
    assert_counts(table := read_table(path, truth="kind"))
    assert (table.truth.tolist(), set(table.feature_sheet["taxonomy"])) == (KINDS, {"k__B; p__F"})


def test_a_qiime_artifact(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.qza", "w") as archive:
        archive.writestr("0a1b/VERSION", "QIIME 2")
        archive.writestr("0a1b/data/feature-table.biom", TEXTS["BIOM"])
    assert_counts(read_table(tmp_path / "a.qza"))
