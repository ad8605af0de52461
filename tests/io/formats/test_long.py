import numpy as np
import pandas as pd
import pytest

from sparseclust_cli import InputError
from sparseclust_cli.io.table import table_from
from tests.io.specimens import (
    COUNTS,
    LONG,
)


def test_long_tables_with_absent_and_repeated_pairs():
    table = table_from(LONG[LONG["count"] > 0].reset_index(drop=True))
    np.testing.assert_array_equal(table.X[:, np.argsort(table.features)], COUNTS)
    with pytest.raises(InputError, match="is missing"):
        table_from(LONG.iloc[:-1])
    again = pd.concat([LONG, LONG.iloc[[1]].assign(count=5)], ignore_index=True)
    with pytest.raises(InputError, match="repeats='sum'"):
        table_from(again)
    assert table_from(again, repeats="sum").X[0, 1] == COUNTS[0, 1] + 5


def test_two_factors_and_a_measurement_are_not_long():
    frame = pd.DataFrame(
        {"species": list("abc") * 20, "sex": list("mf") * 30, "mass": np.arange(60) / 7}
    )
    assert table_from(frame).X.shape == (60, 1)


def test_a_long_table_with_replicates_is_still_long():
    twice = pd.concat([LONG, LONG.assign(count=LONG["count"] + 2)], ignore_index=True)
    twice = twice.rename(columns={"cell": "cell_type"})
    with pytest.raises(InputError, match="repeats='sum'"):
        table_from(twice)
    np.testing.assert_array_equal(table_from(twice, long=True, repeats="mean").X, COUNTS + 1)
