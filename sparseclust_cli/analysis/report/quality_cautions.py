"""Cautions that the clusters may reflect the samples' quality, and not their kind."""

from collections.abc import Iterator

import numpy as np

from sparseclust_cli.analysis.findings import Findings
from sparseclust_cli.analysis.statistics.associations import explained_share
from sparseclust_cli.analysis.statistics.quality import Measure
from sparseclust_cli.common.errors import listing
from sparseclust_cli.numerics.arrays import Floats, standardize
from sparseclust_cli.numerics.matrices import block

#: Clusters follow a measure if this share of its variance lies between them.
_FOLLOWS = 0.5
#: Healthy samples of different kinds differ too, so the clusters' medians must be this many times
#: apart, and for a share, the higher must also reach `_HIGH_SHARE`.
_RATIOS = {"depth": 4, "detected": 2.5, "missing": 2, "mitochondrial": 2}
_HIGH_SHARE = 0.2
#: So many features dominate a table that has a hundred times as many, if they hold half of a sample.
_DOMINANT = 3


def follows_quality(analysis: Findings) -> Iterator[str]:
    """Depth, detection and missing values go together, so only the first that applies is named."""
    labels = analysis.found.labels
    followed = [m for m in analysis.quality if _is_followed(m, labels)]
    for measure in ([m for m in followed if m.kind == "mitochondrial"] or followed)[:1]:
        medians = measure.medians(labels)
        low, high = (_figure(measure, medians, k) for k in (medians.argmin(), medians.argmax()))
        cause = "a difference in sample quality"
        if measure.kind == "mitochondrial":
            cause = "damaged cells"
        elif analysis.check.kind.transform == "counts" and measure.kind != "missing":
            cause = "a difference in sequencing depth"
        yield (
            f"The clusters follow the samples' {measure.name}, whose median runs from {low} to {high}. "
            f"Some may reflect {cause}."
        )


def dominant_features(analysis: Findings) -> Iterator[str]:
    table = analysis.table
    totals = analysis.check.quality.totals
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
    return bool(is_large and is_high and explained_share(values, labels) > _FOLLOWS)


def _figure(measure: Measure, medians: Floats, cluster: np.integer) -> str:
    value = medians[cluster]
    text = f"{value:.0%}" if measure.is_share else f"{value:,.0f}" if value > 10 else f"{value:.2g}"
    return f"{text} in cluster {cluster + 1}"
