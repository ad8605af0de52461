import h5py
import numpy as np
import pytest
import scipy.io
from scipy import sparse

from sparseclust_cli import read_table
from tests.io.specimens import (
    COUNTS,
    GENES,
    assert_counts,
)


@pytest.mark.parametrize("stored", [COUNTS, COUNTS.T, sparse.csc_array(COUNTS * 1.0)])
def test_matlab(tmp_path, stored):
    variables = {"X": stored, "Y": np.repeat([1.0, 2.0], 3), "genes": np.array(GENES, object)}
    scipy.io.savemat(tmp_path / "a.mat", variables)
    assert_counts(table := read_table(tmp_path / "a.mat", truth="Y"), None)
    assert table.truth.tolist() == list("111222")


def test_matlab_7_3(tmp_path):
    with h5py.File(path := tmp_path / "a.mat", "w", userblock_size=512) as file:
        file["fea"], file["gnd"] = COUNTS.T, [[1, 1, 1, 2, 2, 2]]
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert_counts(table := read_table(path, truth="gnd"), None, None)
    assert table.truth.tolist() == list("111222")
