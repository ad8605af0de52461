import numpy as np
import pandas as pd
import pytest

from sparseclust_cli import InputError
from sparseclust_cli.common.components import Components
from sparseclust_cli.io.table import table_from
from sparseclust_cli.studies.config.sources import Sources

RNG = np.random.default_rng(0)
LABORATORY = pd.DataFrame(
    RNG.normal([60, 27, 5.5, 1], [10, 4, 0.5, 0.2], (60, 4)).round(2),
    pd.Index([f"P{i}" for i in range(60)], name="patient"),
    ["age", "bmi", "hba1c", "creatinine"],
)
FINDINGS = {"sex": ["f", "m"] * 30, "pain": ["none", "mild", "severe", "mild"] * 15}
PATIENTS = LABORATORY.assign(**FINDINGS)


def test_text_columns_among_mixed_units_are_features():
    table = table_from(PATIENTS)
    assert table.levels == {"sex": ["f", "m"], "pain": ["mild", "none", "severe"]}
    assert table.X[:4, 4:].tolist() == [[0, 1], [1, 0], [0, 2], [1, 0]]
    assert (table.is_mixed, table.annotations) == (True, None)
    assert "categories='annotate'" in " ".join(table.notes)


@pytest.mark.parametrize(
    ("frame", "options"),
    [
        (PATIENTS, {"categories": "annotate"}),
        (PATIENTS, {"truth": "pain"}),
        (PATIENTS, {"annotate": ["pain", "elsewhere"]}),
        (PATIENTS.rename(columns={"pain": "class"}), {}),
        (pd.DataFrame(RNG.normal(8, 1, (60, 6))).assign(**FINDINGS), {}),
        (pd.DataFrame(RNG.lognormal(np.arange(80) / 8, 1, (60, 80))).assign(**FINDINGS), {}),
        (pd.DataFrame(RNG.poisson(2 ** np.arange(2, 14), (60, 12))).assign(**FINDINGS), {}),
    ],
)
def test_otherwise_they_are_annotations(frame, options):
    table = table_from(frame, **options)
    assert (table.levels, table.annotations["sex"].tolist()) == ({}, FINDINGS["sex"])


def test_a_lone_text_column_is_used_on_request():
    assert list(table_from(PATIENTS, batch="pain", categories="use").levels) == ["sex"]


def test_a_mixed_table_is_filled_unasked():
    frame = PATIENTS.copy()
    frame.iloc[0, 0], frame.iloc[2, 5] = np.nan, "NA"
    table = table_from(frame)
    assert np.argwhere(table.filled.toarray()).tolist() == [[0, 0], [2, 5]]
    assert (table.X[0, 0], table.X[2, 5]) == (frame["age"].median(), 0)
    assert table.levels["pain"] == ["mild", "none", "severe"]
    assert not any("Filled" in note for note in table.notes)
    with pytest.raises(InputError, match="not a number"):
        table_from(frame.assign(bmi=["<15", *frame["bmi"][1:]]))


@pytest.mark.parametrize("n_new", [1, 2])
@pytest.mark.parametrize("named", [True, False])
def test_new_patients_keep_their_levels(n_new, named):
    frame = PATIENTS[:n_new].iloc[:, ::-1].reset_index(drop=not named)
    table = table_from(frame, for_prediction=True, categories="use", missing="keep")
    assert table.features == list(PATIENTS.columns[::-1])
    assert table.levels["sex"] == ["f", "m"][:n_new]


def test_annotate_takes_numbers_and_names():
    table = table_from(LABORATORY.reset_index(), annotate=["age", "patient"])
    assert (table.samples, table.features) == (list(LABORATORY.index), list(LABORATORY)[1:])
    assert table.annotations["age"].tolist() == LABORATORY["age"].tolist()
    assert table.annotations["patient"].tolist() == table.samples


@pytest.mark.parametrize(
    ("values", "is_mixed"),
    [
        (LABORATORY.assign(smoker=[0, 1, 0] * 20), True),
        (LABORATORY.round().assign(smoker=[0, 1] * 30, creatinine=[1, 2, 3] * 20), True),
        (LABORATORY, False),
        (RNG.binomial(2, 0.3, (60, 40)), False),
        (RNG.binomial(1, 0.3, (60, 40)), False),
        (RNG.poisson(np.geomspace(0.05, 200, 40), (60, 40)), False),
        (np.column_stack([RNG.normal(size=(60, 80)), [0, 1] * 30]), False),
    ],
)
def test_which_numeric_tables_are_mixed(values, is_mixed):
    assert table_from(values).is_mixed == is_mixed


def test_a_few_genes_are_no_clinical_table():
    genes = LABORATORY.assign(rare=[0, 1, 0] * 20).T.rename_axis("gene_id")
    assert not table_from(genes).is_mixed
    with pytest.raises(InputError, match="is missing"):
        table_from(genes.mask(genes == genes.iloc[0, 0]))


def test_levels_that_differ_only_in_case_earn_a_warning():
    [warning] = table_from(PATIENTS.assign(sex=["F", *FINDINGS["sex"][1:]])).warnings
    assert "'F' and 'f'" in warning


def test_a_study_takes_no_text_and_fills_nothing_unasked(tmp_path):
    sources, frame = Sources(Components(tmp_path, {}), None), PATIENTS.assign(smoker=[0, 1] * 30)
    frame.to_csv(tmp_path / "whole.csv")
    assert sources.build({"file": "whole.csv"})[0].table.X.shape == (60, 5)
    frame.assign(age=[None, *frame["age"][1:]]).to_csv(tmp_path / "gap.csv")
    with pytest.raises(InputError, match="is missing"):
        sources.build({"file": "gap.csv"})
