import numpy as np
import pytest

from sparseclust_cli.methods.mixtures.base import Scored, search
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
