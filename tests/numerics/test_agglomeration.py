from itertools import combinations

import numpy as np
import pandas as pd
import pytest

from sparseclust_cli.numerics.agglomeration import agglomerate
from sparseclust_cli.numerics.matching import count_mismatches
from tests.support import FIXTURES


def plain_cuts(X):
    """Price every merge afresh at every step."""

    def term(rows):
        scatter = len(rows) * np.cov(X[rows].T, ddof=0)
        volume = np.linalg.det(scatter / len(rows)) if len(rows) > X.shape[1] else 0
        return len(rows) * np.log(volume + (np.trace(scatter) + X.var(axis=0).mean()) / len(rows))

    groups, labels = [[row] for row in range(len(X))], np.arange(len(X))
    while len(groups) > 1:
        a, b = min(combinations(groups, 2), key=lambda g: term(g[0] + g[1]) - sum(map(term, g)))
        groups = [group for group in groups if group not in (a, b)] + [a + b]
        labels[b] = labels[a[0]]
        yield len(groups), labels


@pytest.mark.parametrize("scale", [0.1, 30], ids=["traces decide", "determinants decide"])
def test_every_cut_matches_brute_force(scale, rng):
    X = scale * rng.exponential(size=(18, 3))
    cuts = agglomerate(X, range(1, 19))
    for count, labels in plain_cuts(X):
        assert count_mismatches(cuts[count], labels) == 0


def test_cuts_match_mclust():
    table = pd.read_csv(FIXTURES / "mixtures" / "input.csv")
    for count, labels in agglomerate(table.filter(regex=r"^x").to_numpy(), [30, 60]).items():
        assert count_mismatches(labels, table[f"hierarchical_k{count}"]) == 0


def test_duplicated_rows_merge_first(rng):
    copies = np.arange(30) % 3
    assert count_mismatches(agglomerate(rng.normal(size=(3, 2))[copies], [3])[3], copies) == 0
