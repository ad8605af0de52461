"""Annotations and survival against the clusters."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from sparseclust_cli import InputError, analyse
from sparseclust_cli.analysis.statistics.associations import Annotation, against_clusters, holm
from sparseclust_cli.analysis.statistics.survival import Outcomes
from tests.support import FIXTURES


def result_of(values, labels, subjects=None):
    values = np.asarray(values)
    annotation = Annotation("a", values if values.dtype.kind == "f" else values.astype(str))
    return against_clusters(annotation, np.asarray(labels), subjects, np.arange(len(values)), 0)


def samples_of(counts):
    """The index along each axis, for every sample of a table of counts."""
    counts = np.asarray(counts)
    return np.repeat(np.argwhere(counts >= 0), counts.ravel(), axis=0).T


@pytest.fixture(scope="module")
def study(cohort):
    frame, kinds = cohort(36)
    rng = np.random.default_rng(1)
    columns = {"kind": np.array(list("abc"))[kinds], "age": rng.normal(60, 9, 36)}
    columns |= {"plate": rng.permutation(list("xy") * 18), "weight": rng.normal(70, 9, 36)}
    columns |= {"time": rng.exponential(1 + 5 * kinds), "dead": rng.random(36) < 0.8}
    return frame, pd.DataFrame(columns, frame.index)


def fit(frame, sheet, **options):
    return analyse(
        frame, 3, method="kmeans", transform="auto", samples=sheet, resamples=0, **options
    )


def test_survival_is_that_of_r():
    r = json.loads((FIXTURES / "survdiff.json").read_text())
    outcomes = Outcomes(
        np.array(r["time"], float), np.array(r["event"], bool), np.array(r["group"]), 3
    )
    test, (observed, expected, _) = outcomes.log_rank(), outcomes.against_expected()
    assert [test.statistic, test.p_value, test.df] == pytest.approx([*r["chisq"], *r["p"], 2])
    assert [*observed, *expected] == pytest.approx(r["observed"] + r["expected"])
    np.testing.assert_allclose([outcomes.median(k) for k in range(3)], np.array(r["median"], float))
    assert outcomes.at_risk(np.array([0, 2, 5])).ravel().tolist() == r["at_risk"]
    curves = map(outcomes.curve, range(3))
    shares = [s[times.searchsorted([0, 2, 5], "right") - 1] for times, s in curves]
    assert np.ravel(shares) == pytest.approx(r["surviving"])


def test_a_cluster_never_at_risk_costs_no_degree_of_freedom():
    times, events = np.array([2.0, 3, 4, 5, 1]), np.array([1, 1, 1, 0, 0], bool)
    assert Outcomes(times, events, np.array([0, 1, 0, 1, 2]), 3).log_rank().df == 1
    assert Outcomes(times, events & False, np.array([0, 1, 0, 1, 2]), 3).log_rank().test == "none"


def test_each_type_of_annotation_gets_its_test(rng):
    labels, numbers = np.arange(60) % 3, rng.normal(size=60).round(1)
    numbers[:3] = np.nan
    groups = [numbers[3:][labels[3:] == k] for k in range(3)]
    assert result_of(numbers, labels).p_value == pytest.approx(stats.kruskal(*groups).pvalue)
    large, small = [[20, 9, 11], [8, 15, 14]], [[5, 1], [0, 4]]
    assert result_of(*samples_of(large)).p_value == pytest.approx(stats.chi2_contingency(large)[1])
    assert result_of(*samples_of(small)).p_value == pytest.approx(stats.fisher_exact(small)[1])
    # Of the 90 ways to deal three pairs into three clusters of two, 6 keep every pair together.
    thin = result_of(*samples_of(2 * np.eye(3, dtype=int)))
    assert (thin.test, thin.p_value) == (
        "chi-squared by permutation",
        pytest.approx(6 / 90, abs=0.02),
    )
    assert result_of(["a", "b", "", ""], [0, 0, 1, 1]).test == "none"


def test_the_correction_is_that_of_r():
    # p.adjust(c(0.01, 0.04, NA, 0.03, 0.5), "holm")
    np.testing.assert_allclose(
        holm([0.01, 0.04, np.nan, 0.03, 0.5]), [0.04, 0.09, np.nan, 0.09, 0.5]
    )


def test_the_test_within_subjects_is_that_of_r():
    counts = [4, 1, 2, 1, 3, 1, 2, 2, 1, 0, 3, 4, 5, 0, 1, 2, 2, 2]
    subjects, labels, values = samples_of(np.reshape(counts, (3, 2, 3)))
    found = result_of(values, labels, subjects)
    # mantelhaen.test(array(counts, c(3, 2, 3)))
    assert (found.statistic, found.df) == (pytest.approx(7.230322839), 2)


@pytest.mark.parametrize("jitter", [0, 0.1])
def test_repeats_of_a_subject_are_not_evidence(rng, jitter):
    subjects = np.arange(120) // 6

    def draw():
        values = rng.normal(size=20)[subjects] + jitter * rng.normal(size=120)
        return values, rng.permutation(20)[subjects] % 2

    draws = [draw() for _ in range(100)]
    assert np.mean([result_of(*each).p_value < 0.05 for each in draws]) > 0.3
    assert np.mean([result_of(*each, subjects).p_value < 0.05 for each in draws]) <= 0.1
    values, labels = draw()
    assert result_of(values + 3 * labels, labels, subjects).p_value < 0.01


def test_what_took_part_in_the_clustering_gets_no_p_value(study):
    frame, sheet = study
    sheet = sheet.assign(months=12 * sheet["age"], tray=sheet["plate"].map({"x": "b", "y": "a"}))
    tests = fit(frame, sheet, batch="plate", adjust="age").associations.set_index("annotation")
    assert set(tests.index[tests["p_value"].isna()]) == {"plate", "tray", "age", "months"}
    assert tests["p_adjusted"].min() == pytest.approx(4 * tests["p_value"].min())
    assert tests.loc["kind", "p_adjusted"] < 0.01


def test_survival_in_the_table_itself_is_not_clustered_on(study, tmp_path):
    frame, sheet = study
    table = frame.join(sheet[["time", "dead"]].astype(float))
    table.loc["s0", "time"] = np.nan
    result = fit(table, None, survival="time,dead", out=tmp_path)
    assert result.table.features == list(frame)
    [test] = pd.read_csv(tmp_path / "associations.csv").itertuples()
    known = table[1:]
    alone = Outcomes(known["time"].values, known["dead"].values > 0, result.found.labels[1:], 3)
    assert (test.test, test.n) == ("log-rank", 35)
    assert test.p_value == pytest.approx(alone.log_rank().p_value, rel=1e-5)
    report = (tmp_path / "report.md").read_text()
    assert all(text in report for text in ("figures/survival.png", "voids its p-value", "out: s0"))


def test_a_subject_has_one_outcome(study):
    frame, sheet = study
    patients = np.arange(36) % 18  # Both samples of a patient are of one kind.
    shared = sheet.iloc[patients].set_axis(frame.index).assign(patient=patients)
    options = {"survival": ("time", "dead"), "subject": "patient"}
    assert fit(frame, shared, **options).associations["n"][0] == 18
    pairs = np.arange(36) // 2  # Here they are of two kinds.
    torn = sheet.iloc[pairs].set_axis(frame.index).assign(patient=pairs)
    assert "split evenly" in fit(frame, torn, **options).associations["note"][0]
    with pytest.raises(InputError, match="must share one outcome"):
        fit(frame, sheet.assign(patient=patients), **options)


@pytest.mark.parametrize(
    ("survival", "change", "message"),
    [
        ("time", {}, "takes two columns"),
        ("time,deaf", {}, "did you mean 'dead'"),
        ("age,time", {}, "the time comes first"),
        ("time,dead", {"dead": [1, 2] * 18}, "holds 1, 2"),
        ("time,dead", {"time": [-1, 2] * 18}, "not negative"),
        ("time,dead", {"time": [">5", "2"] * 18}, "holds >5"),
    ],
)
def test_survival_that_could_be_misread_is_refused(study, survival, change, message):
    with pytest.raises(InputError, match=message):
        fit(study[0], study[1].assign(**change), survival=survival)


def test_events_may_be_words(study):
    frame, sheet = study
    words = sheet.assign(dead=np.where(sheet["dead"], "1:DECEASED", "0:LIVING"))
    assert fit(frame, words, survival="time,dead").survival.events.tolist() == list(sheet["dead"])
