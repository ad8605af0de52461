"""The result in words: three sentences, how the method came to it, and a paper's methods paragraph."""

import platform
from collections import Counter
from collections.abc import Iterator, Sequence
from importlib.metadata import version

import numpy as np

from sparseclust_cli import __version__
from sparseclust_cli.analysis.findings import ClusterFindings
from sparseclust_cli.analysis.preparation import CheckedData
from sparseclust_cli.analysis.statistics.associations import cramers_v
from sparseclust_cli.analysis.statistics.markers import leading_markers, level_shares, shortened
from sparseclust_cli.analysis.statistics.stability import SHARE, STABLE
from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.methods.auto.consensus import BY_CONSENSUS
from sparseclust_cli.methods.auto.models import BY_CLASSES, BY_FIT
from sparseclust_cli.methods.base import Tuning
from sparseclust_cli.methods.mixtures.base import Candidate
from sparseclust_cli.numerics.matching import count_mismatches, rand_indices

_CRITERIA = {
    BY_CONSENSUS: "had the highest product of the silhouette and the agreement between partitions",
    BY_CLASSES: "fitted best, after a penalty for each cluster",
    BY_FIT: "fitted best, after a penalty for each cluster",
}
ONE_LEVEL_ONLY = (
    "Trying levels, seeds or methods until a test is significant voids its p-value, so settle on the "
    "clusters before you look at the outcomes."
)
ROUTES = {
    "sparse": "a Gaussian mixture whose means differ on few features (spike_slab)",
    "mixture": "a Gaussian mixture, with the clusters' shapes chosen by BIC",
    "latent_class": "a latent class model, which weighs each column by the chance that it matters",
    "consensus": "a vote among k-means and spectral partitions, based on the samples' correlations",
}


def three_sentences(analysis: ClusterFindings) -> list[str]:
    """Whether there are clusters, how many and how firm, and what sets them apart."""
    if analysis.n_clusters > 1:
        return [_whether(analysis), _how_many(analysis), _what(analysis)]
    together = f"The {len(analysis.table.samples):,} samples are left in one group"
    if analysis.found.is_doubted:
        together += ", though they may vary by degrees, or form groups too faint for the test"
    if others := list(analysis.found.levels)[1:]:
        onward = (
            f"The best divisions, into {listing(others, most=6)} clusters, are in levels.csv and in "
            f"report.html, without evidence that they are real; to adopt one, pass for instance "
            f"{option('clusters', others[0])}."
        )
    else:
        onward = f"To divide them all the same, pass {option('clusters')} with a number above 1."
    return [_whether(analysis), f"{together}.", onward]


def _whether(analysis: ClusterFindings) -> str:
    found = analysis.found
    test = analysis.test
    if test is None:
        return "Whether there are clusters at all was not tested."
    if not test.n_draws:
        return "There are too few different samples to test for clusters."
    p_value = f"approximate p = {test.p_value:.2g}"
    if test.p_value * (test.n_draws + 1) < 1.5:
        p_value += f", the least that {test.n_draws:,} null tables can give"
    if found.is_doubted:
        opening = (
            "There is no evidence of clusters" if found.n_clusters > 1 else "No clusters were found"
        )
        return f"{opening}: one population could have given these samples ({p_value})."
    evidence = f"the samples divide more sharply than one population would ({p_value})"
    if found.n_clusters == 1:
        return f"There seem to be groups: {evidence}."
    if found.verdict == "separate":
        return (
            f"There are clusters, and they are separate, with a gap between every two: {evidence}."
        )
    caveat = "a bent gradient can look like this"
    if analysis.along_one_curve:
        caveat = "since the samples lie along one curve, these may well be stretches of a gradient"
    return (
        f"There are clusters, but they are overlapping, without clean gaps: {evidence}. Borderline "
        f"samples are uncertain, and {caveat}."
    )


def _how_many(analysis: ClusterFindings) -> str:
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
    if (
        stability.agreement.mean() >= STABLE.agreement
        and stability.recovery.min() < STABLE.recovery
    ):
        figures += f", but cluster {stability.recovery.argmin() + 1} is often lost"
    return f"{opening}, and they are {analysis.firmness}: {figures}."


def _what(analysis: ClusterFindings) -> str:
    if analysis.found.is_doubted:
        return "No feature is named as a marker, since any cut differs in the features that it follows."
    parts = [_marked_by(analysis, k, j) for k, j in enumerate(leading_markers(analysis.found)[:4])]
    has_shares = any("% against " in part for part in parts)
    comma = "; " if has_shares else ", "
    last = "; and " if has_shares else " and "
    opening = f"Among the markers, {comma.join(parts[:-1])}{last}{parts[-1]}"
    if (signature := analysis.shortlist) is None or np.isnan(signature.accuracy):
        return f"{opening}."
    return (
        f"{opening}; a signature of {count(len(signature.features), 'feature')} places held-out "
        f"samples as the whole table does with {signature.accuracy:.0%} accuracy."
    )


def _marked_by(analysis: ClusterFindings, cluster: int, feature: int | None) -> str:
    if feature is None:
        return f"cluster {cluster + 1} has none that stands out from the noise"
    level = "high" if analysis.found.profiles.effects[cluster, feature] > 0 else "low"
    return f"cluster {cluster + 1} is {level} in {described(analysis, cluster, feature)}"


def described(analysis: ClusterFindings, cluster: int, feature: int) -> str:
    """A marker's name, and for a level its shares, as in "smoker: 82% against 20%"."""
    name = shortened(analysis.marker_name(cluster, feature), 45)
    levels = analysis.marked_levels
    if np.isnan(levels[cluster, feature]):
        return name
    shares = level_shares(analysis.found, analysis.table, levels, cluster, np.array([feature]))
    return f"{name}: {against(*shares[:, 0])}"


def against(inside: float, outside: float) -> str:
    return " against ".join("unknown" if np.isnan(s) else f"{s:.0%}" for s in (inside, outside))


def survival_sentence(analysis: ClusterFindings) -> Iterator[str]:
    """The log-rank test's result, if it was asked for and there are clusters to compare."""
    if analysis.survival is None or analysis.n_clusters == 1:
        return
    test = analysis.associations.iloc[0]
    if np.isnan(test["p_value"]):
        yield f"Survival cannot be compared: {test['note']}."
        return
    corrected = ""
    if (n_tests := int(analysis.associations["p_value"].count())) > 1:
        corrected = f", or {p_text(test['p_adjusted'])} corrected for {n_tests} tests"
    note = f"; {test['note']}" if test["note"] else ""
    yield (
        f"The log-rank test of survival between the {analysis.n_clusters} clusters gives a p-value of "
        f"{p_text(test['p_value'])}{corrected} (chi-squared {test['statistic']:.2f} on "
        f"{count(int(test['df']), 'degree')} of freedom{note})."
    )


def p_text(p_value: float) -> str:
    """A p-value as text, with a floor: so far out, no approximate distribution is worth quoting."""
    if np.isnan(p_value):
        return ""
    return "under 1e-15" if p_value < 1e-15 else f"{p_value:.2g}"


def how_it_was_found(analysis: ClusterFindings) -> Iterator[str]:
    found = analysis.found
    details = analysis.found.details
    if details.route in ROUTES and found.n_clusters > 1:
        yield (
            f"Because {details.route_reason}, the method took its {details.route} route: "
            f"{ROUTES[details.route]}."
        )
    if (tuning := found.tuning) and tuning.parameter == "clusters":
        others = [str(k) for k in found.levels if k != found.n_clusters]
        sentence = (
            f"Of the numbers of clusters that were fitted, {found.n_clusters} {why_chosen(tuning)}."
        )
        if others:
            sentence += f" Other levels, whose labels are in levels.csv: {', '.join(others)}."
        yield sentence
    if len(details.search) > 1:
        yield _search(details.search)
    if analysis.table.batch is not None and found.n_clusters > 1:
        yield (
            f"The association between batch and cluster is {cramers_v(analysis.table.batch, found.labels):.2f}, "
            "where 0 is independence and 1 is full confounding (Cramér's V)."
        )
    yield from _agreement(analysis)


def why_chosen(tuning: Tuning) -> str:
    return _CRITERIA.get(tuning.criterion, f"was chosen by the {tuning.criterion}")


def _search(tried: Sequence[Candidate]) -> str:
    fitted = [c for c in tried if np.isfinite(c.score)]
    best = min(fitted, key=lambda c: (c.problem is not None, c.score))
    setting = f"{best.setting:.3g}" if isinstance(best.setting, float) else best.setting
    winner = count(best.n_clusters, "cluster")
    if setting is not None:
        winner = f"{setting} with {winner}"
    failures = Counter(str(c.problem) for c in tried if not np.isfinite(c.score))
    sentence = f"Of {len(tried)} models that were tried, {winner} won"
    if not failures:
        return f"{sentence}, and none failed."
    return f"{sentence}; {failures.total()} could not be fitted, mostly because {failures.most_common(1)[0][0]}."


def _agreement(analysis: ClusterFindings) -> Iterator[str]:
    truth = analysis.table.truth
    if truth is not None and (known := truth != "").sum() > 1:
        truth = truth[known]
        labels = analysis.found.labels[known]
        rand, adjusted = rand_indices(truth, labels)
        errors = count_mismatches(truth, labels)
        yield (
            f"Agreement with the truth: adjusted Rand index {adjusted:.3f}, Rand index {rand:.3f}, "
            f"error rate {errors / len(truth):.3f} ({errors:,} of {len(truth):,} samples)."
        )


def what_was_read(data: CheckedData) -> str:
    return (
        f"Read {count(len(data.names), 'sample')} and {count(len(data.raw.features), 'feature')}."
    )


def methods_paragraph(analysis: ClusterFindings) -> str:
    return " ".join([*_preparation(analysis), *_clustering(analysis), *_interpretation(analysis)])


def _preparation(analysis: ClusterFindings) -> Iterator[str]:
    found = analysis.found
    method = analysis.method
    options = analysis.options
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "scikit-learn"))
    settings = "".join(f", {name} = {value}" for name, value in method.call.arguments.items())
    yield (
        f"We clustered {len(found.labels):,} samples on {count(found.X.shape[1], 'feature')} with "
        f"sparseclust {__version__} (method {method.name}{settings}, seed {analysis.seed}; "
        f"Python {platform.python_version()}, {libraries})."
    )
    if chosen := str(analysis.selection):
        yield f"These were the samples {chosen}."
    for step in analysis.prepared.steps:
        if step.name_ != "none":
            yield f"Beforehand, {step.step_.action}."
    if n_empty := int((~analysis.prepared.kept).sum()):
        yield f"Nearly empty samples ({n_empty:,}) were excluded."
    batch = [] if analysis.table.batch is None else ["batch"]
    if removed := [*batch, *options.covariates]:
        yield f"The effects of {listing(removed, most=20)} were removed from each feature."
    if options.embedding:
        yield f"Samples were clustered on their coordinates in {options.embedding}."
    if options.subject:
        yield f"Samples with the same {options.subject} were treated as repeats, in the test and the refits."
    if n_left_out := len(found.labels) - len(found.inliers):
        yield f"Outliers and near duplicates ({n_left_out:,}) were set aside, and assigned afterwards."


def _clustering(analysis: ClusterFindings) -> Iterator[str]:
    found = analysis.found
    if found.test:
        yield (
            f"The absence of clusters was tested against {found.test.n_draws} tables drawn from "
            f"{found.test.null} (approximate p = {found.test.p_value:.2g})."
        )
    if found.n_clusters == 1:
        return
    if found.details.route in ROUTES:
        yield f"Clusters were found by {ROUTES[found.details.route]}."
    tuning = found.tuning if found.tuning and found.tuning.parameter == "clusters" else None
    yield f"Their number, {found.n_clusters}, {why_chosen(tuning) if tuning else 'was set in advance'}."
    if analysis.stability:
        refits = count(len(analysis.stability.agreement), "refit")
        yield f"Stability was assessed by {refits} on {SHARE:.0%} of the samples."
    yield "Markers were ranked by the standardised difference between a cluster and all other samples."
    if analysis.shortlist:
        yield "The signature was chosen by forward selection, and assessed on held-out samples."


def _interpretation(analysis: ClusterFindings) -> Iterator[str]:
    if len(analysis.enrichment):
        yield (
            "Gene sets were ranked by the mean standardised difference of their genes, less that of "
            "the other measured genes."
        )
    if len(tests := analysis.associations.dropna(subset="p_value")["test"]):
        yield (
            f"Associations with the clusters were tested ({listing(tests.unique(), most=10)})"
            + (f", with Holm's correction for {len(tests)} tests." if len(tests) > 1 else ".")
        )
