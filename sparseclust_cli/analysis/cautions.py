"""Reasons to doubt a result. Each check yields the sentences that apply."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import fdtrc

from sparseclust_cli.analysis.associations import cramers_v, explained_share
from sparseclust_cli.analysis.stability import STABLE
from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.numerics.matrices import block, nonzero_shares, row_totals

if TYPE_CHECKING:
    from sparseclust_cli.analysis.result import Analysis

#: Clusters follow a quantity if they explain this share of its variance, and a grouping at this V.
_FOLLOWS, _FOLLOWS_GROUPS = 0.5, 0.6
_TECHNICAL = re.compile(
    r"(?<![a-z])(batch|plate|lane|run|date|chip|slide|flow.?cell|operator|site|cent(er|re)|platform|kit)s?(?![a-z])",
    re.IGNORECASE,
)


def find_cautions(analysis: "Analysis") -> list[str]:
    """Those that arise from the fit. The reader's and the preparation's come before it."""
    checks = [_no_evidence, _depth, _technical, _loose_clusters, _singular, _unsettled]
    checks = checks if analysis.n_clusters > 1 else []
    return [sentence for check in (*checks, _batch, _strays) for sentence in check(analysis)]


def _no_evidence(analysis: "Analysis") -> Iterator[str]:
    found = analysis.found
    if found.is_doubted:
        yield (
            f"You asked for clusters, but the test finds no evidence of any (p = {analysis.p_value:.2g}). "
            f"These {found.n_clusters} may be arbitrary cuts of one population."
        )
    if getattr(found.fitted, "evidence_", 1) <= 0:
        yield "The evidence is weak: one group would describe these data about as well."
    if analysis.request.counts != [found.n_clusters] and (tuning := found.tuning):
        asked = analysis.request.counts or tuning.values
        if (
            tuning.parameter == "clusters"
            and tuning.chosen == asked[-1]
            and not analysis.request.prepares
        ):
            yield "That number of clusters is the largest that was tried; a wider range may give more."


def _depth(analysis: "Analysis") -> Iterator[str]:
    X, rows = analysis.table.X, analysis.found.ordinary
    if X.shape[1] < 20 or analysis.request.categorical:
        return
    totals, labels = row_totals(X)[rows], analysis.found.labels[rows]
    quantities = {"share of zeros": nonzero_shares(X)[rows]}
    # Totals that were made equal differ only by rounding.
    if np.ptp(totals) > 1e-3 * np.abs(block(X, rows[:1])).sum():
        quantities["row totals"] = np.log(totals) if totals.min() > 0 else totals
    for name, values in quantities.items():
        share = explained_share(values, labels)
        between, within = analysis.n_clusters - 1, max(len(rows) - analysis.n_clusters, 1)
        ratio = 1 + share * (len(rows) - 1) / (between * max(1 - share, 1e-12))
        if share > _FOLLOWS and fdtrc(between, within, ratio) < 0.01:
            yield (
                f"The clusters follow the samples' {name} ({share:.0%} of that variance lies between "
                "them), so they may reflect sequencing depth or sample quality."
            )


def _technical(analysis: "Analysis") -> Iterator[str]:
    for annotation in analysis.annotations:
        is_removed = np.array_equal(annotation.values, analysis.table.batch)  # type: ignore[arg-type]
        strength = annotation.strength(analysis.found.labels)
        if _TECHNICAL.search(annotation.name) and not is_removed and strength > _FOLLOWS_GROUPS:
            yield (
                f"The clusters follow '{annotation.name}' (association {strength:.2f} out of 1), "
                "so they may be a batch effect; see --batch."
            )


def _batch(analysis: "Analysis") -> Iterator[str]:
    batch, removal, found = analysis.table.batch, analysis.prepared.batches, analysis.found
    if batch is None or removal is None:
        return
    sizes = np.unique(batch, return_counts=True)[1]
    if lone := removal.batches_[sizes == 1].tolist():
        yield f"A batch of one sample cannot be corrected, and was left as it is: {listing(lone)}."
    removed = (sizes @ np.square(removal.shifts_)).sum() / sizes.sum()
    share = removed / (removed + found.profiles.total_variances.sum())
    is_empty = found.n_clusters == 1 or found.is_doubted or analysis.firmness == "unstable"
    truth = analysis.table.truth
    if found.n_clusters > 1 and (strength := cramers_v(batch, found.labels)) > _FOLLOWS_GROUPS:
        yield (
            f"The batch cannot be told from the clusters: even after its shifts are removed, they "
            f"follow it (association {strength:.2f} out of 1)."
        )
    elif truth is not None and cramers_v(batch[truth != ""], truth[truth != ""]) > _FOLLOWS_GROUPS:
        yield "The batch cannot be told from the true classes, so removing it removed them too."
    elif is_empty and share > 1.5 * (len(sizes) - 1) / (sizes.sum() - 1):
        yield (
            f"The batches differed ({share:.0%} of the variance), and no firm clusters remain without "
            "them. Groups that coincide with the batches cannot be told from them, and went too."
        )


def _loose_clusters(analysis: "Analysis") -> Iterator[str]:
    if (stability := analysis.stability) is None and analysis.n_refits:
        yield "The method failed on every subset of the samples, so the stability is unknown."
    if stability is None or analysis.found.is_doubted:
        return
    if len(loose := np.flatnonzero(stability.recovery < STABLE[1])):
        names = listing((f"{k + 1} ({stability.recovery[k]:.2f})" for k in loose), most=10)
        yield f"Refits recover some clusters poorly, with a mean overlap under {STABLE[1]}: {names}."
    if stability.n_failed:
        yield f"{count(stability.n_failed, 'refit')} could not be made, and the stability omits them."


def _singular(analysis: "Analysis") -> Iterator[str]:
    """A likelihood grows without bound as a component closes on a few points."""
    found = analysis.found
    covariances = np.asarray(getattr(found.fitted, "covariances_", ()))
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


def _unsettled(analysis: "Analysis") -> Iterator[str]:
    if not getattr(analysis.found.fitted, "converged_", True):
        yield "The fit stopped at its limit of iterations, before it had settled."


def _strays(analysis: "Analysis") -> Iterator[str]:
    found, names = analysis.found, analysis.table.samples
    if len(far := np.flatnonzero(found.outliers)):
        yield (
            f"{count(len(far), 'outlier')}, far from all other samples: {listing(names[i] for i in far)}. "
            "An outlier gets the nearest cluster, and has no part in the markers."
        )
    if len(copies := np.flatnonzero(found.duplicate_of >= 0)):
        pairs = listing(f"{names[i]} and {names[found.duplicate_of[i]]}" for i in copies)
        n_sets = len(Counter(found.duplicate_of[copies]))
        yield f"Near duplicates of {count(n_sets, 'sample')} were counted only once: {pairs}."
