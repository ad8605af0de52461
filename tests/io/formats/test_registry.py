"""Each format, written as its producer writes it, gives back the counts that went in."""

import csv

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
    KINDS,
    PROTEOMICS,
    TEXTS,
    UPRIGHT,
    assert_counts,
    described,
    write,
)


@pytest.mark.parametrize("suffix", ["txt", "gz"])
@pytest.mark.parametrize("format", TEXTS)
def test_text_formats_need_no_flag(tmp_path, format, suffix):
    path = write(tmp_path / f"data.{suffix}", TEXTS[format])
    assert_counts(table := read_table(path))
    assert (table.format, table.warnings) == (format, [])
    assert_counts(read_table(path, transpose=format not in UPRIGHT))


@pytest.mark.parametrize("format", ["GEO series matrix", "GCT 1.3", "NanoString", "Orange", "BIOM"])
def test_a_format_brings_its_own_sample_sheet(tmp_path, format):
    assert read_table(write(tmp_path / "a", TEXTS[format]), truth="kind").truth.tolist() == KINDS


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "%%MatrixMarket matrix coordinate real general\n9000000000 9000000000 1\n1 1 1\n",
            "cannot be right",
        ),
        ("%%MatrixMarket matrix coordinate real general\n9 9 9000000000\n1 1 1\n", "cut short"),
        (TEXTS["GCT 1.2"].replace("9\t6", "9000000000\t6", 1), "declares 9,000,000,000"),
        ("##fileformat=VCFv4.2\n", "VCF.*plink"),
        ("^SERIES = GSE1\n", "SOFT.*series matrix"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_table(write(tmp_path / "a", text))


def test_repeated_genes_are_told_apart_in_any_order():
    frame = described(gene_id=IDS).set_axis(pd.Index(["A", "A", *GENES[2:]], name="gene"))
    for rows in (frame, frame[::-1]):
        table = table_from(rows, transpose=True, id_column="gene")
        np.testing.assert_array_equal(table.X[:, table.features.index("A (ENSG1)")], COUNTS[:, 1])


def test_one_new_sample_keeps_every_feature(tmp_path):
    table = read_table(write(tmp_path / "a", BY_GENE.T[:1].to_csv()), for_prediction=True)
    assert (table.X.tolist(), table.features) == ([COUNTS[0].tolist()], GENES)


@pytest.mark.parametrize("format", sorted(set(TEXTS) - {"BIOM"}))
@pytest.mark.parametrize("saved_as", ["xlsx", "csv"])
def test_text_formats_survive_a_spreadsheet(tmp_path, format, saved_as):
    delimiter = {"PLINK": " ", "NanoString": ",", "long table": ","}.get(format, "\t")
    rows = csv.reader(TEXTS[format].splitlines(), delimiter=delimiter)
    cells = pd.DataFrame(dict(enumerate(row)) for row in rows)
    path = tmp_path / f"again.{saved_as}"
    if saved_as == "xlsx":
        cells.to_excel(path, header=False, index=False)
    else:
        cells.to_csv(path, sep=";", header=False, index=False, lineterminator="\r\n")
    assert_counts(table := read_table(path))
    assert table.format == format


@pytest.mark.parametrize("format", [*PROTEOMICS, "PLINK"])
def test_headings_may_change_their_case_and_order(tmp_path, format):
    path = write(
        tmp_path / "a",
        (PROTEOMICS | TEXTS)[format].replace(" ", " " if format in PROTEOMICS else "\t"),
    )
    table = table_from(pd.read_csv(path, sep="\t").iloc[:, ::-1].rename(columns=str.lower))
    assert table.format == format
    np.testing.assert_array_equal(
        np.sort(table.X, axis=None), np.sort(read_table(path).X, axis=None)
    )


@pytest.mark.parametrize(
    ("headings", "format"),
    [
        (["Index", "NumberPSM", "MaxPepProb", "ReferenceIntensity"], "FragPipe TMT"),
        (["SNP", "CHR", "(C)M", "POS", "COUNTED", "ALT"], "PLINK"),
    ],
)
def test_numbers_that_describe_the_features_are_no_samples(headings, format):
    table = table_from(described(**dict.fromkeys(headings[1:], range(9))).rename_axis(headings[0]))
    assert_counts(table)
    assert table.format == format
