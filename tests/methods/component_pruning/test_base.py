import pytest

import sparseclust_cli as sc
from sparseclust_cli.studies.generators.graphical import scattered_clusters
from sparseclust_cli.studies.metrics.graphs import weight_error

finders = pytest.mark.parametrize("method", [sc.EMBIC, sc.SparseWeights, sc.ColumnPenalty])


@finders
def test_k_and_the_weights_are_found_in_any_units(rng, method):
    data = scattered_clusters(rng, n_samples=400, n_features=3, n_clusters=3, design="closer")
    model = method(6, random_state=0).fit(data.X * [1e-8, 1, 1e8])
    assert model.n_clusters_ == 3
    assert weight_error(data, model) < 0.15


@finders
def test_wide_tables_get_a_remedy(rng, method):
    with pytest.raises(sc.InputError, match="use spike_slab"):
        method().fit(rng.normal(size=(20, 50)))
