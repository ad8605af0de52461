"""Reasons to doubt a result. Each check yields the sentences that apply."""

import re
from collections.abc import Iterator

import numpy as np

from sparseclust_cli.analysis.findings import ClusterFindings
from sparseclust_cli.analysis.sample_sheet import as_text
from sparseclust_cli.analysis.statistics.associations import cramers_v, explained_share
from sparseclust_cli.analysis.statistics.quality import Measure
from sparseclust_cli.analysis.statistics.stability import STABLE
from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.numerics.arrays import Floats, standardize
from sparseclust_cli.numerics.matching import contingency
from sparseclust_cli.numerics.matrices import block

#: Clusters follow a grouping from this value of Cramér's V.
_FOLLOWS = 0.6
#: An annotation looks like one of subjects if its groups have at most so many samples on average.
_REPEATS = 5
#: Of the pairs of repeats that chance would part, clusters of subjects keep this share together.
_TOGETHER = 0.8
_TECHNICAL = re.compile(
    r"(?<![a-z])(batch|plate|lane|run|date|chip|slide|flow.?cell|operator|site|cent(er|re)|platform|kit)s?(?![a-z])",
    re.IGNORECASE,
)
#: Clusters follow a measure if this share of its variance lies between them.
_FOLLOWS_QUALITY = 0.5
#: Healthy samples of different kinds differ too, so the clusters' medians must be this many times
#: apart, and for a share, the higher must also reach `_HIGH_SHARE`.
_RATIOS = {"depth": 4, "detected": 2.5, "missing": 2, "mitochondrial": 2}
_HIGH_SHARE = 0.2
#: So many features dominate a table that has a hundred times as many, if they hold half of a sample.
_DOMINANT = 3


def find_cautions(analysis: ClusterFindings) -> list[str]:
    """The cautions that arise from the fit. The reader's and the preparation's come before it."""
    checks = [_evidence]
    if analysis.n_clusters > 1:
        checks += [_follows_quality, _technical, _loose_clusters, _singular, _unsettled]
    checks += [_subjects, _dominant_features, _batch, _outliers_and_duplicates]
    return [sentence for check in checks for sentence in check(analysis)]


def _evidence(analysis: ClusterFindings) -> Iterator[str]:
    found = analysis.found
    method = analysis.method
    if found.n_clusters == 1:
        if found.verdict not in (None, "none"):
            yield "All the samples were put in one cluster, but the test finds more than one population."
        return
    if found.is_doubted:
        yield (
            f"The test finds no evidence of clusters (approximate p = {analysis.p_value:.2g}). "
            f"These {found.n_clusters} may be arbitrary cuts of one population."
        )
    elif found.details.evidence is not None and found.details.evidence <= 0:
        yield "The evidence is weak: by the method's own model, one group would fit about as well."
    if (tuning := found.tuning) and tuning.parameter == "clusters" and method.doubts_end_of_range:
        asked = method.counts or tuning.values
        if len(asked) > 1 and tuning.chosen == asked[-1]:
            yield "That number of clusters is the largest that was tried; a wider range may give more."


def _technical(analysis: ClusterFindings) -> Iterator[str]:
    for annotation in analysis.annotations:
        is_removed = np.array_equal(annotation.values, analysis.table.batch)  # type: ignore[arg-type]
        strength = annotation.strength(analysis.found.labels)
        if _TECHNICAL.search(annotation.name) and not is_removed and strength > _FOLLOWS:
            yield (
                f"The clusters follow '{annotation.name}' (association {strength:.2f} out of 1), "
                f"so they may be a batch effect; see {option('batch')}."
            )


def _subjects(analysis: ClusterFindings) -> Iterator[str]:
    """Where the samples are left in one group, their finest division is looked at."""
    table = analysis.table
    levels = analysis.found.levels
    labels = levels[analysis.n_clusters if analysis.n_clusters > 1 else max(levels)]
    if table.annotations is None or analysis.options.subject or not labels.any():
        return
    chance = np.square(np.bincount(labels) / len(labels)).sum()
    what = "clusters" if analysis.n_clusters > 1 else "best divisions"
    for name, column in table.annotations.items():
        groups = as_text(column)
        n_groups = len(np.unique(groups[groups != ""]))
        known = groups != ""
        # There must be more groups than a handful of classes, and most samples must have a repeat.
        if n_groups < _REPEATS or not 1.5 <= known.sum() / n_groups <= _REPEATS:
            continue
        cells = contingency(groups[known], labels[known])
        together = np.sum(cells * (cells - 1)) / (cells.sum(axis=1) @ (cells.sum(axis=1) - 1))
        if together > chance + _TOGETHER * (1 - chance) and not np.array_equal(groups, table.truth):  # type: ignore[arg-type]
            yield (
                f"The {what} keep the {n_groups:,} small groups of '{name}' together, and may be no "
                f"more than those. If these are repeats of one subject, pass {option('subject', name)} to count "
                f"each once, or {option('batch', name)} to look for what differs within them."
            )
            return


def _batch(analysis: ClusterFindings) -> Iterator[str]:
    batch = analysis.table.batch
    adjustment = analysis.prepared.features.adjustment
    found = analysis.found
    if batch is None or adjustment is None:
        return
    sizes = np.unique(batch, return_counts=True)[1]
    if lone := adjustment.batches[sizes == 1].tolist():
        yield f"A batch of one sample cannot be corrected, and was left as it is: {listing(lone)}."
    removed = (sizes @ np.square(adjustment.shifts[: len(sizes)])).sum() / sizes.sum()
    share = removed / (removed + found.profiles.total_variances.sum())
    is_empty = found.n_clusters == 1 or found.is_doubted or analysis.firmness == "unstable"
    truth = analysis.table.truth
    if found.n_clusters > 1 and (strength := cramers_v(batch, found.labels)) > _FOLLOWS:
        cells = contingency(batch, found.labels)
        own = np.flatnonzero(cells.max(axis=0) >= 0.9 * cells.sum(axis=0)) + 1
        yield (
            f"The batch and the clusters are confounded (association {strength:.2f} out of 1): {len(own)} "
            f"of the {found.n_clusters} clusters have 90% of their samples from one batch"
            + (f" ({listing(own, most=10)}), and may be an effect of it." if len(own) else ".")
        )
    elif (
        truth is not None
        and (strength := cramers_v(batch[truth != ""], truth[truth != ""])) > _FOLLOWS
    ):
        yield (
            f"The batch and the true classes are confounded (association {strength:.2f} out of 1), "
            "so removing it may have removed them too."
        )
    elif is_empty and share > 1.5 * (len(sizes) - 1) / (sizes.sum() - 1):
        yield (
            f"The batches differed ({share:.0%} of the variance), and no firm clusters remain without "
            "them. Groups that coincide with the batches cannot be told from them, and went too."
        )


def _loose_clusters(analysis: ClusterFindings) -> Iterator[str]:
    if (stability := analysis.stability) is None and analysis.n_refits:
        yield "The method failed on every subset of the samples, so the stability is unknown."
    if stability is None or analysis.found.is_doubted:
        return
    if len(loose := np.flatnonzero(stability.recovery < STABLE.recovery)):
        names = listing((f"{k + 1} ({stability.recovery[k]:.2f})" for k in loose), most=10)
        yield f"Refits recover some clusters poorly, with a mean overlap under {STABLE.recovery}: {names}."
    if stability.n_failed:
        yield f"{count(stability.n_failed, 'refit')} could not be made, and the stability omits them."


def _singular(analysis: ClusterFindings) -> Iterator[str]:
    """A likelihood grows without bound as a component closes on a few points."""
    found = analysis.found
    covariances = np.asarray(found.details.covariances)
    if covariances.shape[:2] != (found.n_clusters, found.X.shape[1]):
        return
    spreads = np.sqrt(np.maximum(found.X.var(axis=0), 1e-300))
    for k, covariance in enumerate(covariances):
        if covariance.ndim == 2:
            least = np.linalg.eigvalsh(covariance / np.outer(spreads, spreads))[0]
        else:
            least = (covariance / spreads**2).min()
        if least < 1e-4:
            yield (
                f"Cluster {k + 1}, of {count(int(analysis.sizes[k]), 'sample')}, is nearly singular: in "
                f"one direction its spread is {np.sqrt(max(least, 0)):.1g} of the data's. Such a "
                "component can win by fitting a few close points, or features that repeat each other."
            )


def _unsettled(analysis: ClusterFindings) -> Iterator[str]:
    if not analysis.found.details.converged:
        yield "The fit stopped at its limit of iterations, before it had settled."


def _outliers_and_duplicates(analysis: ClusterFindings) -> Iterator[str]:
    found = analysis.found
    names = analysis.table.samples
    if len(far := np.flatnonzero(found.outliers)):
        yield (
            f"{count(len(far), 'outlier')}, far from all other samples: {listing(names[i] for i in far)}. "
            "An outlier gets the nearest cluster, and has no part in the markers."
        )
    if len(copies := np.flatnonzero(found.duplicate_of >= 0)):
        pairs = listing(f"{names[i]} and {names[found.duplicate_of[i]]}" for i in copies)
        n_sets = len(set(found.duplicate_of[copies]))
        yield f"Near duplicates of {count(n_sets, 'sample')} were counted only once: {pairs}."


def _follows_quality(analysis: ClusterFindings) -> Iterator[str]:
    """Depth, detection and missing values go together, so only the first that applies is named."""
    labels = analysis.found.labels
    followed = [m for m in analysis.quality if _is_followed(m, labels)]
    for measure in ([m for m in followed if m.kind == "mitochondrial"] or followed)[:1]:
        medians = measure.medians(labels)
        low, high = (
            _median_text(measure, medians, k) for k in (medians.argmin(), medians.argmax())
        )
        cause = "a difference in sample quality"
        if measure.kind == "mitochondrial":
            cause = "damaged cells"
        elif analysis.prepared.kind.transform == "counts" and measure.kind != "missing":
            cause = "a difference in sequencing depth"
        yield (
            f"The clusters follow the samples' {measure.name}, whose median runs from {low} to {high}. "
            f"Some may reflect {cause}."
        )


def _dominant_features(analysis: ClusterFindings) -> Iterator[str]:
    table = analysis.table
    totals = analysis.prepared.quality.totals
    if totals is None or table.X.shape[1] < 100 * _DOMINANT:
        return
    top = np.argsort(-(1 / np.maximum(totals, 1e-300)) @ table.X, kind="stable")[:_DOMINANT]
    shares = block(table.X, columns=top) / np.maximum(totals, 1e-300)[:, None]
    low, high = np.quantile(shares.sum(axis=1), [0.1, 0.9])
    # Contaminants rise together, whereas in a community each dominant species displaces the others.
    if (
        high > max(0.5, 2 * low)
        and (standardize(shares).T @ standardize(shares)).min() > len(shares) / 2
    ):
        yield (
            f"A few features ({listing((table.symbols or table.features)[j] for j in top)}) take under "
            f"{low + 0.005:.0%} of the total in some samples and over {high - 0.005:.0%} in others. If "
            "they are ribosomal RNA or the like, leave them out."
        )


def _is_followed(measure: Measure, labels: np.ndarray) -> bool:
    medians = measure.medians(labels)
    values = measure.values if measure.is_share else np.log(measure.values + 1e-300)
    is_large = medians.max() > _RATIOS[measure.kind] * medians.min()
    is_high = not measure.is_share or medians.max() > _HIGH_SHARE
    return bool(is_large and is_high and explained_share(values, labels) > _FOLLOWS_QUALITY)


def _median_text(measure: Measure, medians: Floats, cluster: np.integer) -> str:
    value = medians[cluster]
    as_amount = ",.0f" if value > 10 else ".2g"
    return f"{value:{'.0%' if measure.is_share else as_amount}} in cluster {cluster + 1}"
