import numpy as np

from sparseclust_cli import SparseKMedoids
from sparseclust_cli.methods.sparse.sparse_kmedoids import _ScoredOnOriginal
from sparseclust_cli.methods.sparse.tables import PermutedCopies, TableStack
from sparseclust_cli.studies.generators.sparse_means import sparse_bernoulli


def hamming_dispersion(X):
    """For each feature, the unequal pairs over the number of samples."""
    return (X[:, None] != X).sum(axis=(0, 1)) / 2 / len(X)


def test_the_released_bug_takes_totals_from_a_copy_and_dispersions_from_the_original(rng):
    X = rng.integers(2, size=(30, 8)).astype(float)
    table = TableStack.categorical(X)
    [copies] = PermutedCopies(_ScoredOnOriginal(table.columns, original=table), 3, rng)
    labels = rng.integers(3, size=(2, 30))
    found = copies[1:].between(labels[:, None], 3)[:, 0]
    for copy, groups, between in zip(copies.columns[1:, :, 0], labels, found, strict=True):
        assert not np.array_equal(copy.T > 0, X > 0)
        within = sum(hamming_dispersion(X[groups == k]) for k in range(3))
        np.testing.assert_allclose(between, hamming_dispersion(copy.T) - within, atol=1e-5)


def test_the_released_bug_changes_the_tuning_and_nothing_else(rng):
    X = sparse_bernoulli(rng, n_features=40).X

    def both(bound):
        model = SparseKMedoids(3, bound=bound, n_permutations=3, random_state=0)
        slipped = SparseKMedoids(**model.get_params() | {"score_copies_on": "original"})
        return model.fit(X), slipped.fit(X)

    correct, slipped = both(3.0)
    np.testing.assert_array_equal(slipped.weights_, correct.weights_)
    # Clusters found in a copy explain less of the original, so every gap is inflated.
    correct, slipped = both([1.5, 3.0, 5.0])
    assert (slipped.tuning_.scores > correct.tuning_.scores).all()
