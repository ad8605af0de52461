"""Gaussian mixtures beside R's mclust, and npEM beside R's mixtools, on Wang's log-normal data."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from experiments.benchmarks.harness import Comparison, median_seconds, r_seconds
from sparseclust_cli import GaussianMixture, NpEM
from sparseclust_cli.methods.mixtures.covariance_models import MODELS
from sparseclust_cli.numerics.arrays import cluster_means
from sparseclust_cli.numerics.kmeans import kmeans
from sparseclust_cli.studies.generators.nonparanormal import nonparanormal

SEARCHES = {
    "EEE": ["EEE"],
    # At p = 50 these two take mclust most of a minute.
    "12 models": [name for name in MODELS if name not in ("EVE", "VVE")],
    "14 models": list(MODELS),
}


def comparisons() -> Iterator[Comparison]:
    for n_features in (10, 50):
        rng = np.random.default_rng(0)
        X = nonparanormal(rng, transform="log_normal", covariance="ar1", n_features=n_features).X
        for name in ("EEE", "14 models" if n_features == 10 else "12 models"):
            yield _gaussian(X, name)
        yield _kernel(X)


def _gaussian(X: np.ndarray, name: str) -> Comparison:
    model = GaussianMixture(
        range(1, 6), models=SEARCHES[name], start="raw_hierarchy", exhaustive=True
    )
    names = ", ".join(map(repr, SEARCHES[name]))
    call = f"mclust.options(hcUse = 'VARS'); Mclust(X, 1:5, c({names}), verbose = FALSE)"
    return Comparison(
        f"`gaussian_mixture`, {name}, K = 1 to 5, n = {len(X)}, p = {X.shape[1]}",
        median_seconds(partial(model.fit, X), repeats=3),
        "mclust",
        r_seconds("mclust", call, X=X),
    )


def _kernel(X: np.ndarray) -> Comparison:
    """R's k-means begins at the centres where ours ends, so both make the same passes."""
    model = NpEM(4, tol=1e-8, bandwidth="pooled", n_starts=1, random_state=0)
    seconds = median_seconds(partial(model.fit, X), repeats=3)
    start = kmeans(X, 4, np.random.default_rng(0), n_starts=1).labels
    centres = cluster_means(X, start, 4)
    return Comparison(
        f"`np_em`, K = 4, {model.n_iter_} passes, n = {len(X)}, p = {X.shape[1]}",
        seconds,
        "mixtools",
        r_seconds("mixtools", "npEM(X, centres, verb = FALSE)", repeats=1, X=X, centres=centres),
    )
