"""What is filled in is marked, and the rule can be applied to new samples."""

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

from sparseclust_cli import InputError
from sparseclust_cli.io.table import table_from

VALUES = np.random.default_rng(0).normal(20, 1, (12, 5)).round(2)
FRAME = pd.DataFrame(VALUES, [f"s{i}" for i in range(12)], list("abcde"))


def changed(row, column, value):
    frame = FRAME.astype(object) if isinstance(value, str) else FRAME.copy()
    frame.iloc[row, column] = value
    return frame


def marked(table):
    return np.argwhere(table.filled.toarray()).tolist()


@pytest.mark.parametrize(
    ("missing", "rule", "summary"),
    [("impute", "median", np.nanmedian), ("lowest", "lowest", np.nanmin)],
)
def test_the_rule_has_a_value_for_every_feature(missing, rule, summary):
    whole = table_from(FRAME, missing=missing)
    assert (whole.filled, whole.fill_rule) == (None, rule)
    np.testing.assert_array_equal(whole.fill_values, summary(VALUES, axis=0))
    gapped = changed(3, 2, np.nan).assign(a=1.0)
    table = table_from(gapped, missing=missing)
    assert marked(table) == [[3, 1]]
    np.testing.assert_array_equal(table.fill_values, summary(gapped.to_numpy()[:, 1:], axis=0))
    assert table.X[3, 1] == table.fill_values[1]


def test_gaps_can_be_kept_but_text_cannot():
    table = table_from(changed(3, 2, -np.inf).assign(e=np.nan), missing="keep", for_prediction=True)
    assert table.features == list("abcde")
    np.testing.assert_array_equal(np.isnan(table.X), table.filled.toarray())
    assert table.filled.sum() == 13
    with pytest.raises(InputError, match="not a number"):
        table_from(changed(3, 2, "<LOD"), missing="keep")


@pytest.mark.parametrize("storage", [np.array, sparse.csr_array])
@pytest.mark.parametrize("code", [-999, 0, [9, -999]])
def test_a_declared_code_is_missing(storage, code):
    data = storage(changed(3, 2, np.ravel(code)[-1]).to_numpy())
    with pytest.raises(InputError, match="is missing"):
        table_from(data, missing_code=code, sparse=True)
    table = table_from(data, missing_code=code, missing="impute", sparse=True)
    assert marked(table) == [[3, 2]]
    assert table.X[3, 2] == np.median(np.delete(VALUES[:, 2], 3))


@pytest.mark.parametrize("transpose", [False, True])
@pytest.mark.parametrize("row", [0, 4, 11])
@pytest.mark.parametrize("missing", [None, "drop-columns", "impute"])
def test_an_empty_sample_keeps_its_row(transpose, row, missing):
    frame = changed(row, slice(None), np.nan)
    frame = frame.T.assign(notes=np.nan) if transpose else frame
    table = table_from(frame, transpose=transpose, missing=missing)
    assert table.samples == list(FRAME.index)
    assert marked(table) == [[row, j] for j in range(5)]
    with pytest.raises(InputError, match="is missing"):
        table_from(frame, transpose=transpose, missing="refuse")


def test_a_row_of_words_is_no_empty_sample():
    with pytest.raises(InputError, match="not a number"):
        table_from(changed(4, slice(None), "failed"))


def test_gaps_in_low_features_call_for_the_lowest_value():
    rng = np.random.default_rng(0)
    values = rng.normal(24, 2, 200) + rng.normal(size=(20, 200))
    for gaps, advice, other in (
        (values < 21, "lowest", "impute"),
        (rng.random(values.shape) < 0.1, "impute", "lowest"),
    ):
        with pytest.raises(InputError, match=f"missing='{advice}'") as refusal:
            table_from(np.where(gaps, np.nan, values))
        assert other not in str(refusal.value)
