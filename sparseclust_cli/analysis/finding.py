"""The result in words: three sentences, how the method came to it, and a paragraph for a paper."""

import platform
from collections import Counter
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from typing import TYPE_CHECKING

import numpy as np

from sparseclust_cli import __version__
from sparseclust_cli.analysis.markers import leading_markers
from sparseclust_cli.analysis.stability import SHARE, STABLE
from sparseclust_cli.common.errors import count, shorten
from sparseclust_cli.data.reading.table import Table
from sparseclust_cli.methods.auto.counting import BY_FIT, BY_GRAPH
from sparseclust_cli.methods.base import Tuning
from sparseclust_cli.methods.mixtures.search import Candidate
from sparseclust_cli.numerics.matching import count_mismatches, rand_indices

if TYPE_CHECKING:
    from sparseclust_cli.analysis.result import Analysis

_CRITERIA = {
    BY_GRAPH: "divided the samples' neighbour graph most cleanly, with the partitions in agreement",
    BY_FIT: "fitted best, after a penalty for each cluster",
}
_ROUTES = {
    "sparse": "a Gaussian mixture whose means differ on few features (spike_slab)",
    "consensus": "a vote among k-means, Ward and spectral partitions, based on the samples' correlations",
}


def three_sentences(analysis: "Analysis") -> list[str]:
    """Whether there are clusters, how many and how firm, and what sets them apart."""
    if analysis.n_clusters == 1:
        return [
            _whether(analysis),
            f"The {len(analysis.table.samples):,} samples are best described as one group, though "
            "they may still vary by degrees, along a gradient.",
            "So there are no markers to report.",
        ]
    return [_whether(analysis), _how_many(analysis), _what(analysis)]


def _whether(analysis: "Analysis") -> str:
    found, test = analysis.found, analysis.found.test
    if test is None:
        if found.n_clusters == 1:
            return "No clusters were found."
        return (
            f"Whether there are clusters at all was not tested: {analysis.request.method} can divide "
            "a table that has none."
        )
    p_value = f"p = {test.p_value:.2g}"
    if test.p_value * (test.n_draws + 1) < 1.5:
        p_value += f", the least that {test.n_draws} null tables can give"
    if not found.is_doubted:
        return f"There are clusters: the samples divide more sharply than one population would ({p_value})."
    opening = (
        "No clusters were found" if found.n_clusters == 1 else "There is no evidence of clusters"
    )
    return f"{opening}: one population could have given these samples ({p_value})."


def _how_many(analysis: "Analysis") -> str:
    *first, last = (f"{size:,}" for size in analysis.sizes)
    few = len(first) < 12
    comma = "; " if analysis.sizes.max() >= 1000 else ", "
    sizes = (
        f"{comma.join(first)} and {last}"
        if few
        else f"{analysis.sizes.min():,} to {analysis.sizes.max():,}"
    )
    verb = "Cut the samples into" if analysis.found.is_doubted else "Found"
    opening = f"{verb} {analysis.n_clusters} clusters, of {sizes} samples"
    if (stability := analysis.stability) is None:
        return f"{opening}; how firm they are was not checked."
    figures = (
        f"{count(len(stability.agreement), 'refit')} on {SHARE:.0%} of the samples agree with a mean "
        f"adjusted Rand index of {stability.agreement.mean():.2f}"
    )
    if stability.null is not None:
        figures += f", against {stability.null:.2f} for similar data without clusters"
    if stability.agreement.mean() >= STABLE[0] and stability.recovery.min() < STABLE[1]:
        figures += f", but cluster {stability.recovery.argmin() + 1} is often lost"
    return f"{opening}, and they are {analysis.firmness}: {figures}."


def _what(analysis: "Analysis") -> str:
    parts = [_marked_by(analysis, k, j) for k, j in enumerate(leading_markers(analysis.found)[:4])]
    opening = "Among the markers, " + ", ".join(parts[:-1]) + f" and {parts[-1]}"
    if (signature := analysis.shortlist) is None:
        return f"{opening}."
    return (
        f"{opening}; a signature of {count(len(signature.features), 'feature')} recovers the clusters "
        f"of held-out samples with {signature.accuracy:.0%} accuracy."
    )


def _marked_by(analysis: "Analysis", cluster: int, feature: int | None) -> str:
    if feature is None:
        return f"cluster {cluster + 1} has none that stands out from the noise"
    level = "high" if analysis.found.profiles.effects[cluster, feature] > 0 else "low"
    return f"cluster {cluster + 1} is {level} in {shorten(analysis.table.features[feature], 30)}"


def how_it_was_found(analysis: "Analysis") -> Iterator[str]:
    found, fitted = analysis.found, analysis.found.fitted
    if hasattr(fitted, "route_") and found.n_clusters > 1:
        yield (
            f"Because {fitted.route_reason_}, the method took its {fitted.route_} route: "
            f"{_ROUTES[fitted.route_]}."
        )
    if (tuning := found.tuning) and tuning.parameter == "clusters":
        others = [str(k) for k in found.levels if k != found.n_clusters]
        yield (
            f"Of the numbers of clusters that were fitted, {found.n_clusters} {_why(tuning)}."
            + f" Other good numbers, whose labels are in levels.csv: {', '.join(others)}."
            * bool(others)
        )
    if len(tried := getattr(fitted, "search_", ())) > 1:
        yield _search(tried)
    yield from _agreement(analysis)


def _why(tuning: Tuning) -> str:
    words = _CRITERIA.get(tuning.criterion)
    if words is None:
        return f"was chosen by the {tuning.criterion}"
    is_best = tuning.values[np.nanargmax(tuning.scores)] == tuning.chosen
    return words if is_best else "was chosen because its clusters are the most plainly apart"


def _search(tried: Sequence[Candidate]) -> str:
    fitted = [c for c in tried if np.isfinite(c.score)]
    best = min(fitted, key=lambda c: (c.problem is not None, c.score))
    setting = f"{best.setting:.3g}" if isinstance(best.setting, float) else best.setting
    winner = f"{setting} with " * (setting is not None) + count(best.n_clusters, "cluster")
    failures = Counter(str(c.problem) for c in tried if not np.isfinite(c.score))
    sentence = f"Of {len(tried)} models that were tried, {winner} won"
    if not failures:
        return f"{sentence}, and none failed."
    return f"{sentence}; {failures.total()} could not be fitted, mostly because {failures.most_common(1)[0][0]}."


def _agreement(analysis: "Analysis") -> Iterator[str]:
    truth = analysis.table.truth
    if truth is not None and (known := truth != "").sum() > 1:
        truth, labels = truth[known], analysis.found.labels[known]
        rand, adjusted = rand_indices(truth, labels)
        errors = count_mismatches(truth, labels)
        yield (
            f"Agreement with the truth: adjusted Rand index {adjusted:.3f}, Rand index {rand:.3f}, "
            f"error rate {errors / len(truth):.3f} ({errors:,} of {len(truth):,} samples)."
        )


def what_was_read(table: Table) -> str:
    return (
        f"Read {count(len(table.samples), 'sample')} and {count(len(table.features), 'feature')}."
    )


def methods_paragraph(analysis: "Analysis") -> str:
    return " ".join(_methods(analysis))


def _methods(analysis: "Analysis") -> Iterator[str]:
    found, fitted, request = analysis.found, analysis.found.fitted, analysis.request
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "scikit-learn"))
    settings = "".join(f", {name} = {value}" for name, value in request.call.arguments.items())
    yield (
        f"We clustered {len(found.labels):,} samples on {count(found.X.shape[1], 'feature')} with "
        f"sparseclust {__version__} (method {request.method}{settings}, seed {analysis.seed}; "
        f"Python {platform.python_version()}, {libraries})."
    )
    for step in analysis.prepared.steps:
        if step.name_ != "none":
            yield f"Beforehand, {step.step_.action}."
    if analysis.prepared.batches:
        yield "Each feature was centred within each batch."
    if n_strays := len(found.labels) - len(found.ordinary):
        yield f"Outliers and near duplicates ({n_strays:,}) were set aside, and assigned afterwards."
    if found.test:
        yield (
            f"The absence of clusters was tested against {found.test.n_draws} tables drawn from "
            f"{found.test.null} (p = {found.test.p_value:.2g})."
        )
    if found.n_clusters == 1:
        return
    if hasattr(fitted, "route_"):
        yield f"Clusters were found by {_ROUTES[fitted.route_]}."
    tuning = found.tuning if found.tuning and found.tuning.parameter == "clusters" else None
    yield f"Their number, {found.n_clusters}, {_why(tuning) if tuning else 'was set in advance'}."
    if analysis.stability:
        refits = count(len(analysis.stability.agreement), "refit")
        yield f"Stability was assessed by {refits} on {SHARE:.0%} of the samples."
    yield "Markers were ranked by the standardised difference between a cluster and all other samples."
    if analysis.shortlist:
        yield "The signature was chosen by forward selection, inside five-fold cross-validation."
