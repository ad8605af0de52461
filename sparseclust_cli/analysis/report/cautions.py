"""Reasons to doubt a result. Each check yields the sentences that apply."""

import re
from collections.abc import Iterator

import numpy as np

from sparseclust_cli.analysis.design import as_text
from sparseclust_cli.analysis.findings import Findings
from sparseclust_cli.analysis.report.quality_cautions import dominant_features, follows_quality
from sparseclust_cli.analysis.statistics.associations import cramers_v
from sparseclust_cli.analysis.statistics.stability import STABLE
from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.numerics.matching import contingency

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


def find_cautions(analysis: Findings) -> list[str]:
    """Those that arise from the fit. The reader's and the preparation's come before it."""
    checks = [follows_quality, _technical, _loose_clusters, _singular, _unsettled]
    checks = [
        _evidence,
        *checks * (analysis.n_clusters > 1),
        _subjects,
        dominant_features,
        _batch,
        _strays,
    ]
    return [sentence for check in checks for sentence in check(analysis)]


def _evidence(analysis: Findings) -> Iterator[str]:
    found = analysis.found
    request = analysis.request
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
    if (tuning := found.tuning) and tuning.parameter == "clusters" and not request.prepares:
        asked = request.counts or tuning.values
        if len(asked) > 1 and tuning.chosen == asked[-1]:
            yield "That number of clusters is the largest that was tried; a wider range may give more."


def _technical(analysis: Findings) -> Iterator[str]:
    for annotation in analysis.annotations:
        is_removed = np.array_equal(annotation.values, analysis.table.batch)  # type: ignore[arg-type]
        strength = annotation.strength(analysis.found.labels)
        if _TECHNICAL.search(annotation.name) and not is_removed and strength > _FOLLOWS:
            yield (
                f"The clusters follow '{annotation.name}' (association {strength:.2f} out of 1), "
                "so they may be a batch effect; see --batch."
            )


def _subjects(analysis: Findings) -> Iterator[str]:
    """Where the samples are left in one group, their finest division is looked at."""
    table = analysis.table
    levels = analysis.found.levels
    labels = levels[analysis.n_clusters if analysis.n_clusters > 1 else max(levels)]
    if table.annotations is None or analysis.prepared.design.subject or not labels.any():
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
                f"more than those. If these are repeats of one subject, pass --subject {name} to count "
                f"each once, or --batch {name} to look for what differs within them."
            )
            return


def _batch(analysis: Findings) -> Iterator[str]:
    batch = analysis.table.batch
    adjustment = analysis.prepared.table.adjustment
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


def _loose_clusters(analysis: Findings) -> Iterator[str]:
    if (stability := analysis.stability) is None and analysis.n_refits:
        yield "The method failed on every subset of the samples, so the stability is unknown."
    if stability is None or analysis.found.is_doubted:
        return
    if len(loose := np.flatnonzero(stability.recovery < STABLE[1])):
        names = listing((f"{k + 1} ({stability.recovery[k]:.2f})" for k in loose), most=10)
        yield f"Refits recover some clusters poorly, with a mean overlap under {STABLE[1]}: {names}."
    if stability.n_failed:
        yield f"{count(stability.n_failed, 'refit')} could not be made, and the stability omits them."


def _singular(analysis: Findings) -> Iterator[str]:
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


def _unsettled(analysis: Findings) -> Iterator[str]:
    if not analysis.found.details.converged:
        yield "The fit stopped at its limit of iterations, before it had settled."


def _strays(analysis: Findings) -> Iterator[str]:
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
