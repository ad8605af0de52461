from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest

from sparseclust_cli.studies.generators.pairwise_means import pairwise_means
from sparseclust_cli.studies.metrics.pairwise import (
    info_pct,
    noninfo_pct,
    pairwise_noninfo_pct,
    selected_pct,
)


def test_false_splits_are_charged_to_the_true_pair_whatever_the_numbering(rng):
    data = pairwise_means(rng)
    means = data.truth["means"].copy()
    means[1, np.flatnonzero(means[0] == 2.5)[:3]] = 0.1
    means[3, np.flatnonzero(means[0] == 1.5)[:1]] = -1
    means[0, np.flatnonzero(~data.support)[:4]] = 1
    numbers = np.array([2, 0, 3, 1])
    means = means[numbers.argsort()]
    pairs = list(combinations(range(4), 2))
    support = np.array([means[a] != means[b] for a, b in pairs])
    fitted = SimpleNamespace(
        labels_=numbers[data.labels],
        cluster_pairs_=pairs,
        pairwise_support_=support,
        get_support=lambda: support.any(axis=0),
    )
    assert pairwise_noninfo_pct(data, fitted) == {"2_vs_3": 30, "1_vs_2": 0, "3_vs_4": 10}
    scores = [score(data, fitted) for score in (info_pct, noninfo_pct, selected_pct)]
    assert scores == pytest.approx([100, 2, 2400 / 220])
    fitted.labels_ = np.minimum(fitted.labels_, 2)
    assert set(pairwise_noninfo_pct(data, fitted).values()) == {None}
