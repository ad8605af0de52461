import numpy as np
import pytest

import sparseclust_cli as sc
from sparseclust_cli.studies.generators.graphical import chain_precision


@pytest.mark.parametrize("seed", range(8))
def test_graphical_lasso_objective_never_falls(seed):
    data = chain_precision(np.random.default_rng(seed), n_samples=90, n_features=10, distance=2)
    model = sc.GraphicalLassoMixture(3, penalty=0.5, tol=1e-9, max_iter=25, random_state=seed).fit(
        data.X
    )
    assert len(model.objectives_) > 3
    assert np.diff(model.objectives_).min() > -1e-8


def test_graphical_lasso_on_a_wide_table_with_duplicated_columns(rng):
    labels = np.arange(40) % 2
    X = rng.normal(size=(40, 130)) + 2.0 * labels[:, None] * (np.arange(130) < 30)
    X[:, -1] = X[:, -2]
    model = sc.GraphicalLassoMixture(2, penalty=0.7, random_state=0).fit(X)
    assert model.labels_.tolist() == labels.tolist()
    assert np.linalg.eigvalsh(model.precisions_).min() > 0
    assert (model.partial_correlations_[:, -1, -2] > 0.3).all()
