import numpy as np

from sparseclust_cli import read_table
from tests.io.specimens import (
    TEXTS,
    write,
)


def test_plink_keeps_its_pedigree_and_fills_uncalled_genotypes(tmp_path):
    table = read_table(write(tmp_path / "a", TEXTS["PLINK"].replace("-9 0 ", "-9 NA ", 1)))
    assert np.argwhere(table.filled.toarray()).tolist() == [[0, 0]]
    np.testing.assert_array_equal(table.annotations["SEX"], [1, 2, np.nan] * 2)
