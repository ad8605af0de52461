"""What the report promises about markers, stability and the signature, checked by simulation."""

import json

import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.metrics import adjusted_rand_score, balanced_accuracy_score

from sparseclust_cli import SAS, analyse
from sparseclust_cli.analysis.profiles import Profiles


@pytest.mark.parametrize("sizes", [(3, 3), (20, 20), (5, 30, 30), (10,) * 6])
def test_a_feature_without_a_part_in_the_clusters_is_a_marker_in_one_table_in_twenty(sizes, rng):
    labels, rows = np.repeat(np.arange(len(sizes)), sizes), np.arange(sum(sizes))
    tables = (rng.normal(size=(len(rows), 200)) for _ in range(300))
    assert np.mean([Profiles.of(X, labels, len(sizes), rows).marks.any() for X in tables]) <= 0.07


def test_cuts_of_noise_have_no_markers_and_are_not_stable(rng):
    """A strong trend is cut in the same place each time, and its features all differ across the cut."""
    tables = (rng.normal(size=(60, 1)) * 3 + rng.normal(size=(60, 60)) for _ in range(20))
    results = [analyse(X, 2, method="kmeans", resamples=3) for X in tables]
    assert np.mean([r.stability.agreement.mean() for r in results]) > 0.8
    assert np.mean([r.firmness == "stable" for r in results]) <= 0.1
    assert np.mean([r.markers["is_marker"].any() for r in results]) <= 0.1


def test_new_samples_bear_out_the_signatures_accuracy_even_in_noise(rng):
    stated, borne_out = [], []
    for _ in range(8):
        X, new = rng.normal(size=(60, 200)), rng.normal(size=(600, 200))
        result = analyse(X, 2, method="sparse_kmeans", params={"bound": 3}, resamples=5)
        used = result.shortlist.features
        rule = LinearDiscriminantAnalysis().fit(X[:, used], result.labels["cluster"])
        stated.append(result.shortlist.accuracy)
        borne_out.append(
            balanced_accuracy_score(result.predict(new)["cluster"], rule.predict(new[:, used]))
        )
    assert np.mean(stated) == pytest.approx(np.mean(borne_out), abs=0.05)


def test_the_test_changes_no_label_of_a_named_method(rng):
    X = rng.normal(size=(40, 60))
    result = analyse(X, 3, method="sas", params={"n_selected": 10}, resamples=0)
    assert result.verdict == "none"
    assert "no evidence" in result.cautions[0]
    assert (
        adjusted_rand_score(
            result.labels["cluster"], SAS(3, n_selected=10, random_state=0).fit_predict(X)
        )
        == 1
    )


def test_none_is_no_dead_end(rng, tmp_path):
    result = analyse(rng.normal(size=(40, 60)), out=tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert (summary["verdict"], summary["n_clusters"], summary["p_value"]) == (
        "none",
        1,
        result.p_value,
    )
    assert [f"k{k}" for k in summary["levels"]] == list(result.levels)[1:]
    assert 2 < len(summary["levels"]) <= 7
    assert "`clusters" in result.sentences()[2]
    assert (tmp_path / "levels.csv").exists()
    assert "best divisions" in (tmp_path / "report.md").read_text()
