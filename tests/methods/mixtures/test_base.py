import numpy as np
import pytest

from sparseclust_cli import APFP, EMBIC, GaussianMixture
from sparseclust_cli.methods.mixtures.base import ABANDONED, Scored, search
from sparseclust_cli.numerics.em import DegenerateFit


def collapse():
    raise DegenerateFit("no spread")


def test_a_sound_fit_beats_a_flawed_one_and_failures_are_listed():
    found = search(
        [
            (2, 1.0, lambda: Scored("worse", 9.0)),
            (2, 2.0, lambda: Scored("best", 5.0)),
            (2, 3.0, lambda: Scored("flawed", 1.0, "empty")),
            (3, 1.0, collapse),
        ]
    )
    assert found.result == "best"
    assert [c.problem for c in found.candidates] == [None, None, "empty", "no spread"]
    np.testing.assert_array_equal(found.over_counts("BIC").scores, [5, np.nan])
    by_setting = found.curve("lambda", "BIC", "setting")
    np.testing.assert_array_equal(by_setting.scores, [9, 5, np.nan])
    assert by_setting.chosen == 2


def test_it_fails_only_when_nothing_was_fitted():
    assert search([(2, None, collapse), (3, None, lambda: Scored("x", 1.0, "empty"))]).result == "x"
    with pytest.raises(DegenerateFit, match=r"^no spread$"):
        search([(2, None, collapse), (3, None, collapse)])


def three_groups(n_features, n_informative, shift=3.0, size=30):
    X = np.random.default_rng(0).standard_normal((3 * size, n_features))
    X[:, :n_informative] += shift * np.repeat([-1, 0, 1], size)[:, None]
    return X


@pytest.mark.parametrize("method", [GaussianMixture, EMBIC, APFP])
def test_abandoning_candidates_leaves_the_choice(method):
    X = three_groups(4, 2, shift=5, size=60)
    quick, full = (method([2, 3, 4, 5], exhaustive=e, random_state=0).fit(X) for e in (False, True))
    np.testing.assert_array_equal(quick.labels_, full.labels_)
    assert quick.log_likelihood_ == full.log_likelihood_
    assert any(candidate.problem == ABANDONED for candidate in quick.search_)
    assert all(candidate.problem != ABANDONED for candidate in full.search_)
    assert np.isfinite(quick.tuning_.scores).all()
