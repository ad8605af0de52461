"""The log-concave MLE beside R's logcondens, and two mixtures beside mixtools."""

from collections.abc import Iterator

import numpy as np

from experiments.benchmarks.harness import Comparison, median_seconds, r_seconds
from sparseclust_cli import GMM, SPEM, LogConcaveDensity
from sparseclust_cli.studies.generators.location_mixtures import univariate_mixture

LOGCONDENS = "R `logcondens::activeSetLogCon`"


def comparisons() -> Iterator[Comparison]:
    rng = np.random.default_rng(0)
    yield _density(rng.standard_normal((20, 500)))
    yield _density(rng.standard_normal((3, 5000)))
    yield _growth(rng, 10_000, 100_000)
    X = univariate_mixture(rng, weights=[0.2, 0.8], locations=[0, 1]).X
    yield Comparison(
        "`gmm`, 1000 iterations, n = 500",
        median_seconds(lambda: GMM(start="quantile", tol=0).fit(X)),
        "R `mixtools::normalmixEM`",
        r_seconds(
            "mixtools",
            "normalmixEM(x, c(.5, .5), c(0, 1.6), c(.6, .7), epsilon = -1, maxit = 1000)",
            x=X[:, 0],
        ),
    )
    yield Comparison(
        "`sp_em`, 100 iterations, n = 500",
        median_seconds(lambda: SPEM(bandwidth=0.3, tol=0, random_state=0).fit(X)),
        "R `mixtools::spEMsymloc`",
        r_seconds("mixtools", "spEMsymloc(x, c(0, 1.6), bw = 0.3, eps = 0)", x=X[:, 0]),
    )


def _density(samples: np.ndarray) -> Comparison:
    """Cold fits of each row. Times vary from one sample to the next, so several are averaged."""
    peer = r_seconds("logcondens", "for (i in 1:nrow(X)) activeSetLogCon(X[i, ])", X=samples)
    return Comparison(
        f"`LogConcaveDensity`, n = {samples.shape[1]:,}",
        _fit_seconds(samples),
        LOGCONDENS,
        peer and peer / len(samples),
    )


def _growth(rng: np.random.Generator, small: int, large: int) -> Comparison:
    """A ratio of 1 means that the cost is linear in n."""
    return Comparison(
        f"`LogConcaveDensity`, n = {large:,}",
        _fit_seconds(rng.standard_normal((5, large))),
        f"{large // small} of our own fits at n = {small:,}",
        large / small * _fit_seconds(rng.standard_normal((10, small))),
    )


def _fit_seconds(samples: np.ndarray) -> float:
    return median_seconds(lambda: [LogConcaveDensity().fit(x) for x in samples]) / len(samples)
