"""Objects that R saved itself. `fixtures/reading/objects.R` wrote them."""

import lzma

import numpy as np
import pytest

from sparseclust_cli import InputError, read_table
from tests.support import FIXTURES

FOLDER = FIXTURES / "reading"
COUNTS = (np.arange(1, 25) * 7 % 11).reshape(6, 4)
NAMES = [f"s{i}" for i in range(1, 7)], [f"g{j}" for j in range(1, 5)]
CLASSES = [
    "ExpressionSet",
    "SummarizedExperiment",
    "SingleCellExperiment",
    "DGEList",
    "phyloseq",
    "Seurat",
]


@pytest.mark.parametrize("kind", [*CLASSES, "dgCMatrix", "ascii"])
def test_values_and_names(kind):
    table = read_table(FOLDER / f"{kind}.rds")
    np.testing.assert_array_equal(table.X, COUNTS)
    assert (table.samples, table.features) == NAMES


@pytest.mark.parametrize("kind", CLASSES)
def test_both_sheets_come_along(kind):
    table = read_table(FOLDER / f"{kind}.rds", truth="kind")
    assert (table.format, table.truth.tolist()) == (kind, list("bbbaaa"))
    np.testing.assert_array_equal(table.annotations["age"], [np.nan, 2, 3, 4, 5, 6])
    assert table.symbols == ["TP53", "g2", "MYC", "ACTB"]


@pytest.mark.parametrize(("kind", "layer"), [("SingleCellExperiment", "twice"), ("Seurat", "data")])
def test_single_cells_have_layers_and_embeddings(kind, layer):
    table = read_table(FOLDER / f"{kind}.rds", layer=layer, sparse=True)
    np.testing.assert_array_equal(table.X.toarray(), 2 * COUNTS)
    np.testing.assert_array_equal(table.embeddings["umap"], np.arange(1, 13).reshape(2, 6).T / 2)
    with pytest.raises(InputError, match="unknown layer"):
        read_table(FOLDER / f"{kind}.rds", layer="other")


def test_seurat_5_has_its_split_layers_joined():
    table = read_table(FOLDER / "Seurat5.rds", truth="kind")
    order = [table.samples.index(name) for name in NAMES[0]]
    np.testing.assert_array_equal(table.X[order], COUNTS)
    assert table.truth[order].tolist() == list("bbbaaa")
    assert table.symbols == ["TP53", "g2", "MYC", "ACTB"]


def test_an_object_that_cannot_be_read_is_named_with_its_export(tmp_path):
    (tmp_path / "cut.rds").write_bytes(lzma.decompress((FOLDER / "Seurat.rds").read_bytes())[:-30])
    for path, advice in (
        (FOLDER / "unreadable.rds", r"class DFrame.*write\.csv"),
        (tmp_path / "cut.rds", r"class Seurat.*write\.csv.*GetAssayData"),
    ):
        with pytest.raises(InputError, match=advice) as refusal:
            read_table(path)
        assert "damaged" not in str(refusal.value)
