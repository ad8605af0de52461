"""The sections that every level has. `place` is the folder of the level's files."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from sparseclust_cli.analysis.findings import ClusterFindings
from sparseclust_cli.analysis.report.sentences import (
    ONE_LEVEL_ONLY,
    against,
    described,
    p_text,
    survival_sentence,
)
from sparseclust_cli.analysis.statistics.associations import Annotation
from sparseclust_cli.analysis.statistics.survival import Outcomes
from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.numerics.arrays import Ints
from sparseclust_cli.rendering.document import Block, Grid, Heading, Paragraph, Part

#: So many markers are named each way in a cluster's row.
_NAMED_MARKERS = 4
#: About so many rows of markers or gene sets are shared among the clusters.
_LISTED = 20
#: So many annotations are tabulated against the clusters.
_ANNOTATIONS = 12
#: A sample is named if it keeps its cluster in under this share of the refits.
_UNSURE = 0.8


def clusters(analysis: ClusterFindings) -> Iterator[Block]:
    found = analysis.found
    stability = analysis.stability
    if analysis.n_clusters == 1:
        return
    effects = found.profiles.effects
    rows = []
    comma = ", " if np.isnan(analysis.marked_levels).all() else "; "
    for k, size in enumerate(analysis.sizes):
        marked = (np.flatnonzero(found.marks[k] == sign) for sign in (1, -1))
        best = (own[np.argsort(-np.abs(effects[k, own]), kind="stable")] for own in marked)
        high, low = (
            comma.join(described(analysis, k, j) for j in own[:_NAMED_MARKERS]) for own in best
        )
        overlap = [f"{stability.recovery[k]:.2f}"] if stability else []
        rows.append([str(k + 1), high or "none", low or "none", f"{size:,}", *overlap])
    yield Heading("Clusters")
    header = ["cluster", "high in", "low in", "samples"]
    yield Grid([*header, "stability"] if stability else header, rows, 3)
    if stability:
        unsure = np.flatnonzero(stability.samples < _UNSURE)
        unsure = unsure[np.argsort(stability.samples[unsure], kind="stable")]
        yield Paragraph(
            "A cluster's stability is its mean overlap (the Jaccard index) with the nearest cluster of "
            "a refit: 1 if it is always found whole. "
            + (
                f"These samples keep their cluster in under {_UNSURE:.0%} of the refits: "
                f"{listing((analysis.table.samples[i] for i in unsure), most=10)}."
                if len(unsure)
                else f"Every sample keeps its cluster in at least {_UNSURE:.0%} of the refits."
            )
        )


def marker_rows(analysis: ClusterFindings) -> pd.DataFrame:
    """The markers that pass the threshold, with each one's `name`, its `shares` and its `rank` in its cluster."""
    frame = analysis.markers[analysis.markers["is_marker"].astype(bool)]
    # With two clusters, one's markers are the other's, turned over.
    frame = frame[frame["direction"] == "up"] if analysis.n_clusters == 2 else frame
    features = pd.Index(analysis.table.features).get_indexer(frame["feature"])
    names = [analysis.marker_name(k - 1, j) for k, j in zip(frame["cluster"].tolist(), features)]
    frame = frame.assign(name=names, rank=frame.groupby("cluster").cumcount())
    if "level" not in frame:
        return frame
    shares = zip(frame["level"], frame["level_share"], frame["level_share_elsewhere"])
    return frame.assign(shares=[against(*pair) if level else "" for level, *pair in shares])


def markers(analysis: ClusterFindings, place: str) -> Iterator[Block | Part]:
    if analysis.n_clusters == 1:
        return
    frame = analysis.markers
    yield Heading("Markers")
    if not frame["is_marker"].any():
        yield Paragraph(
            f"No feature marks a cluster. {place}markers.csv lists those that differ most."
        )
        return
    yield Part("markers", [] if place else [_leading_markers(analysis)])
    text = (
        "The effect is the cluster's mean less that of the other samples, on the prepared scale and in "
        "standard deviations (sds). "
    )
    if "level" in frame:
        text += (
            "For a level of a category, it is the level's share of the measured values in the "
            "cluster, against its share in the others. "
        )
    text += "The AUC is the chance that a member has a higher value than another sample. "
    if analysis.stability:
        text += "The last column is the share of refits in which the feature stands out in the same way. "
    text += f"There are no p-values, because the same data made the clusters. {place}markers.csv lists more."
    yield Paragraph(text)


def _leading_markers(analysis: ClusterFindings) -> Grid:
    header = ["cluster", "feature", "direction", "effect", "in sds", "AUC"]
    if analysis.stability:
        header.append("refits")
    rows = []
    for marker in marker_rows(analysis).groupby("cluster").head(_each(analysis)).itertuples():
        row = [
            str(marker.cluster),
            marker.name,
            marker.direction,
            getattr(marker, "shares", "") or f"{marker.effect:+#.3g}".rstrip("."),
            f"{marker.effect_in_sd:+.1f}",
            "" if np.isnan(marker.auc) else f"{marker.auc:.2f}",
        ]
        if analysis.stability:
            row.append(f"{marker.refit_share:.0%}")
        rows.append(row)
    return Grid(header, rows, 3)


def gene_sets(analysis: ClusterFindings, place: str) -> Iterator[Block]:
    if analysis.gene_sets is None or analysis.n_clusters == 1:
        return
    raised = analysis.enrichment[analysis.enrichment["effect"] > 0]
    rows = [
        [
            str(s.cluster),
            s.gene_set,
            s.leading_genes,
            f"{s.effect:+.2f}",
            f"{s.auc:.2f}",
            f"{s.n_matched:,} of {s.n_genes:,}",
        ]
        for s in raised.groupby("cluster").head(min(_each(analysis), 5)).itertuples()
    ]
    yield Heading("Gene sets")
    yield Grid(["cluster", "gene set", "leading genes", "effect", "AUC", "genes measured"], rows, 3)
    yield Paragraph(
        "These sets are the most raised in each cluster. The effect is the mean of their genes' effects, "
        "in standard deviations, less that of the other measured genes. The AUC is the chance that a gene "
        "of the set is more raised than another. There are no p-values: the same genes made the clusters, "
        "and those of a set rise and fall together. Some set comes first even in noise, most often a small "
        f"one. {place}enrichment.csv lists more. {analysis.gene_sets.note}"
    )


def survival(analysis: ClusterFindings, outcomes: Outcomes) -> Iterator[Block]:
    observed, expected, _ = outcomes.against_expected()
    rows = []
    for k, size in enumerate(np.bincount(outcomes.clusters, minlength=analysis.n_clusters)):
        median = outcomes.median(k)
        unreached = "not reached" if size else ""
        reached = unreached if np.isnan(median) else f"{median:.4g}"
        rows.append([str(k + 1), f"{size:,}", f"{observed[k]:,}", f"{expected[k]:,.1f}", reached])
    unit = "samples" if analysis.found.subjects is None else "subjects"
    yield Grid(["cluster", unit, "events", "expected if all fared alike", "median time"], rows)
    sentences = [f"{sentence} {ONE_LEVEL_ONLY}" for sentence in survival_sentence(analysis)]
    if analysis.found.subjects is not None:
        sentences.append("Each subject counts once, in the cluster that has most of its samples.")
    if outcomes.n_split:
        sentences.append(
            f"That leaves out {count(outcomes.n_split, 'subject')} with no such cluster."
        )
    if sentences:
        yield Paragraph(" ".join(sentences))


def annotations(analysis: ClusterFindings, place: str) -> Iterator[Block]:
    if analysis.n_clusters == 1 or not analysis.annotations:
        return
    tests = analysis.associations
    rows = [
        [
            t.annotation,
            _test_text(t.test, t.note),
            "" if np.isnan(t.strength) else f"{t.strength:.2f}",
            *map(p_text, (t.p_value, t.p_adjusted)),
        ]
        for t in tests.itertuples()
    ]
    yield Heading("Annotations against the clusters")
    yield Grid(["annotation", "test", "association", "p-value", "corrected"], rows, 2)
    yield Paragraph(
        "The association runs from 0, for none, to 1. It is Cramér's V for groups, and the correlation "
        "ratio for numbers. A technical column near 1 means that the clusters may be a batch effect. "
        f"The p-values, which are also in {place}associations.csv, are corrected for their number by "
        "Holm's method. They hold for what was recorded apart from the table, and not for what was "
        f"computed from it, such as a score or an earlier clustering. {ONE_LEVEL_ONLY}"
    )
    by_name = {each.name: each for each in analysis.annotations}
    closest = tests.dropna(subset="strength")
    word = "cluster " if analysis.n_clusters <= 6 else ""  # Many would make the table too wide.
    for name, strength in closest[["annotation", "strength"]][:_ANNOTATIONS].itertuples(
        index=False
    ):
        yield Heading(f"{name} (association {strength:.2f})", 3)
        header = [name, "cluster 1", *(f"{word}{k + 1}" for k in range(1, analysis.n_clusters))]
        yield Grid(header, _tabulated(by_name[name], analysis.found.labels))


def _test_text(test: str, note: str) -> str:
    if test == "none":
        return f"none, as {note}"
    return f"{test} ({note})" if note else test


def _tabulated(annotation: Annotation, labels: Ints) -> list[list[str]]:
    n_clusters = int(labels.max()) + 1
    if annotation.is_numeric:
        groups = (annotation.values[annotation.known & (labels == k)] for k in range(n_clusters))
        columns = [
            [f"{value:.4g}" for value in np.percentile(group, [25, 50, 75])]
            if len(group)
            else [""] * 3
            for group in groups
        ]
        return [list(row) for row in zip(("lower quartile", "median", "upper quartile"), *columns)]
    names = dict(enumerate(annotation.levels))
    if not annotation.known.all():
        names[-1] = "(not given)"
    rows = []
    for code, name in names.items():
        sizes = np.bincount(labels[annotation.codes == code], minlength=n_clusters)
        rows.append([name, *(f"{size:,}" for size in sizes)])
    return rows


def _each(analysis: ClusterFindings) -> int:
    """How many rows of a table each cluster gets."""
    return max(_LISTED // analysis.n_clusters, 3)
