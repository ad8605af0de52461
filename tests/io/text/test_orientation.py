"""Names turn a table, shape only earns a caution, and the flags overrule both."""

import numpy as np
import pandas as pd
import pytest
from sklearn.datasets import load_breast_cancer

from sparseclust_cli import read_table
from sparseclust_cli.io.table import table_from

VALUES = np.random.default_rng(0).normal(8, 1, (8, 6)).round(2)


def frame(corner="", side="x{}y", top="u{}v"):
    rows = [side.format(i + 1) for i in range(8)] if isinstance(side, str) else side
    columns = [top.format(j + 1) for j in range(6)]
    return pd.DataFrame(VALUES, pd.Index(rows, name=corner), columns)


@pytest.mark.parametrize(
    "names",
    [
        *(
            {"corner": corner}
            for corner in ("gene_id", "Gene Symbol", "Protein.Group", "clade_name")
        ),
        {"corner": "OTU", "side": "{}"},
        {"side": "ENSMUSG0000000000{}.4"},
        {"side": "20000{}_s_at"},
        {"side": "cg0000002{}"},
        {"side": "k__Bacteria;p__P{}"},
        {
            "side": [
                "P04637",
                "Q9Y6K9",
                "O15111",
                "A0A075B6I0",
                "P01624;P01625",
                "Q13485-2",
                "P60709",
                "P0DPI2",
            ]
        },
        {"side": ["TP53", "ACTB", "RPL13", "ZNF12", "A1BG", "CD4", "XIST", "MYC"]},
        {"top": "AAACCTGAGCGTAGTG-{}"},
        {"top": "TCGA-A1-A0S{}-01", "corner": "sample"},
    ],
    ids=str,
)
def test_names_show_that_features_are_in_rows(tmp_path, names):
    frame(**names).to_csv(path := tmp_path / "a.csv")
    for table in (read_table(path), table_from(frame(**names))):
        np.testing.assert_array_equal(table.X, VALUES.T)
        assert "Features are in rows, since" in " ".join(table.notes)
        assert not table.warnings
    np.testing.assert_array_equal(read_table(path, transpose=False).X, VALUES)


@pytest.mark.parametrize(
    "names",
    [
        {},
        {"side": "P0000{}"},
        {"corner": "Probe", "side": "Probe {}", "top": "S{}"},
        {"corner": "gene_id", "side": "wt{}", "top": "ENSG0000{}"},
        {"corner": "gene", "side": ["TP53", "KRAS", "EGFR", "TP53"] * 2},
        {"side": "TCGA-A1-A0S{}-01"},
        {"top": "s{}"},
    ],
    ids=str,
)
def test_other_names_leave_it_as_it_is(names):
    np.testing.assert_array_equal(table_from(frame(**names)).X, VALUES)


def test_a_measurement_called_protein_turns_nothing():
    food = frame().reset_index(drop=True).rename(columns={"u1v": "protein"})
    assert table_from(food).features[0] == "protein"


def test_a_column_of_classes_says_that_the_rows_are_clustered():
    genes = frame("gene_id").assign(family=list("abababab"))
    assert table_from(genes, truth="family").X.shape == (8, 6)


def test_a_turned_table_keeps_its_row_of_classes_and_drops_its_lengths(tmp_path):
    genes = frame("gene_id").assign(length=range(900, 908))
    top = pd.DataFrame([[*"aaabbb", ""]], pd.Index(["kind"], name="gene_id"), genes.columns)
    pd.concat([top, genes]).to_csv(path := tmp_path / "a.csv")
    table = read_table(path, truth="kind")
    np.testing.assert_array_equal(table.X, VALUES.T)
    assert (table.truth.tolist(), list(table.feature_sheet)) == (list("aaabbb"), ["length"])


def test_shape_alone_earns_a_caution_unless_the_columns_are_measurements():
    tall = np.random.default_rng(0).normal(8, 2, (600, 12))
    [warning] = table_from(tall).warnings
    assert "pass `transpose=True" in warning
    assert not table_from(load_breast_cancer(as_frame=True).data).warnings


def test_a_needless_transpose_earns_a_caution():
    [warning] = table_from(frame(top="ENSG0000{}"), transpose=True).warnings
    assert "drop `transpose=True" in warning


def test_the_names_may_stand_last():
    genes = frame("gene_id").reset_index().iloc[:, ::-1]
    np.testing.assert_array_equal(table_from(genes).X, VALUES.T[::-1])
