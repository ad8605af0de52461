from types import SimpleNamespace

import numpy as np
import pytest

from sparseclust_cli import Dataset, InputError
from sparseclust_cli.studies.metrics.features import selected_score
from sparseclust_cli.studies.metrics.fit_curves import (
    clustered_table,
    group_overlap,
    pairwise_map,
    points_by_outcome,
)

DATA = Dataset(np.arange(18).reshape(6, 3), [5, 5, 6, 6, 6, 7], truth={"features": ["a", "b", "c"]})
FITTED = SimpleNamespace(
    labels_=np.array([0, 0, 0, 1, 1, 2]),
    cluster_pairs_=[(0, 1), (0, 2), (1, 2)],
    pairwise_support_=np.array([[0, 0, 0], [0, 1, 0], [0, 1, 0]], dtype=bool),
    get_support=lambda: np.array([False, True, False]),
)


def test_points_are_grouped_by_class_unless_misclustered():
    curves = points_by_outcome(DATA, FITTED, x="c", y=0)
    assert {name: curve.x.tolist() for name, curve in curves.items()} == {
        "class 5": [2, 5],
        "class 6": [11, 14],
        "class 7": [17],
        "misclustered": [8],
    }
    with pytest.raises(InputError, match="unknown feature"):
        points_by_outcome(DATA, FITTED, x="d")


def test_maps_put_the_smallest_cluster_first():
    rows = clustered_table(DATA, FITTED, n_shown=1)
    assert list(rows)[:4] == ["sample 6", "gap 1", "sample 4", "sample 5"]
    np.testing.assert_array_equal(rows["sample 6"].y[:2], [16, np.nan])
    separated = {name: curve.y for name, curve in pairwise_map(DATA, FITTED).items()}
    assert separated == {"1 and 2": [1], "1 and 3": [1], "2 and 3": [0]}


def test_overlap_is_one_only_for_a_whole_cluster():
    assert group_overlap(DATA, FITTED, samples=[4, 5]) == 1
    assert group_overlap(DATA, FITTED, samples=[1, 2, 6]) == 0.5


def test_a_map_can_show_one_kind_of_feature_and_names_its_samples():
    named = Dataset(DATA.X, truth={"samples": list("uvwxyz")})
    rows = clustered_table(named, FITTED, features="others", n_shown=None, n_clusters_shown=1)
    assert {name: sorted(row.y) for name, row in rows.items()} == {"6 (z)": [15, 17]}
    assert clustered_table(named, FITTED, features="selected")["1 (u)"].y.tolist() == [1]


def test_selected_score_sums_over_the_kept_features():
    fitted = SimpleNamespace(**vars(FITTED), feature_scores_=np.array([0.1, 0.7, 0.2]))
    assert selected_score(DATA, fitted) == 0.7
    assert selected_score(DATA, FITTED) is None
