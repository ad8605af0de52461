"""Each statistic against its definition, worked out by other means."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import balanced_accuracy_score, jaccard_score

from sparseclust_cli import analyse
from sparseclust_cli.analysis.profiles import Profiles
from sparseclust_cli.analysis.statistics.associations import (
    Annotation,
    against_clusters,
    cramers_v,
    explained_share,
)
from sparseclust_cli.analysis.statistics.signature import _balanced_accuracies
from sparseclust_cli.analysis.statistics.stability import STABLE
from sparseclust_cli.numerics.moderated import PRIOR_FREEDOM


@pytest.fixture(scope="module")
def loose():
    """Cuts of noise, which refits recover only in part."""
    X = np.random.default_rng(0).normal(size=(40, 5))
    return analyse(X, 3, method="kmeans", resamples=5)


def test_a_permutation_p_value_counts_the_data_as_one_permutation():
    # Chance deals these 24 samples so neatly under once in a billion times.
    labels = np.arange(24) % 6
    annotation = Annotation("a", labels.astype(str))
    result = against_clusters(annotation, labels, None, np.arange(24), seed=0)
    assert "1,999 permutations" in result.note
    assert result.p_value == 1 / 2000


def test_the_explained_share_is_the_adjusted_r_squared_of_an_analysis_of_variance(rng):
    labels = np.arange(20) % 4
    values = rng.normal(size=20) + labels
    ratio = stats.f_oneway(*(values[labels == k] for k in range(4))).statistic
    assert explained_share(values, labels) == pytest.approx((ratio - 1) / (ratio + 16 / 3))


def test_cramers_v_has_bergsmas_correction():
    counts = np.array([[9, 2, 4], [3, 8, 4]])
    rows, columns = np.repeat(np.argwhere(counts), counts.ravel(), axis=0).T
    phi_squared = stats.chi2_contingency(counts).statistic / 30 - 1 * 2 / 29
    n_rows = 2 - 1 / 29
    assert cramers_v(rows, columns) == pytest.approx(np.sqrt(phi_squared / (n_rows - 1)))


def test_recovery_is_the_mean_jaccard_index_with_the_nearest_cluster(loose):
    def nearest(cluster, refit):
        own = loose.found.labels[refit >= 0] == cluster
        return max(jaccard_score(own, refit[refit >= 0] == k) for k in range(refit.max() + 1))

    expected = [np.mean([nearest(k, refit) for refit in loose.stability.labels]) for k in range(3)]
    assert max(expected) < 1
    assert loose.stability.recovery == pytest.approx(expected)


def test_one_cluster_that_is_often_lost_is_enough_not_to_be_stable(loose):
    agreeing = replace(loose.stability, agreement=np.array([0.9]))
    assert replace(agreeing, recovery=np.array([1, 1, 0.75])).reaches(STABLE)
    assert not replace(agreeing, recovery=np.array([1, 1, 0.74])).reaches(STABLE)


def test_the_signatures_accuracy_counts_a_small_cluster_as_much_as_a_large_one():
    answers = np.repeat([0, 1], [18, 2])
    guesses = np.repeat([0, 1], [19, 1])
    accuracies = _balanced_accuracies([(guesses[:, None], answers)])
    assert accuracies == pytest.approx([balanced_accuracy_score(answers, guesses)])


def test_an_effect_is_the_difference_over_the_root_of_the_mean_moderated_variance(rng):
    labels = np.repeat([0, 1, 2], [4, 6, 10])
    values = pd.Series(rng.normal(size=20) + labels)
    pooled = np.square(values - values.groupby(labels).transform("mean")).sum() / (20 - 3)

    def moderated(side):
        freedom = len(side) - 1
        return (freedom * side.var() + PRIOR_FREEDOM * pooled) / (freedom + PRIOR_FREEDOM)

    inside = values[labels == 0]
    outside = values[labels != 0]
    spread = np.sqrt((moderated(inside) + moderated(outside)) / 2)
    profiles = Profiles.of(values.to_frame().to_numpy(), labels, 3, np.arange(20))
    assert profiles.effects[0, 0] == pytest.approx((inside.mean() - outside.mean()) / spread)


def test_repeats_of_a_subject_make_no_markers(rng):
    subjects = np.arange(100) // 5
    labels = subjects % 2
    tables = [rng.normal(size=(20, 200))[subjects] for _ in range(60)]

    def share_with_markers(**design):
        profiles = (Profiles.of(X, labels, 2, np.arange(100), **design) for X in tables)
        return np.mean([each.marks.any() for each in profiles])

    assert share_with_markers() == 1
    assert share_with_markers(subjects=subjects) <= 0.25
