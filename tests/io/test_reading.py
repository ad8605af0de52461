import bz2
import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sparseclust_cli import InputError, read_table
from tests.support import FIXTURES

VALUES = (np.random.default_rng(0).normal(size=(12, 4)) * [1, 10, 3000, 1]).round(2)
SAMPLES = [f"Zoë_{i}" for i in range(12)]
FRAME = pd.DataFrame(VALUES, pd.Index(SAMPLES, name="sample"), ["TP53", "Größe", "c", "d"])
CSV = FRAME.to_csv(lineterminator="\n")
HEADER, *LINES = CSV.splitlines()


@pytest.fixture
def read(tmp_path):
    def from_content(content, **options):
        path = tmp_path / "table"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return from_content


def assert_clean(table):
    np.testing.assert_array_equal(table.X, VALUES)
    assert (table.samples, table.features) == (SAMPLES, list(FRAME.columns))


def grouped(frame, point, group):
    swap = str.maketrans({".": point, ",": group})
    return frame.map(lambda value: f"{value:,.2f}".translate(swap))


SAME_TABLE = {
    "plain": CSV,
    "tabs": FRAME.to_csv(sep="\t"),
    "pipes": FRAME.to_csv(sep="|"),
    "aligned": FRAME.reset_index().to_string(index=False),
    "decimal commas": FRAME.to_csv(sep=";", decimal=","),
    "spaces and decimal commas": FRAME.to_csv(sep=" ", decimal=","),
    "quoted decimal commas": FRAME.to_csv(decimal=","),
    "thousands": grouped(FRAME, ".", ",").to_csv(),
    "German thousands": grouped(FRAME, ",", ".").to_csv(sep=";"),
    "French thousands": grouped(FRAME, ",", "\u202f").to_csv(sep=";"),
    "R's short header": FRAME.to_csv(index_label=False, sep=" ", quoting=2),
    "R's short header, padded": "\n".join([HEADER.removeprefix("sample,") + ",", *LINES]),
    "empty corner": CSV.removeprefix("sample"),
    "BOM": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.encode("utf-16"),
    "UTF-16 without a mark": CSV.encode("utf-16-le"),
    "Windows": CSV.replace("\n", "\r\n").encode("cp1252"),
    "old Mac": CSV.replace("\n", "\r"),
    "gzip": gzip.compress(CSV.encode()),
    "bzip2": bz2.compress(CSV.encode()),
    "title": f"Run 7, plate 2\n\n{CSV}",
    "padded title": f"Expression,,,,\nExported,2024,,,\n,,,,\n{CSV}",
    "title above spaces": "Five words make this title\n" + FRAME.to_csv(sep=" "),
    "comments": f'# made by "a tool\n# a,b\n{CSV}# end\n',
    "title as wide as the header": f"Expression, run 3, lab B, 2024, plate 7\n{CSV}",
    "GEO": f"!Series_title,x\n!Sample_title,a,b,c,d\n!begin\n{CSV}!end\n",
    "each line in quotes": "\n".join(f'"{line}"' for line in (HEADER, *LINES)),
    "empty rows": "\n\n,,,,\n".join([HEADER, *LINES]),
    "trailing commas": "\n".join([HEADER, *(line + "," for line in LINES)]),
    "empty margin": "\n".join(f",{line},," for line in (HEADER, *LINES)),
    "units": "\n".join([HEADER, ",mg,cm,-,s", *LINES]),
    "units that are dashes": "\n".join([HEADER, ",-,-,-,-", *LINES]),
    "joined files": "\n".join([HEADER, *LINES[:5], HEADER, *LINES[5:]]),
    "total and footnote": f"{CSV}Total,1,2,3,4\n\nSource: our own lab,,,,\n",
    "Excel's hint": "sep=;\n" + FRAME.to_csv(sep=";"),
    "typographic minus": CSV.replace("-", "\u2212"),
    "spaces after commas": CSV.replace(",", ", "),
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_every_way_of_saving_gives_the_same_table(read, form):
    assert_clean(read(SAME_TABLE[form]))


@pytest.mark.parametrize("writer", ["to_parquet", "to_excel"])
def test_binary_formats(tmp_path, writer):
    path = tmp_path / "table.xlsx"  # The format comes from the bytes, not from this name.
    getattr(FRAME, writer)(path)
    assert_clean(read_table(path))


def test_zip_and_npy(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", CSV)
    assert_clean(read_table(tmp_path / "a.zip"))
    exact = np.random.default_rng(0).normal(size=(9, 3)) * [1e-200, 1, 1e200]
    np.save(tmp_path / "a.npy", exact)
    np.testing.assert_array_equal(read_table(tmp_path / "a.npy").X, exact)


@pytest.mark.parametrize("name", ["frame.rda", "matrix.rds"])
def test_r_data(name):
    # R: m <- matrix(c(1.5, 2, 4, 8, 7, 6.25), 3, dimnames = list(c("a", "b", "c"), c("g1", "g2")))
    table = read_table(FIXTURES / "reading" / name)
    assert table.X.tolist() == [[1.5, 8], [2, 7], [4, 6.25]]
    assert (table.samples, table.features) == (["a", "b", "c"], ["g1", "g2"])


def test_several_sheets_need_a_choice(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "a.xlsx") as book:
        (2 * FRAME).to_excel(book, sheet_name="old")
        FRAME.to_excel(book, sheet_name="new")
    with pytest.raises(InputError, match=r"old, new.*`sheet"):
        read_table(path)
    assert_clean(read_table(path, sheet="new"))


@pytest.mark.parametrize(
    "content",
    [
        FRAME.to_csv(header=False, index=False, sep=" "),
        FRAME.to_csv(header=False),
        pd.DataFrame(VALUES).to_csv(),
        pd.DataFrame(VALUES).to_csv(index=False),
        pd.DataFrame(VALUES, columns=range(2001, 2005)).to_csv(index=False),
        "# a b c d\n" + FRAME.to_csv(header=False, index=False, sep=" "),
    ],
)
def test_no_row_is_lost_or_gained_without_a_header_of_words(read, content):
    np.testing.assert_array_equal(read(content).X, VALUES)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("x\n1,5\n2,25\n7,5\n", [1.5, 2.25, 7.5]),
        ("1.5\n2\n-3\n", [1.5, 2, -3]),
        ("Data\nx\n4\n2\n9\n", [4, 2, 9]),
    ],
)
def test_one_column(read, content, expected):
    assert read(content).X.ravel().tolist() == expected


def test_transposed_file_with_annotations(read):
    genes = FRAME.T.rename_axis("gene")
    assert any("transpose=True" in note for note in read(genes.to_csv()).notes)
    assert not any("transpose=True" in note for note in read(CSV).notes)
    annotated = pd.concat([pd.DataFrame([["a", "b"] * 6], ["kind"], SAMPLES), genes])
    annotated.insert(0, "description", ["", "a kinase", "a kinase", "unknown", "a channel"])
    table = read(annotated.to_csv(), transpose=True, truth="kind")
    assert_clean(table)
    assert table.truth.tolist() == ["a", "b"] * 6


SHUFFLED = [907, 112, 5531, 48, 2210, 76, 311, 4002, 18, 655, 1290, 8]


@pytest.mark.parametrize(
    ("name", "ids", "position"),
    [
        ("patient_id", SHUFFLED, 0),
        ("patientID", SHUFFLED, 4),
        ("id", [1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6], 2),
        ("thing", sorted(SHUFFLED), 0),
        ("thing", range(101, 113), 3),
        ("thing", [f"{i:05d}" for i in SHUFFLED], 0),
    ],
)
def test_numeric_identifiers_become_names(read, name, ids, position):
    frame = FRAME.copy()
    frame.insert(position, name, list(ids))
    table = read(frame.to_csv(index=False))
    assert table.samples == [str(i) for i in ids]
    np.testing.assert_array_equal(table.X, VALUES)
    assert name in read(frame.to_csv(index=False), keep=name).features


def test_doubtful_first_column_is_refused_until_settled(read):
    content = FRAME.set_axis(pd.Index(SHUFFLED, name="income")).to_csv()
    with pytest.raises(InputError, match=r"'income'.*id_column=1.*id_column=.none"):
        read(content)
    assert read(content, id_column=1).features == list(FRAME.columns)
    assert read(content, id_column="none").features[0] == "income"


def test_counts_are_not_taken_for_identifiers(read):
    counts = np.random.default_rng(1).integers(100_000, size=(12, 30))
    np.testing.assert_array_equal(
        read(pd.DataFrame(counts).to_csv(header=False, index=False)).X, counts
    )


def test_numbers_above_counts_are_not_taken_for_a_sample(read):
    counts = np.random.default_rng(1).poisson(20, size=(12, 5))
    np.testing.assert_array_equal(read(pd.DataFrame(counts).to_csv(index=False)).X, counts)
    with pytest.raises(InputError, match="header=True"):
        read(pd.DataFrame(counts, columns=[7157, 672, 1956, 25, 4609]).to_csv(index=False))


def test_columns_are_set_aside_with_reasons(read):
    frame = FRAME.assign(
        flat=7, tissue="liver", nothing=np.nan, label=[0, 1] * 6, age=range(40, 64, 2)
    )
    table = read(frame.to_csv(), ignore="age")
    assert_clean(table)
    assert dict(table.set_aside) == {
        "flat": "constant",
        "tissue": "text",
        "nothing": "empty",
        "label": "classes",
        "age": "ignored",
    }


def with_cell(text):
    frame = FRAME.astype(object)
    frame.iloc[3, 1] = text
    return frame.to_csv()


@pytest.mark.parametrize(
    ("cell", "problem"),
    [("", "missing"), ("NA", "missing"), ("-Inf", "infinite"), ("<0.1", "not a number")],
)
def test_bad_cells_are_refused_by_row_and_column(read, cell, problem):
    with pytest.raises(
        InputError, match=rf"line 5 \('Zoë_3'\), column 3 \('Größe'\) is {problem}.*missing="
    ):
        read(with_cell(cell))


def test_bad_cells_can_be_dropped_or_filled(read):
    content = with_cell("oops")
    np.testing.assert_array_equal(
        read(content, missing="drop-rows").X, np.delete(VALUES, 3, axis=0)
    )
    np.testing.assert_array_equal(
        read(content, missing="drop-columns").X, np.delete(VALUES, 1, axis=1)
    )
    assert read(content, missing="impute").X[3, 1] == np.median(np.delete(VALUES[:, 1], 3))


@pytest.mark.parametrize(
    ("content", "message", "option", "first_value"),
    [
        ("a\tb\n1,234\t5\n2,500\t7\n12\t3\n", "`decimal", {"decimal": "."}, 1234),
        ("a;b\n1.234;5\n2.500;7\n12;3\n", "`decimal", {"decimal": ","}, 1234),
        (
            "образец,вес\nпервый,1.5\nвторой,2.5\n".encode("cp1251"),
            "`encoding",
            {"encoding": "cp1251"},
            1.5,
        ),
        ("x,2.5,3.5\n1.5,2.5,4.5\n2.5,1.5,0.5\n", "header=False", {"header": True}, 1.5),
    ],
)
def test_ambiguity_names_the_flag_that_settles_it(read, content, message, option, first_value):
    with pytest.raises(InputError, match=message):
        read(content)
    assert read(content, **option).X[0, 0] == first_value


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no data"),
        (CSV + "cut,1.5\n", "line 14 has 2 cells"),
        (CSV.replace("Zoë_2,", "Zoë_2,9,"), "line 4 has 6 cells"),
        (CSV.replace("Zoë_2,", '"Zoë_2,'), "line 4 has a quote"),
        (gzip.compress(CSV.encode())[:-20], "cut short"),
        (b"PAR1\x15 and then nonsense", "damaged"),
        (CSV.encode() + b"\xff", "line 14 is not valid utf-8"),
    ],
)
def test_broken_files_are_refused_with_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


def test_text_levels_for_categorical_methods(read):
    table = read("colour,size\nred,1\nblue,2\nred,2\nblue,7\n", categorical=True)
    assert table.X.tolist() == [[1, 1], [0, 2], [1, 2], [0, 7]]


CELLS = st.sampled_from(
    ["1", "2.5", "-3,1", "1e999", "", "NA", "id", "a b", '"', "#", "é", "0", "Total", "7%"]
)
TABLES = st.builds(
    lambda rows, delimiter: "\n".join(map(delimiter.join, rows)).encode(),
    st.integers(1, 4).flatmap(
        lambda w: st.lists(st.lists(CELLS, min_size=max(w - 1, 1), max_size=w), max_size=10)
    ),
    st.sampled_from(",;\t "),
)
DAMAGED = st.builds(
    lambda content, at, junk: content[:at] + junk + content[at + 1 :],
    st.sampled_from([CSV.encode(), gzip.compress(CSV.encode(), mtime=0), FRAME.to_parquet()]),
    st.integers(0, 400),
    st.binary(max_size=3),
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "transpose": st.booleans(),
        "header": st.booleans(),
        "categorical": st.booleans(),
        "truth": st.sampled_from(["id", 2]),
        "id_column": st.sampled_from(["none", 1]),
        "missing": st.sampled_from(["impute", "drop-rows", "drop-columns"]),
    },
)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@settings(max_examples=400)
@given(TABLES | DAMAGED | st.binary(max_size=40), OPTIONS)
def test_any_file_gives_a_sound_table_or_a_refusal(tmp_path, content, options):
    (tmp_path / "fuzz").write_bytes(content)
    try:
        table = read_table(tmp_path / "fuzz", **options)
    except InputError as error:
        assert str(error).startswith(f"{tmp_path / 'fuzz'}: ")
    else:
        assert table.X.shape == (len(table.samples), len(table.features))
        assert np.isfinite(table.X).all()


def test_a_formula_that_was_never_calculated_is_no_gap(tmp_path):
    FRAME.assign(d=["=1+1", *FRAME["d"][1:]]).to_excel(path := tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"is not a number \('=1\+1'\)"):
        read_table(path)
