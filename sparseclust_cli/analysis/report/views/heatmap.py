"""Each cluster's own markers, across the samples."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sparseclust_cli.analysis.findings import Findings
from sparseclust_cli.analysis.report.views.colourings import Colouring
from sparseclust_cli.analysis.statistics.markers import best_markers
from sparseclust_cli.analysis.statistics.naming import measured, with_level
from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.linalg import principal_scores
from sparseclust_cli.rendering.style import LEVEL_COLOURS

_FEATURES = 48
_SAMPLES = 600
_BARS = 5
#: The colours span so many standard deviations each way.
LIMIT = 3


class Row(NamedTuple):
    feature: int
    #: The raw value of which the row is the indicator; None for a measurement.
    level: float | None

    def name(self, analysis: Findings) -> str:
        level = np.nan if self.level is None else self.level
        return with_level(analysis.feature_names[self.feature], analysis.table, self.feature, level)


def values_of(analysis: Findings, samples: Ints, rows: list[Row]) -> Floats:
    """Prepared values or indicators (m, q), with NaN where nothing was measured."""
    features = np.array([row.feature for row in rows], dtype=np.intp)
    levels = np.array([row.level for row in rows], dtype=float)
    return measured(analysis.table, analysis.found.X, samples, features, levels)


@dataclass(frozen=True)
class Heatmap:
    #: The samples (m,) from the left, and each one's cluster.
    samples: Ints
    labels: Ints
    #: From the top, in a group for each cluster.
    groups: list[list[Row]]
    names: list[str]
    #: In standard deviations (q, m); NaN where nothing was measured.
    values: Floats
    bars: list[Colouring]
    caption: str

    @classmethod
    def of(cls, analysis: Findings, annotations: list[Colouring]) -> "Heatmap":
        """`annotations` colour every sample, in the order of the analysis's own."""
        found = analysis.found
        groups = _own_markers(analysis)
        rows = [row for group in groups for row in group]
        n_samples = len(found.labels)
        samples = np.arange(n_samples) if n_samples <= _SAMPLES else found.some_rows(_SAMPLES)
        values = _standardised(analysis, samples, rows)
        along: Floats = np.zeros(len(samples))
        if found.n_clusters == 1:
            along = principal_scores(np.nan_to_num(values), 1)[:, 0]
        order = np.lexsort((along, found.outliers[samples], found.labels[samples]))
        samples = samples[order]
        names = [row.name(analysis) for row in rows]
        bars = [replace(bar, codes=bar.codes[samples]) for bar in _bars(analysis, annotations)]
        caption = _caption(analysis, samples, rows, values)
        return cls(samples, found.labels[samples], groups, names, values[order].T, bars, caption)


def _standardised(analysis: Findings, samples: Ints, rows: list[Row]) -> Floats:
    profiles = analysis.found.profiles
    values = values_of(analysis, samples, rows)
    features = [row.feature for row in rows]
    centres = profiles.centre[features]
    variances = profiles.total_variances[features]
    for j, row in enumerate(rows):
        if row.level is not None and len(known := values[~np.isnan(values[:, j]), j]):
            centres[j] = known.mean()
            variances[j] = known.var()
    return ((values - centres) / np.sqrt(np.where(variances > 0, variances, 1))).clip(-LIMIT, LIMIT)


def _own_markers(analysis: Findings) -> list[list[Row]]:
    """For each cluster some features, or levels, that no other has a better claim to."""
    found = analysis.found

    def row(cluster: int, feature: int) -> Row:
        level = analysis.marked_levels[cluster, feature]
        return Row(int(feature), None if np.isnan(level) else float(level))

    if found.n_clusters == 1:
        return [
            [row(0, j) for j in np.argsort(-found.profiles.total_variances, kind="stable")[:30]]
        ]
    each = int(np.clip(_FEATURES // found.n_clusters, 2, 15))
    best = best_markers(found, found.n_clusters * each, raised_first=True)
    # A feature that marks nothing is shown only if the cluster has no other, or no cluster has any.
    wanted = (np.take_along_axis(found.marks, best, axis=1) != 0) | found.is_doubted
    wanted[:, :3] = True
    groups: list[list[Row]] = [[] for _ in best]
    taken: set[Row] = set()
    for place, k in np.argwhere(wanted.T):
        if len(groups[k]) < each and (claimed := row(k, best[k, place])) not in taken:
            groups[k].append(claimed)
            taken.add(claimed)
    return [group for group in groups if group]


def _bars(analysis: Findings, colourings: list[Colouring]) -> list[Colouring]:
    """The annotations that can be told apart by colour, those nearest to the clusters first."""
    strengths = [-each.strength(analysis.found.labels) for each in analysis.annotations]
    ranked = (colourings[index] for index in np.argsort(strengths, kind="stable"))
    return [each for each in ranked if len(each.keys) <= len(LEVEL_COLOURS)][:_BARS]


def _caption(analysis: Findings, samples: Ints, rows: list[Row], values: Floats) -> str:
    found = analysis.found
    whole = len(samples) == len(found.labels)
    shown = "every sample" if whole else f"{len(samples):,} of the samples"
    if found.n_clusters == 1:
        text = f"The {len(rows)} most variable features in {shown}, ordered by their main trend."
    else:
        text = (
            f"The features that differ most in each cluster in turn, from the top, in {shown}. The "
            "values are the prepared ones, standardised by feature."
            + " These are not markers: noise that is cut in this way shows such blocks too."
            * found.is_doubted
            + " Outliers come last in their cluster." * bool(found.outliers[samples].any())
        )
    return (
        text
        + " The row for a level of a category is red in the samples that have that level."
        * any(row.level is not None for row in rows)
        + " Missing values are grey." * bool(np.isnan(values).any())
    )
