import numpy as np
import pytest
from scipy import sparse

from sparseclust_cli import InputError, read_table
from sparseclust_cli.io.table import table_from


def test_an_array_has_no_column_of_names(tmp_path):
    counts = np.random.default_rng(0).poisson(2, (20, 30))
    counts[:, 0] = np.random.default_rng(0).permutation(900)[:20]
    np.save(tmp_path / "a.npy", counts)
    np.testing.assert_array_equal(read_table(tmp_path / "a.npy").X, counts)


@pytest.mark.parametrize("storage", [np.array, sparse.csr_array])
def test_minus_infinity_is_the_lowest_value(storage):
    logged = storage([[-np.inf, 1], [8, -np.inf], [9, 3], [10, 5]])
    with pytest.raises(InputError, match="missing='lowest'") as refusal:
        table_from(logged, sparse=True)
    assert "impute" not in str(refusal.value)
    for rule in ("lowest", "impute"):
        filled = table_from(logged, missing=rule, sparse=True).X
        assert (filled[0, 0], filled[1, 1], logged[0, 0]) == (1, 1, -np.inf)
