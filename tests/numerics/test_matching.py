import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score, rand_score

from sparseclust_cli.numerics.matching import count_mismatches, rand_indices

labellings = st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3)), min_size=2, max_size=25)


@given(labellings)
def test_agreement_matches_scikit_learn_and_brute_force(pairs):
    first, second = np.array(pairs).T
    assert rand_indices(first, second) == pytest.approx(
        (rand_score(first, second), adjusted_rand_score(first, second))
    )
    fewest = min(
        (np.array(order)[first] != second).sum() for order in itertools.permutations(range(4))
    )
    assert count_mismatches(first, second) == fewest
