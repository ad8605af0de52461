"""How well the clusters agree with the true labels. Without labels these do not apply.

The last two score an oracle that knows the true parameters, and so depend on the data alone.
"""

from typing import Any

import numpy as np

from sparseclust_cli.numerics.matching import count_mismatches, rand_indices
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.metrics.base import metric

__all__ = [
    "adjusted_rand",
    "bayes_adjusted_rand",
    "called_separate",
    "error_rate",
    "fisher_error",
    "found_clusters",
    "k_selected",
    "misclassified",
    "misclustering_pct",
    "noise_share",
    "rand",
    "smallest_cluster",
]


@metric("Rand index", better="higher")
def rand(data: Dataset, fitted: Any) -> float | None:
    """The share of pairs of samples that are grouped as in the truth."""
    return None if data.labels is None else rand_indices(data.labels, fitted.labels_)[0]


@metric("Adjusted Rand index", better="higher")
def adjusted_rand(data: Dataset, fitted: Any) -> float | None:
    """The Rand index, rescaled so that chance scores 0."""
    return None if data.labels is None else rand_indices(data.labels, fitted.labels_)[1]


@metric("Misclustered pairs (%)", better="lower")
def misclustering_pct(data: Dataset, fitted: Any) -> float | None:
    """100 times one minus the Rand index."""
    agreement = rand(data, fitted)
    return None if agreement is None else 100 * (1 - agreement)


@metric("Misclassified samples", better="lower")
def misclassified(data: Dataset, fitted: Any) -> int | None:
    """Samples in the wrong cluster, under the best matching of clusters to classes."""
    return None if data.labels is None else count_mismatches(data.labels, fitted.labels_)


@metric("Error rate", better="lower")
def error_rate(data: Dataset, fitted: Any) -> float | None:
    """The share of samples in the wrong cluster, under the best matching."""
    errors = misclassified(data, fitted)
    return None if errors is None else errors / len(data.X)


@metric("Clusters found")
def k_selected(data: Dataset, fitted: Any) -> int:
    """The number of clusters that hold a sample."""
    return len(np.unique(fitted.labels_))


@metric("Samples in the smallest cluster")
def smallest_cluster(data: Dataset, fitted: Any) -> int:
    """The size of the smallest cluster. A very small one is usually made of outliers."""
    return int(np.unique(fitted.labels_, return_counts=True)[1].min())


@metric("Share of samples labelled as noise")
def noise_share(data: Dataset, fitted: Any) -> float:
    """The share of samples to which the method gave the label -1."""
    return float(fitted.noise_share_)


@metric("Share of tables whose clusters are called separate", needs_model=True)
def called_separate(data: Dataset, fitted: Any) -> bool | None:
    """Whether the method's verdict is "separate". Only `auto` has one."""
    return fitted.verdict_ == "separate" if hasattr(fitted, "verdict_") else None


@metric("Share of tables in which clusters are found")
def found_clusters(data: Dataset, fitted: Any) -> bool:
    """Whether there is more than one. Its mean is the power, or without groups the false alarms."""
    return k_selected(data, fitted) > 1


@metric("Adjusted Rand index of Bayes's rule with true parameters", better="higher")
def bayes_adjusted_rand(data: Dataset, fitted: Any) -> float | None:
    """The adjusted Rand index of giving each sample to the class that truly makes it likeliest."""
    if "true_rule" not in data.truth or data.labels is None:
        return None
    return rand_indices(data.labels, data.truth["true_rule"])[1]


@metric("Error of Fisher's rule with true parameters", better="lower")
def fisher_error(data: Dataset, fitted: Any) -> float | None:
    """The error rate of the true linear discriminant, for two classes centred on the origin."""
    if "discriminant" not in data.truth:
        return None
    return float(np.mean((data.X @ data.truth["discriminant"] > 0) != data.labels))
