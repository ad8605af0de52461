"""How closely what is known about the samples follows the clusters, and the tests of that.

The features made the clusters and cannot be tested against them. An annotation played no part, so
the usual tests hold for it, whether or not the clusters are real.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, stats

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.sample_sheet import as_text, is_numeric
from sparseclust_cli.common.spelling import option
from sparseclust_cli.common.thresholds import MOST_ANNOTATION_CODES, MOST_ANNOTATION_LEVELS
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats, Ints, cluster_means, one_hot
from sparseclust_cli.numerics.matching import contingency

#: Permutations come in rounds, and stop once so many have matched the data (Besag and Clifford
#: 1991). The least p-value is then 0.0005, which survives a correction for a hundred annotations.
_ROUNDS = (199, 1800)
_ENOUGH = 20
#: The columns of associations.csv.
COLUMNS = (
    "annotation",
    "test",
    "p_value",
    "p_adjusted",
    "strength",
    "statistic",
    "df",
    "n",
    "note",
)


@dataclass(frozen=True)
class Annotation:
    name: str
    #: Numbers (n,) with NaN where unknown, or text with "" there.
    values: np.ndarray

    @property
    def is_numeric(self) -> bool:
        return self.values.dtype.kind == "f"

    @cached_property
    def known(self) -> np.ndarray:
        return ~np.isnan(self.values) if self.is_numeric else self.values != ""

    @cached_property
    def levels(self) -> list[str]:
        """The values of a text annotation, with any numbers in them in order: 2 comes before 10."""
        return sorted(set(self.values[self.known].tolist()), key=_natural)

    @cached_property
    def codes(self) -> Ints:
        """Each sample's place (n,) in `levels`, or -1."""
        return pd.Index(self.levels).get_indexer(self.values)

    def strength(self, labels: Ints) -> float:
        """From 0 to 1: the correlation ratio for numbers, and Cramér's V for text."""
        if self.is_numeric:
            return np.sqrt(explained_share(self.values[self.known], labels[self.known]))
        return cramers_v(self.codes[self.known], labels[self.known])


def _natural(text: str) -> list[str | tuple[int, str]]:
    parts = re.split("([0-9]+)", text)
    return [(len(part), part) if index % 2 else part for index, part in enumerate(parts)]


class TestResult(NamedTuple):
    test: str
    statistic: float = np.nan
    df: float = np.nan
    p_value: float = np.nan
    #: How many samples the test used, or how many subjects if it counts those.
    n: int = 0
    #: Why there is no p-value, or a reason to doubt it.
    note: str = ""


def untested(reason: str) -> TestResult:
    return TestResult("none", note=reason)


def find_associations(
    found: Clustering,
    annotations: list[Annotation],
    roles: dict[str, str],
    log_rank: Callable[[Ints, Ints], TestResult] | None,
    seed: int,
) -> pd.DataFrame:
    """Test survival, and then each annotation from the most closely associated down.

    `log_rank` tests survival, given the clusters (n,) and the rows that count.
    """
    if found.n_clusters == 1:
        return pd.DataFrame(columns=list(COLUMNS))
    rows = counted_rows(found)
    records = []
    for each in annotations:
        if each.name in roles:
            result = untested(roles[each.name])
        else:
            result = against_clusters(each, found.labels, found.subjects, rows, seed)
        records.append((each.name, each.strength(found.labels), *result))
    records.sort(key=lambda record: -record[1])
    if log_rank:
        records.insert(0, ("survival", np.nan, *log_rank(found.labels, rows)))
    frame = pd.DataFrame(records, columns=["annotation", "strength", *TestResult._fields])
    frame = frame.assign(p_adjusted=holm(frame["p_value"]), n=frame["n"].where(frame["n"] > 0))
    return frame[list(COLUMNS)].astype({"df": "Int64", "n": "Int64"})


def counted_rows(found: Clustering) -> Ints:
    """The rows that a test counts: all but near duplicates.

    The order is by content, so that no draw depends on the file's.
    """
    return np.r_[found.inliers, np.flatnonzero(found.outliers & (found.duplicate_of < 0))]


def annotations_of(table: Table, but: Collection[str] = ()) -> list[Annotation]:
    """The truth, the batch and the sheet's columns, without repeats or those that group nothing."""
    kept: list[Annotation] = []
    for found in (each for each in _candidates(table) if each.name not in but):
        levels = len(np.unique(found.values[found.known]))
        groups = found.is_numeric or levels <= min(MOST_ANNOTATION_LEVELS, 0.75 * found.known.sum())
        if levels > 1 and groups and not any(_same(found, other) for other in kept):
            kept.append(found)
    return kept


def _candidates(table: Table) -> Iterator[Annotation]:
    for name, column in ({} if table.annotations is None else table.annotations).items():
        if is_numeric(column):
            numbers = column.to_numpy(float, na_value=np.nan)
            numbers = np.where(np.isfinite(numbers), numbers, np.nan)
            if column.nunique() > MOST_ANNOTATION_CODES or (np.nan_to_num(numbers) % 1).any():
                yield Annotation(str(name), numbers)
                continue
        yield Annotation(str(name), as_text(column))
    for name, values in (("truth", table.truth), ("batch", table.batch)):
        if values is not None:
            yield Annotation(name, np.asarray(values, dtype=str))


def _same(first: Annotation, second: Annotation) -> bool:
    return first.is_numeric == second.is_numeric and np.array_equal(first.values, second.values)


def roles_of(
    annotations: list[Annotation], table: Table, covariates: Sequence[str], subject: str | None
) -> dict[str, str]:
    """Why each annotation that had a part in the clustering, under any name, cannot be tested."""
    used = list(_used_columns(table, covariates, subject))
    roles = {a.name: role for a in annotations for own, role in used if _is_alike(a, own)}
    features = set(table.features)
    return roles | {a.name: "it is also a feature" for a in annotations if a.name in features}


def _used_columns(
    table: Table, covariates: Sequence[str], subject: str | None
) -> Iterator[tuple[Annotation, str]]:
    if table.batch is not None:
        yield (
            Annotation("", np.asarray(table.batch, dtype=str)),
            f"it was removed by {option('batch')}",
        )
    for name in [*covariates, subject] if subject else covariates:
        assert table.annotations is not None
        column = table.annotations[name]
        role = (
            "it names the subjects" if name == subject else f"it was removed by {option('adjust')}"
        )
        yield Annotation(name, as_text(column)), role
        if is_numeric(column):
            yield Annotation(name, column.to_numpy(float, na_value=np.nan)), role


def _is_alike(first: Annotation, second: Annotation) -> bool:
    """Whether two annotations are the same groups under other names, or the same numbers in other units."""
    if first.is_numeric != second.is_numeric:
        return False
    if first.is_numeric:
        both = first.known & second.known
        pair = first.values[both], second.values[both]
        return first.name == second.name or (
            both.sum() > 2 and abs(np.corrcoef(pair)[0, 1]) > 0.9999
        )
    return np.array_equal(pd.factorize(first.codes)[0], pd.factorize(second.codes)[0])


def explained_share(values: Floats, labels: Ints) -> float:
    """The share of the variance of values (n,) that lies between clusters, less chance's part."""
    labels = np.unique(labels, return_inverse=True)[1]
    n_clusters = int(labels.max(initial=0)) + 1
    if len(values) <= n_clusters or not np.ptp(values):
        return 0.0
    within = values - cluster_means(values[:, None], labels, n_clusters)[labels, 0]
    return max(1 - within.var(ddof=n_clusters) / values.var(ddof=1), 0.0)


def cramers_v(first: np.ndarray, second: np.ndarray) -> float:
    """Cramér's V with Bergsma's (2013) correction, so that unrelated labellings (n,) score about 0."""
    if len(first) < 3 or min((table := contingency(first, second)).shape) < 2:
        return 0.0
    total = len(first)
    sides = np.array(table.shape) - 1
    dependence = (table**2 / np.outer(table.sum(axis=1), table.sum(axis=0))).sum() - 1
    excess = max(dependence - sides.prod() / (total - 1), 0)
    return float(min(np.sqrt(excess / max((sides - sides**2 / (total - 1)).min(), 1e-9)), 1))


def against_clusters(
    annotation: Annotation, labels: Ints, subjects: Ints | None, rows: Ints, seed: int
) -> TestResult:
    """The test that suits the annotation, on those of the rows where it is known."""
    rows = rows[annotation.known[rows]]
    rng = np.random.default_rng(seed)
    values = (
        annotation.values[rows] if annotation.is_numeric else _from_zero(annotation.codes[rows])
    )
    labels = _from_zero(labels[rows])
    if not (labels.any() and np.ptp(values)):
        return untested("it does not vary, or is known in only one cluster")
    if subjects is not None and (subjects := _from_zero(subjects[rows])).max() + 1 < len(rows):
        scores = stats.rankdata(values)[:, None] if annotation.is_numeric else _indicators(values)
        return _with_repeats(scores, _indicators(labels), subjects, rng)
    if annotation.is_numeric:
        found = stats.kruskal(*(values[labels == k] for k in range(labels.max() + 1)))
        return TestResult(
            "Kruskal-Wallis", found.statistic, df=labels.max(), p_value=found.pvalue, n=len(rows)
        )
    return _independence(contingency(values, labels), rng)


def holm(p_values: Collection[float]) -> Floats:
    """Holm's (1979) correction, which holds however the tests depend on each other. NaN is no test."""
    given = np.array(p_values, dtype=float)
    order = np.argsort(given, kind="stable")[: np.isfinite(given).sum()]
    given[order] = np.maximum.accumulate(given[order] * np.arange(len(order), 0, -1)).clip(max=1)
    return given


def _independence(table: Ints, rng: np.random.Generator) -> TestResult:
    n = int(table.sum())
    expected = stats.contingency.expected_freq(table)

    def pearson(tables: Ints) -> Floats:
        return (np.square(tables - expected) / expected).sum(axis=(-2, -1))

    statistic = float(pearson(table))
    df = (table.shape[0] - 1) * (table.shape[1] - 1)
    # Cochran's (1954) rule for when the chi-squared distribution is near enough.
    if expected.min() >= 1 and (expected < 5).mean() <= 0.2:
        return TestResult(
            "chi-squared", statistic, df=df, p_value=stats.chi2.sf(statistic, df), n=n
        )
    if table.shape == (2, 2):
        return TestResult("Fisher's exact", p_value=stats.fisher_exact(table).pvalue, n=n)
    null = stats.random_table(table.sum(axis=1), table.sum(axis=0), seed=rng)
    return _permuted(
        "chi-squared by permutation", statistic, lambda size: pearson(null.rvs(size)), n
    )


def _with_repeats(
    scores: Floats, members: Floats, subjects: Ints, rng: np.random.Generator
) -> TestResult:
    """Test an annotation's ranks or indicators (n, L) against the clusters' indicators (n, K).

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


def _within_subjects(scores: Floats, members: Floats, subjects: Ints) -> TestResult:
    """The general test of Landis, Heyman and Koch (1978), on deviations from each subject's mean."""
    groups = np.split(np.argsort(subjects, kind="stable"), np.cumsum(np.bincount(subjects))[:-1])
    first, second = (
        np.array([side[rows].T @ side[rows] / np.sqrt(max(len(rows) - 1, 1)) for rows in groups])
        for side in (scores, members)
    )
    products = (scores.T @ members).ravel()
    covariance = np.tensordot(first, second, (0, 0)).swapaxes(1, 2).reshape(len(products), -1)
    variances, axes = np.linalg.eigh(covariance)
    kept = variances > 1e-9 * max(variances[-1], 1)
    if not (df := int(kept.sum())):
        return untested("no subject varies both in it and in the cluster")
    statistic = float((np.square(products @ axes[:, kept]) / variances[kept]).sum())
    p_value = stats.chi2.sf(statistic, df)
    return TestResult(
        "Cochran-Mantel-Haenszel within subjects", statistic, df=df, p_value=p_value, n=len(scores)
    )


def _between_subjects(scores: Floats, shares: Floats, rng: np.random.Generator) -> TestResult:
    """Shuffle the subjects' mean scores (S, L) against their shares (S, K) in each cluster."""
    first, second = (side - side.mean(axis=0) for side in (scores, shares))
    first, second = (side / np.maximum(side.std(axis=0), 1e-9) for side in (first, second))
    n = len(first)

    def squared_correlations(order: Ints) -> float:
        return float(np.square(first[order].T @ second / n).sum())

    def draw(size: int) -> Floats:
        return np.array([squared_correlations(rng.permutation(n)) for _ in range(size)])

    return _permuted("permutation of subjects", squared_correlations(np.arange(n)), draw, n)


def _permuted(test: str, observed: float, draw: Callable[[int], Floats], n: int) -> TestResult:
    reached = np.empty(0, dtype=bool)
    for size in _ROUNDS:
        reached = np.r_[reached, draw(size) >= observed * (1 - 1e-9)]  # Rounding breaks ties.
        if reached.sum() >= _ENOUGH:
            break
    note = "" if reached.any() else f"the least p-value that {len(reached):,} permutations can give"
    # The data count as one permutation, which keeps the p-value valid, and above 0.
    p_value = (1 + reached.sum()) / (1 + len(reached))
    return TestResult(test, observed, p_value=p_value, n=n, note=note)


def _from_zero(codes: Ints) -> Ints:
    """The same groups (n,), numbered without gaps."""
    return (np.cumsum(np.bincount(codes) > 0) - 1)[codes]


def _indicators(codes: Ints) -> Floats:
    return one_hot(codes, int(codes.max()) + 1).T
