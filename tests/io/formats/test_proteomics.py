import numpy as np
import pandas as pd
import pytest

from sparseclust_cli import InputError, read_table
from sparseclust_cli.io.table import table_from
from tests.io.specimens import (
    BY_GENE,
    COUNTS,
    GENES,
    IDS,
    PROTEOMICS,
    SAMPLES,
    tabs,
    write,
)


def test_maxquant(tmp_path):
    frame = pd.concat(
        [BY_GENE.add_prefix("LFQ intensity "), 2 * BY_GENE.add_prefix("iBAQ ")], axis=1
    )
    frame = frame.assign(
        **{
            "iBAQ peptides": 3,
            "Reverse": ["+"] + [""] * 8,
            "Potential contaminant": [""] * 8 + ["+"],
        }
    )
    path = write(tmp_path / "proteinGroups.txt", tabs(frame, "Protein IDs"))
    table, kept = read_table(path), COUNTS[:, 1:8]
    assert (table.samples, table.features) == (SAMPLES, GENES[1:8])
    halves = np.where(kept > 0, kept, np.inf).min(axis=0) / 2
    np.testing.assert_array_equal(table.X, np.where(kept > 0, kept, halves))
    np.testing.assert_array_equal(read_table(path, layer="ibaq").X, 2 * table.X)
    with pytest.raises(InputError, match=r"is missing.*missing='lowest'"):
        read_table(path, missing="refuse")


@pytest.mark.parametrize("format", PROTEOMICS)
def test_proteomics_takes_one_family_and_knows_its_gaps(tmp_path, format):
    table = read_table(path := write(tmp_path / "a", PROTEOMICS[format]))
    assert (table.format, table.samples, table.features) == (format, SAMPLES, GENES)
    halves = np.where(COUNTS > 0, COUNTS, np.inf).min(axis=0) / 2
    np.testing.assert_array_equal(table.X, np.where(COUNTS > 0, COUNTS, halves))
    np.testing.assert_array_equal(table.filled.toarray(), COUNTS == 0)
    np.testing.assert_array_equal(table.fill_values, halves)
    assert (table.fill_rule, table.zeros_are_missing) == ("half lowest", True)
    assert IDS in table.feature_sheet.T.to_numpy().tolist()
    np.testing.assert_array_equal(np.isnan(read_table(path, missing="keep").X), COUNTS == 0)


def test_spectral_counts_of_zero_are_measurements(tmp_path):
    table = read_table(write(tmp_path / "a", PROTEOMICS["FragPipe"]), layer="spectral count")
    np.testing.assert_array_equal(table.X, COUNTS + 21)
    assert not table.zeros_are_missing


def test_silac_has_no_sums_for_samples():
    names = ["L ctrl", "H ctrl", "L drug", "H drug", "L", "H", "ctrl", "drug"]
    frame = pd.DataFrame(np.arange(1, 73).reshape(9, 8), pd.Index(GENES, name="Protein IDs"), names)
    assert table_from(frame.add_prefix("Intensity ")).samples == names[:4]
