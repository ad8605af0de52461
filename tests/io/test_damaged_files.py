"""A file that is cut, mangled or absurd gives a sound table or a clear refusal, and loses no row."""

import io
import lzma
import random
import struct

import numpy as np
import openpyxl
import pytest
import scipy.io
from scipy import sparse

from sparseclust_cli import InputError, read_table
from sparseclust_cli.common import memory
from sparseclust_cli.io.text import lines
from tests.io.specimens import (
    BY_GENE,
    COUNTS,
    GENES,
    METAPHLAN,
    PROTEOMICS,
    SAMPLES,
    TEXTS,
    assert_counts,
)
from tests.support import FIXTURES

CSV = BY_GENE.T.to_csv()
scipy.io.mmwrite(MTX := io.BytesIO(), sparse.csc_array(COUNTS.T))
ARFF = "@relation r\n@attribute a real\n@attribute b real\n@attribute y {no,yes}\n@data\n"
ARFF += "1,2,yes\n{0 3, 1 1}\n4,7,no\n5,3,yes\n"
CLS = "6 2 1\n# aa bb\naa aa aa bb bb bb\n"
SHEET = "sample,kind,age\n" + "".join(
    f"{name},k{i % 2},{40 + i}\n" for i, name in enumerate(SAMPLES)
)
SPECIMENS = {
    **{name: text.encode() for name, text in (TEXTS | PROTEOMICS).items()},
    "CSV": CSV.encode(),
    "MetaPhlAn": METAPHLAN.encode(),
    "ARFF": ARFF.encode(),
    "Matrix Market": MTX.getvalue(),
    "Seurat": lzma.decompress((FIXTURES / "reading" / "Seurat.rds").read_bytes()),
    "phyloseq": lzma.decompress((FIXTURES / "reading" / "phyloseq.rds").read_bytes()),
}
#: Files that go with the data, and the option that names each.
COMPANIONS = {"truth": CLS, "samples": SHEET, "features": BY_GENE.to_csv()}
JUNK = [
    b'"',
    b"\n",
    b"\t",
    b",",
    b"#",
    b" ",
    b"-",
    b"\0",
    b"\xff",
    b"NA",
    b"1e999",
    b"9" * 5000,
    b"\r",
    b"",
]
OPTIONS = [{}, {}, {"missing": "impute"}, {"transpose": False}, {"for_prediction": True}]


@pytest.fixture
def read(tmp_path):
    def from_content(content, **options):
        (tmp_path / "file").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(tmp_path / "file", **options)

    return from_content


def mutated(content, rng):
    at, rows = rng.randrange(len(content)), content.splitlines(keepends=True)
    row = rng.randrange(len(rows))
    return rng.choice(
        [
            content[:at],
            content[:at] + rng.choice(JUNK) + content[at + rng.randrange(4) :],
            content[:at] + rng.randbytes(1) + content[at + 1 :],
            b"".join(rows[:row] + rows[row + 1 :]),
            b"".join(rows[: row + 1] + rows[row:]),
            b"".join(rows[: row + 1]),
        ]
    )


def assert_sound_or_refused(read, content, **options):
    try:
        table = read(content, **options)
    except InputError as error:
        assert len(str(error)) < 2000
        return
    assert table.X.shape == (len(table.samples), len(table.features))
    assert len(table.feature_sheet) == len(set(table.features)) == len(table.features)
    assert np.isfinite(table.X).all()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("format", SPECIMENS)
def test_mutated_data(read, format, n_mutations=25):
    rng = random.Random(format)
    for _ in range(n_mutations):
        assert_sound_or_refused(read, mutated(SPECIMENS[format], rng), **rng.choice(OPTIONS))


@pytest.mark.parametrize("option", COMPANIONS)
def test_mutated_companions(read, tmp_path, option, n_mutations=25):
    rng = random.Random(option)
    for _ in range(n_mutations):
        (tmp_path / "other").write_bytes(mutated(COMPANIONS[option].encode(), rng))
        assert_sound_or_refused(read, CSV, **{option: "other"})


@pytest.mark.parametrize("part_bytes", [1, 2**22])
@pytest.mark.parametrize("name", ["wt1\n#2 repeat", 'a "b"\n\nc', "a\n" * 9 + "b", "#1", "x, y"])
def test_valid_quoting_loses_no_sample(read, monkeypatch, name, part_bytes):
    monkeypatch.setattr(lines, "_PART_BYTES", part_bytes)
    table = read(BY_GENE.T.rename({"wt1": name}).to_csv(), delimiter=",")
    assert_counts(table, [SAMPLES[0], name.replace("\n\n", "\n"), *SAMPLES[2:]])
    assert not table.warnings


def test_stray_quotes_lose_no_sample(read):
    assert_counts(table := read(CSV.replace("wt1", '"wt1').replace("wt3", 'wt3"')))
    assert "quotes on lines 3 and 5" in table.warnings[0]
    with pytest.raises(InputError, match="line 6 has a quote that is never closed"):
        read(CSV.replace("wt4", '"wt4'))


@pytest.mark.parametrize(
    "content",
    [
        (BY_GENE + 100).T.to_csv()[:-2],
        TEXTS["GCT 1.2"][:-2],
        TEXTS["GEO series matrix"].rsplit("\n", 3)[0] + "\n",
        MTX.getvalue()[:-2],
        ARFF[:-2],
        TEXTS["merged counts"] + "Abc9\tAB",
    ],
    ids=["CSV", "GCT", "GEO", "Matrix Market", "ARFF", "among the names"],
)
def test_a_cut_download_earns_a_warning(read, content):
    [warning] = read(content).warnings
    assert "cut short" in warning


def test_a_whole_table_needs_no_last_line_break(read):
    assert not read((BY_GENE + 100).T.to_csv()[:-1]).warnings


def test_cut_companions(read, tmp_path):
    (tmp_path / "a.cls").write_text(CLS[:-2])
    with pytest.raises(InputError, match="cut short"):
        read(CSV, truth="a.cls")
    (tmp_path / "classes").write_text("\n".join(["normal", "tumour"] * 3)[:-2])
    assert "cut short" in read(CSV, truth="classes").warnings[0]
    (tmp_path / "sheet").write_text(
        "sample,kind\n" + "\n".join(f"{s},tumour" for s in SAMPLES)[:-2]
    )
    assert "cut short" in read(CSV, samples="sheet").warnings[0]
    (tmp_path / "matrix.mtx").write_bytes(MTX.getvalue())
    (tmp_path / "features.tsv").write_text(
        "\n".join(f"E{g}\t{g}\tGene Expression" for g in GENES)[:-3]
    )
    with pytest.raises(InputError, match=r"features\.tsv is cut short"):
        read_table(tmp_path)


def test_one_cut_file_in_a_folder_earns_a_warning(tmp_path):
    for name in SAMPLES:
        text = BY_GENE[name].to_csv(sep="\t", header=False)
        (tmp_path / f"{name}.txt").write_text(text[:-2] if name == "wt2" else text)
    assert "wt2.txt may be cut short" in read_table(tmp_path).warnings[0]


@pytest.mark.parametrize("dates", [["2-Sep", "1-Mar"], ["2020-09-02 00:00:00", "02.09.2020"]])
def test_genes_that_became_dates_earn_a_warning(read, dates):
    [warning] = read(BY_GENE.set_axis([*dates, *GENES[2:]]).to_csv(), transpose=True).warnings
    assert "made dates of 2 names" in warning


def test_one_freak_line_is_blamed(read):
    with pytest.raises(InputError, match="line 8 has 30,001 cells where most rows have 10"):
        read(CSV + "," * 30_000 + "1\n")


def test_a_table_is_refused_before_it_fills_the_memory(read, monkeypatch):
    monkeypatch.setattr(memory, "available_memory", lambda: 2 * 10**8)
    monkeypatch.setattr(lines, "_PART_BYTES", 2**12)
    with pytest.raises(InputError, match=r"in 1,000,000 rows would need about 0\.5 GB"):
        read("1,2,3,4\n" * 10**6)


def test_a_workbook_is_not_stretched_by_its_last_cell(tmp_path):
    BY_GENE.T.to_excel(path := tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(path)
    book.active["XFD1048576"].font = openpyxl.styles.Font(bold=True)
    book.save(path)
    assert_counts(read_table(path))
    book.active["XFD1048576"] = "x"
    book.save(path)
    with pytest.raises(InputError, match="line 1048576 has 16,384 cells"):
        read_table(path)


def matlab_bytes():
    scipy.io.savemat(file := io.BytesIO(), {"X": COUNTS * 1.0})
    return file.getvalue()


def test_a_matlab_file_that_crashes_scipy_is_refused(read):
    doubles = struct.pack("<2i", 9, COUNTS.size * 8)
    with pytest.raises(InputError, match="damaged"):
        read(matlab_bytes().replace(doubles, struct.pack("<2i", 0, COUNTS.size * 8)))


def test_a_matlab_string_does_not_hide_the_matrix(read):
    def element(kind, content):
        return struct.pack("<2i", kind, len(content)) + content.ljust(
            -len(content) // 8 * -8, b"\0"
        )

    flags = element(6, struct.pack("<2i", 17, 0))  # The class of an opaque object.
    words = b"".join(element(1, word) for word in (b"genes", b"MCOS", b"string"))
    table = read(matlab_bytes() + element(14, flags + words + element(14, b"")))
    assert_counts(table, None, None)
    assert "cellstr" in table.notes[-1]
