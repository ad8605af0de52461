"""The graphical lasso step beside scikit-learn's and R's, each at a tolerance of 1e-4."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from sklearn import covariance

from experiments.benchmarks.harness import Comparison, median_seconds, r_seconds
from sparseclust_cli.numerics.precision import graphical_lasso
from sparseclust_cli.studies.generators.graphical import chain_precision


def comparisons() -> Iterator[Comparison]:
    for n_features in (60, 200):
        X = chain_precision(
            np.random.default_rng(0), n_samples=100, n_features=n_features, n_clusters=1
        ).X
        S = np.corrcoef(X.T)
        penalty = np.sqrt(np.log(n_features) / len(X))
        task = f"Graphical lasso step, n = 100, p = {n_features}"
        ours = median_seconds(partial(graphical_lasso, S[None], np.array([penalty])))
        peer = median_seconds(
            partial(covariance.graphical_lasso, S, penalty, enet_tol=1e-6), repeats=3
        )
        yield Comparison(task, ours, "scikit-learn `graphical_lasso`", peer)
        call = f"glasso(S, {penalty}, penalize.diagonal = FALSE)"
        yield Comparison(task, ours, "R `glasso`", r_seconds("glasso", call, S=S))
