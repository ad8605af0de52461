import anndata
import numpy as np
import pandas as pd
import pytest

from sparseclust_cli import InputError, read_table
from sparseclust_cli.analysis.reading import input_files
from sparseclust_cli.io.table import table_from

IDS, SYMBOLS = [f"ENSG0{j}.2" for j in range(4)], ["TP53", "", "MYC; MYCL", "ACTB"]
VALUES = np.random.default_rng(0).normal(size=(6, 4))
FRAME = pd.DataFrame(VALUES, [f"s{i}" for i in range(6)], IDS)
LABELS = ["TP53", IDS[1], "MYC", "ACTB"]
SHEET = pd.DataFrame({"Gene name": SYMBOLS, "length": [9, 8, 7, 6], "Gene stable ID": IDS})


def test_a_plain_table_has_an_empty_sheet():
    table = table_from(FRAME)
    assert (table.feature_sheet.shape, table.symbols) == ((4, 0), None)


def test_the_sheet_follows_the_features_that_remain():
    genes = FRAME.assign(**{IDS[0]: 1.0}).T.rename_axis("gene_id")
    genes.insert(0, "gene_name", SYMBOLS)
    table = table_from(genes, transpose=True)
    assert (table.symbols, list(table.feature_sheet.index)) == (LABELS[1:], IDS[1:])


@pytest.mark.parametrize(
    "text",
    [
        SHEET[::-1].to_csv(index=False),
        SHEET.replace(r"\.2$", "", regex=True).to_csv(sep="\t"),
        pd.concat([SHEET, SHEET.assign(length=1)]).to_csv(index=False),
        SHEET[["Gene stable ID", "Gene name"]].to_csv(index=False, header=False),
    ],
)
def test_a_sheet_is_joined_by_name(tmp_path, text):
    (tmp_path / "genes.csv").write_text(text)
    FRAME.to_csv(data := tmp_path / "x.csv")
    table = read_table(data, features="genes.csv")
    assert table.symbols == LABELS
    assert list(table.feature_sheet.get("length", SHEET["length"])) == [9, 8, 7, 6]
    assert tmp_path / "genes.csv" in input_files(data, {"features": "genes.csv"})


def test_a_sheet_of_other_features_is_refused():
    with pytest.raises(InputError, match="none of its names matches a feature"):
        table_from(FRAME, features=SHEET.iloc[:, :2])


def test_prose_is_no_symbol():
    sheet = pd.DataFrame({"Description": ["tumor protein p53"] * 4}, IDS)
    assert table_from(FRAME, features=sheet).symbols is None


def test_anndata_brings_its_sheet_and_embeddings(tmp_path):
    data = anndata.AnnData(FRAME)
    data.var["gene_symbols"], data.obsm["X_umap"] = SYMBOLS, VALUES[:, :2]
    data.write_h5ad(tmp_path / "a.h5ad")
    for table in (table_from(data, ignore="s1"), read_table(tmp_path / "a.h5ad", ignore="s1")):
        assert table.symbols == LABELS
        np.testing.assert_array_equal(table.embeddings["X_umap"], np.delete(VALUES[:, :2], 1, 0))
