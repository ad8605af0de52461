"""Summaries of samples on the line, and ways to split samples."""

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints, Mask


def standard_deviations(X: Floats, ddof: int = 0) -> Floats:
    """Along the first axis. Dividing by the range first keeps huge or tiny squares finite."""
    span = np.ptp(X, axis=0)
    return span * np.std((X - X[0]) / np.where(span > 0, span, 1), axis=0, ddof=ddof)


def silverman_bandwidth(values: Floats) -> float:
    """R's `bw.nrd0`, over all entries; 0 if they are all equal."""
    low, high = np.quantile(values, [0.25, 0.75])
    sd = float(standard_deviations(values.ravel(), ddof=1))
    return float(0.9 * (min(sd, (high - low) / 1.34) or sd) * values.size**-0.2)


def distance_to_uniform(levels: Floats) -> Floats:
    """The Kolmogorov distances (...) of rising values (..., n) from the uniform law."""
    n_values = levels.shape[-1]
    # The larger gap, to the foot or the top of a step, is the gap to its middle plus half a step.
    return np.abs(levels - (np.arange(n_values) + 0.5) / n_values).max(axis=-1) + 0.5 / n_values


def winsorized(X: Floats, deviations: float = 3.5) -> Floats:
    """Pull in the two most extreme values at each end of each column of X (n, p).

    A group of three is thus left, and so are values within so many robust standard deviations of
    the median. Under 20 samples fewer are pulled in, and under 10 none.
    """
    depth = min(2, len(X) // 10)
    ordered = np.sort(np.ascontiguousarray(X.T), axis=1).T
    low, middle, high = ordered[np.rint(np.array([0.16, 0.5, 0.84]) * (len(X) - 1)).astype(int)]
    reach = deviations * (high - low) / 2
    return X.clip(
        np.minimum(ordered[depth], middle - reach), np.maximum(ordered[-1 - depth], middle + reach)
    )


def folds(labels: Ints, n_folds: int, rng: np.random.Generator) -> list[Mask]:
    """Masks (n,) of held-out samples, with each cluster dealt evenly. Lone samples are never held."""
    order = np.lexsort((rng.random(len(labels)), labels))
    fold = np.empty(len(labels), dtype=np.intp)
    fold[order] = np.arange(len(labels)) % n_folds
    fold[np.bincount(labels)[labels] < 2] = -1
    return [fold == index for index in range(n_folds) if (fold == index).any()]
