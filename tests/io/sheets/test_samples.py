import numpy as np
import pandas as pd
import pytest

from sparseclust_cli import InputError, read_table
from sparseclust_cli.io.table import table_from

NAMES = ["1-a", "2-a", "3-b", "4-b", "5-c", "6-c"]
DATA = pd.DataFrame(np.random.default_rng(0).normal(size=(6, 3)), NAMES, list("uvw"))
KINDS = ["luminal A", "basal", "basal", "luminal A", "normal", "basal"]
SHEET = pd.DataFrame(
    {"kind": KINDS, "age": [50.5, 61, 47, 39, 58, 70]}, pd.Index(NAMES, name="sample")
)
SHUFFLED = SHEET.iloc[[3, 0, 5, 1, 4, 2]]
FORMS = {
    "plain": SHUFFLED.to_csv(),
    "names last": SHUFFLED.reset_index()[["age", "kind", "sample"]].to_csv(index=False),
    "R's short header": SHUFFLED.to_csv(index_label=False, sep=" "),
    "R's row numbers": SHUFFLED.reset_index().to_csv(),
    "R's names": SHUFFLED.rename(lambda name: "X" + name.replace("-", ".")).to_csv(),
    "German": SHUFFLED.to_csv(sep=";", decimal=","),
    "title": f"Our patients,,\n\n{SHUFFLED.to_csv()}",
    "QIIME": SHUFFLED.to_csv(sep="\t", index_label="#SampleID"),
    "files": SHUFFLED.rename(lambda name: f"run/{name}.bam").to_csv(),
}


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "sheet").write_text(text)
        return tmp_path / "sheet"

    return save


@pytest.mark.parametrize("form", FORMS)
def test_sheets_are_joined_by_name(saved, form):
    table = table_from(DATA, samples=saved(FORMS[form]), truth="kind", batch="kind")
    assert table.truth.tolist() == table.batch.tolist() == KINDS
    pd.testing.assert_frame_equal(
        table.annotations[["kind", "age"]], SHEET.astype({"kind": object})
    )
    assert not table.warnings


@pytest.mark.parametrize(
    "text",
    [
        SHUFFLED["kind"].to_csv(),
        SHUFFLED["kind"].to_csv(header=False, sep="\t"),
        SHUFFLED["kind"].to_frame().to_csv(index_label=False),
        SHUFFLED.rename(columns={"kind": "class"}).to_csv(),
        "\n".join(KINDS),
        pd.Series(KINDS, range(1, 7), name="x").to_csv(),
    ],
)
def test_truth_from_a_file(saved, text):
    assert table_from(DATA, truth=saved(text)).truth.tolist() == KINDS


@pytest.mark.parametrize("truth", [KINDS, np.array(KINDS), pd.Series(KINDS), SHUFFLED["kind"]])
def test_truth_from_python(truth):
    assert table_from(DATA, truth=truth).truth.tolist() == KINDS


def test_unmatched_names_are_listed():
    table = table_from(DATA, samples=SHUFFLED.rename({"2-a": "other"}), truth="kind")
    assert table.truth.tolist() == [KINDS[0], "", *KINDS[2:]]
    assert ["2-a" in table.warnings[0], "other" in table.warnings[1]] == [True, True]
    with pytest.raises(InputError, match="no batch for 1 sample: 2-a"):
        table_from(DATA, samples=SHUFFLED.drop("2-a"), batch="kind")


def test_an_ambiguous_spelling_matches_nothing():
    data = DATA.rename({"2-a": "1+a"})
    table = table_from(data, samples=SHEET.drop("2-a").rename({"1-a": "X1.a"}), truth="kind")
    assert table.truth.tolist() == ["", "", *KINDS[2:]]


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        (SHEET.set_axis(list("pqrstu")), "none of its names matches"),
        (pd.concat([SHEET, SHEET[:1].assign(age=1)]), "two rows that differ"),
    ],
)
def test_names_never_give_way_to_position(sheet, message):
    with pytest.raises(InputError, match=message):
        table_from(DATA, samples=sheet)


def test_annotations_follow_dropped_samples():
    data = DATA.assign(site=list("xyxyxy"))
    data.iloc[1, 0] = np.nan
    table = table_from(data, samples=SHUFFLED, batch="site", missing="drop-rows")
    assert table.batch.tolist() == list("xxyxy")
    assert table.annotations["age"].tolist() == [50.5, 47, 39, 58, 70]


def test_a_series_follows_a_frame_whose_numbered_rows_were_shuffled():
    data, truth, order = DATA.reset_index(drop=True), pd.Series(KINDS), [3, 0, 5, 1, 4, 2]
    assert table_from(data.iloc[order], truth=truth).truth.tolist() == truth[order].tolist()
    assert table_from(data, truth=truth[order]).truth.tolist() == KINDS


def test_levels_that_differ_only_in_spelling():
    table = table_from(DATA, truth=["\xe9", "e\u0301", "wt", "WT", "wt", "wt"])
    assert table.truth[0] == table.truth[1]
    assert "'WT' and 'wt'" in table.warnings[0]


@pytest.mark.parametrize("mark", "|;")
@pytest.mark.parametrize("place", [0, 1, 2])
def test_a_sheet_is_not_split_inside_a_column(saved, mark, place):
    sheet = SHUFFLED.assign(site="x")
    sheet.insert(place, heading := mark.join("TNM"), mark.join("201"))
    table = table_from(DATA, samples=saved(sheet.to_csv()), truth="kind")
    assert (table.truth.tolist(), set(table.annotations[heading])) == (KINDS, {mark.join("201")})


def test_repeated_names_are_joined_in_order_if_both_lists_are_the_same():
    twice = ["c1", "c2", "c3"] * 2
    data, sheet = DATA.set_axis(twice), SHEET.set_axis(pd.Index(twice, name="barcode"))
    assert table_from(data, samples=sheet, truth="kind").truth.tolist() == KINDS
    with pytest.raises(InputError, match="two samples of that name too"):
        table_from(data, samples=sheet[::-1])


def test_a_patient_that_repeats_does_not_take_the_place_of_the_row_names(tmp_path):
    (tmp_path / "t.csv").write_text(
        ",a,b,patient\ns1,1.5,2,P1\ns2,2.5,1,P1\ns3,0.5,4,P2\ns4,3.5,3,P2\n"
    )
    table = read_table(tmp_path / "t.csv")
    assert table.samples == ["s1", "s2", "s3", "s4"]
    assert table.annotations["patient"].tolist() == ["P1", "P1", "P2", "P2"]
