"""Tests of the annotations against the clusters.

The features made the clusters and cannot be tested against them. An annotation played no part, so
the usual tests hold for it, whether or not the clusters are real.
"""

from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np
from scipy import sparse, stats

from sparseclust_cli.analysis.statistics.associations import Annotation
from sparseclust_cli.numerics.arrays import Floats, Ints, one_hot
from sparseclust_cli.numerics.matching import contingency

#: Permutations come in rounds, and stop once so many have matched the data (Besag and Clifford
#: 1991). The least p-value is then 0.0005, which survives a correction for a hundred annotations.
_ROUNDS, _ENOUGH = (199, 1800), 20


class Result(NamedTuple):
    test: str
    statistic: float = np.nan
    df: float = np.nan
    p_value: float = np.nan
    #: How many samples the test used, or how many subjects if it counts those.
    n: int = 0
    #: Why there is no p-value, or a reason to doubt it.
    note: str = ""


def untested(reason: str) -> Result:
    return Result("none", note=reason)


def against_clusters(
    annotation: Annotation, labels: Ints, subjects: Ints | None, rows: Ints, seed: int
) -> Result:
    """The test that suits the annotation, on those of the rows where it is known."""
    rows = rows[annotation.known[rows]]
    rng = np.random.default_rng(seed)
    values = (annotation.values if annotation.is_numeric else annotation.codes)[rows]
    values = values if annotation.is_numeric else _from_zero(values)
    labels = _from_zero(labels[rows])
    if not (labels.any() and np.ptp(values)):
        return untested("it does not vary, or is known in only one cluster")
    if subjects is not None and (subjects := _from_zero(subjects[rows])).max() + 1 < len(rows):
        scores = stats.rankdata(values)[:, None] if annotation.is_numeric else _indicators(values)
        return _with_repeats(scores, _indicators(labels), subjects, rng)
    if annotation.is_numeric:
        found = stats.kruskal(*(values[labels == k] for k in range(labels.max() + 1)))
        return Result("Kruskal-Wallis", found.statistic, labels.max(), found.pvalue, len(rows))
    return _independence(contingency(values, labels), rng)


def holm(p_values: Collection[float]) -> Floats:
    """Holm's (1979) correction, which holds however the tests depend on each other. NaN is no test."""
    given = np.array(p_values, dtype=float)
    order = np.argsort(given, kind="stable")[: np.isfinite(given).sum()]
    given[order] = np.maximum.accumulate(given[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return given


def _independence(table: Ints, rng: np.random.Generator) -> Result:
    n = int(table.sum())
    expected = stats.contingency.expected_freq(table)

    def pearson(tables: Ints) -> Floats:
        return (np.square(tables - expected) / expected).sum(axis=(-2, -1))

    statistic = float(pearson(table))
    df = (table.shape[0] - 1) * (table.shape[1] - 1)
    # Cochran's (1954) rule for when the chi-squared distribution is near enough.
    if expected.min() >= 1 and (expected < 5).mean() <= 0.2:
        return Result("chi-squared", statistic, df, stats.chi2.sf(statistic, df), n)
    if table.shape == (2, 2):
        return Result("Fisher's exact", p_value=stats.fisher_exact(table).pvalue, n=n)
    null = stats.random_table(table.sum(axis=1), table.sum(axis=0), seed=rng)
    return _permuted(
        "chi-squared by permutation", statistic, lambda size: pearson(null.rvs(size)), n
    )


def _with_repeats(
    scores: Floats, members: Floats, subjects: Ints, rng: np.random.Generator
) -> Result:
    """For an annotation's ranks or indicators (n, L) and the clusters' indicators (n, K).

    The choice of test looks at each side alone, and so knows nothing of their association.
    """
    sizes = np.bincount(subjects)
    averaging = sparse.csr_array((1 / sizes[subjects], (subjects, np.arange(len(subjects)))))
    sides = [side - side.mean(axis=0) for side in (scores, members)]
    means = [averaging @ side for side in sides]
    deviations = [side - mean[subjects] for side, mean in zip(sides, means)]
    within = [np.square(each).sum() / (len(subjects) - len(sizes)) for each in deviations]
    if all(part > side.var(axis=0).sum() / 2 for part, side in zip(within, sides)):
        return _within_subjects(deviations[0], deviations[1], subjects)
    return _between_subjects(means[0], means[1], rng)


def _within_subjects(scores: Floats, members: Floats, subjects: Ints) -> Result:
    """The general test of Landis, Heyman and Koch (1978), on deviations from each subject's mean."""
    groups = np.split(np.argsort(subjects, kind="stable"), np.cumsum(np.bincount(subjects))[:-1])
    first, second = (
        np.array([side[rows].T @ side[rows] / np.sqrt(max(len(rows) - 1, 1)) for rows in groups])
        for side in (scores, members)
    )
    products = (scores.T @ members).ravel()
    covariance = np.tensordot(first, second, (0, 0)).swapaxes(1, 2).reshape(len(products), -1)
    variances, axes = np.linalg.eigh(covariance)
    if not (df := int((kept := variances > 1e-9 * max(variances[-1], 1)).sum())):
        return untested("no subject varies both in it and in the cluster")
    statistic = float((np.square(products @ axes[:, kept]) / variances[kept]).sum())
    p_value = stats.chi2.sf(statistic, df)
    return Result("Cochran-Mantel-Haenszel within subjects", statistic, df, p_value, len(scores))


def _between_subjects(scores: Floats, shares: Floats, rng: np.random.Generator) -> Result:
    """Shuffle the subjects' mean scores (S, L) against their shares (S, K) in each cluster."""
    first, second = (side - side.mean(axis=0) for side in (scores, shares))
    first, second = (side / np.maximum(side.std(axis=0), 1e-9) for side in (first, second))
    n = len(first)

    def squared_correlations(order: Ints) -> float:
        return float(np.square(first[order].T @ second / n).sum())

    def draw(size: int) -> Floats:
        return np.array([squared_correlations(rng.permutation(n)) for _ in range(size)])

    return _permuted("permutation of subjects", squared_correlations(np.arange(n)), draw, n)


def _permuted(test: str, observed: float, draw: Callable[[int], Floats], n: int) -> Result:
    reached = np.empty(0, dtype=bool)
    for size in _ROUNDS:
        reached = np.r_[reached, draw(size) >= observed * (1 - 1e-9)]  # Rounding breaks ties.
        if reached.sum() >= _ENOUGH:
            break
    note = "" if reached.any() else f"the least p-value that {len(reached):,} permutations can give"
    return Result(test, observed, np.nan, (1 + reached.sum()) / (1 + len(reached)), n, note)


def _from_zero(codes: Ints) -> Ints:
    """The same groups (n,), numbered without gaps."""
    return (np.cumsum(np.bincount(codes) > 0) - 1)[codes]


def _indicators(codes: Ints) -> Floats:
    return one_hot(codes, int(codes.max()) + 1).T
