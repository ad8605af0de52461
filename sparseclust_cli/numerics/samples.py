"""Summaries of samples on the line, and ways to split samples."""

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints, Mask

#: For a normal sample these quantiles lie one standard deviation below, at and above the median.
_SPREAD_QUANTILES = np.array([0.16, 0.5, 0.84])
#: Fewer samples than this are left as they are, since those quantiles would be near the extremes.
_FEWEST_TO_WINSORIZE = 10


def standard_deviations(X: Floats, ddof: int = 0) -> Floats:
    """Standard deviations along the first axis, finite even for huge or tiny values."""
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


def winsorize(X: Floats, deviations: float = 3.0) -> Floats:
    """X (n, p) with each column's far tails drawn in, so that no lone value can make a cluster.

    Beyond so many robust standard deviations from the median, distances grow as logarithms. A column
    that is nearly constant borrows the spread of the others, or a rare group's markers would vanish.
    """
    ordered = np.sort(np.ascontiguousarray(X.T), axis=1).T
    low, middle, high = ordered[np.rint(_SPREAD_QUANTILES * (len(X) - 1)).astype(int)]
    spreads = (high - low) / 2
    if len(X) < _FEWEST_TO_WINSORIZE or not spreads.any():
        return X
    spreads = np.maximum(spreads, np.median(spreads[spreads > 0]))
    inside = X.clip(middle - deviations * spreads, middle + deviations * spreads)
    rows, columns = np.nonzero(inside != X)
    excess = (X[rows, columns] - inside[rows, columns]) / spreads[columns]
    inside[rows, columns] += spreads[columns] * np.arcsinh(2 * excess) / 2
    return inside


tamed = winsorize  # Its name in earlier releases.


def folds(
    labels: Ints, n_folds: int, rng: np.random.Generator, subjects: Ints | None = None
) -> list[Mask]:
    """Masks (n,) of held-out samples, with each cluster dealt evenly. Lone samples are never held.

    Given each sample's subject (n,), a subject's samples are held out together.
    """
    if subjects is not None:
        _, first, owners = np.unique(subjects, return_index=True, return_inverse=True)
        return [held[owners] for held in folds(labels[first], n_folds, rng)]
    order = np.lexsort((rng.random(len(labels)), labels))
    fold = np.empty(len(labels), dtype=np.intp)
    fold[order] = np.arange(len(labels)) % n_folds
    fold[np.bincount(labels)[labels] < 2] = -1
    return [fold == index for index in range(n_folds) if (fold == index).any()]
