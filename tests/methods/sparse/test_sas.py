import numpy as np

from sparseclust_cli import SAS
from sparseclust_cli.methods.sparse import tables
from sparseclust_cli.methods.sparse.sas import size_grid
from sparseclust_cli.methods.sparse.tables import TableStack
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian
from tests.methods.helpers import explained


def test_the_gap_curve_is_the_same_with_and_without_stored_distances(rng, monkeypatch):
    X = rng.normal(size=(200, 24)) + 2.0 * (np.arange(200) % 2)[:, None] * (np.arange(24) < 6)
    shared = SAS(2, random_state=0).fit(X)
    monkeypatch.setattr(tables, "worth_storing", lambda *arguments: True)
    stored = SAS(2, random_state=0).fit(X)
    assert shared.support_[:6].all()
    # The copies are the same, but k-means starts from other rows.
    np.testing.assert_allclose(shared.tuning_.scores, stored.tuning_.scores, atol=0.08)


def test_sas_ends_on_the_features_that_its_clusters_explain_best(data):
    model = SAS(3, n_selected=15, random_state=0).fit(data.X)
    shares = explained(data.X, model.labels_)
    assert model.converged_
    np.testing.assert_allclose(model.feature_scores_, shares, atol=1e-5)
    assert set(model.get_support(indices=True)) == set(np.argsort(-shares)[:15])
    np.testing.assert_array_equal(model.predict(data.X), model.labels_)


def test_the_grid_is_the_authors():
    assert size_grid(500, None).tolist() == list(range(5, 500, 5))
    assert size_grid(30, None).tolist() == list(range(2, 30, 2))


def test_the_golden_searchs_bug_refits_from_the_complement_and_climbs_on(rng, monkeypatch):
    X, sizes = sparse_gaussian(rng, n_features=200, separation=1.5).X, []
    restricted = TableStack.restricted

    def watched(self, supports, stored):
        sizes.append(int(supports.sum()))
        return restricted(self, supports, stored)

    correct = SAS(3, search="golden", n_permutations=3, random_state=0).fit(X)
    monkeypatch.setattr(TableStack, "restricted", watched)
    slipped = SAS(**correct.get_params() | {"last_fit": "from_complement"}).fit(X)
    s = correct.n_selected_
    assert slipped.n_selected_ == s < 100
    assert slipped.n_iter_ > 1
    assert sizes[-slipped.n_iter_ :] == [200 - s] + [s] * (slipped.n_iter_ - 1)
