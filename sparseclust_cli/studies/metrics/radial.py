"""Properties of radial samples (Pu 2017, chapter 6).

Most describe the data and ignore the fit. Each applies only where the truth holds what it needs.
"""

from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from sparseclust_cli.common.parameters import Count
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.numerics.radial import RadialLaw, Unbounded
from sparseclust_cli.numerics.samples import distance_to_uniform
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.metrics.base import metric
from sparseclust_cli.studies.metrics.partition import error_rate

__all__ = [
    "excess_error",
    "laplace_ratio",
    "limit_distance",
    "nearest_centre_error",
    "relative_deviation",
    "sample_limit_distance",
    "sampling_distance",
    "shape_test_accuracy",
    "shape_test_size",
]


@metric("Mean of |U / centre - 1|")
def relative_deviation(data: Dataset, fitted: Any) -> float | None:
    """How far the magnitudes lie from where they concentrate (Theorems 8 and 10)."""
    law = data.truth.get("law")
    return np.abs(data.X / law.centre - 1).mean() if law else None


@metric("Distance to the limit, exact law")
def limit_distance(data: Dataset, fitted: Any) -> float | None:
    """The Kolmogorov distance from the magnitude's law to its limit (Theorems 9 and 11)."""
    law = data.truth.get("law")
    return law.distance_to_limit() if law else None


@metric("Distance to the limit, sample")
def sample_limit_distance(data: Dataset, fitted: Any) -> float | None:
    """The Kolmogorov distance from the sample to the limit, which cannot resolve below 1 / sqrt(n)."""
    law = data.truth.get("law")
    return float(distance_to_uniform(law.limit_cdf(np.sort(data.X[:, 0])))) if law else None


@metric("Root n times distance from sample to exact law")
def sampling_distance(data: Dataset, fitted: Any) -> float | None:
    """A check of the sampler. If it is exact, this averages 0.87 and passes 1.63 once in 100."""
    law = data.truth.get("law")
    if not law:
        return None
    return np.sqrt(len(data.X)) * distance_to_uniform(law.cdf(np.sort(data.X[:, 0])))


@metric("Normalising integral over its approximation")
def laplace_ratio(data: Dataset, fitted: Any) -> float | None:
    """The ratio that tends to 1 by Proposition 3, for shapes without compact support."""
    law = data.truth.get("law")
    return law.laplace_ratio() if isinstance(law, Unbounded) else None


@metric("Accuracy of the best test")
def shape_test_accuracy(data: Dataset, fitted: Any, sample_size: Count = 100) -> float | None:
    """How often the likelihood ratio names the shape behind `sample_size` magnitudes.

    The test knows both shapes, so no method can do better. 0.5 is guessing.
    """
    if "laws" not in data.truth:
        return None
    first, second = (_scaled_logpdf(law, data.X[:, 0]) for law in data.truth["laws"])
    right = []
    for label, evidence in enumerate([first - second, second - first]):
        own = evidence[data.labels == label]
        totals = own[: len(own) - len(own) % sample_size].reshape(-1, sample_size).sum(axis=1)
        right.extend(np.heaviside(totals, 0.5))
    return float(np.mean(right)) if right else None


@metric("Samples that suffice for 95% accuracy")
def shape_test_size(data: Dataset, fitted: Any) -> float | None:
    """By Bhattacharyya's bound: on n samples the best test errs at most affinity^n / 2."""
    laws = data.truth.get("laws")
    if not laws or laws[0] == laws[1]:
        return None
    edges = np.union1d(*(law.grid() / law.centre for law in laws))
    masses = [np.maximum(np.diff(law.cdf(edges * law.centre)), 0) for law in laws]
    # One minus the affinity, in a form that does not cancel when the laws are close.
    hellinger = 0.5 * np.sum((np.sqrt(masses[0]) - np.sqrt(masses[1])) ** 2)
    return float(np.ceil(np.log(0.1) / np.log1p(-hellinger)))


@metric("Error rate of the true centres")
def nearest_centre_error(data: Dataset, fitted: Any) -> float | None:
    """The error of the nearest true centre: the Bayes rule, if the shape never rises."""
    if "centres" not in data.truth:
        return None
    nearest = cdist(data.X, data.truth["centres"], "sqeuclidean").argmin(axis=1)
    return float(np.mean(nearest != data.labels))


@metric("Error rate above that of the true centres", better="lower")
def excess_error(data: Dataset, fitted: Any) -> float | None:
    """What the fit loses by knowing neither the centres nor the shape."""
    least = nearest_centre_error(data, fitted)
    own = error_rate(data, fitted)
    return None if least is None or own is None else own - least


def _scaled_logpdf(law: RadialLaw, x: Floats) -> Floats:
    """The log density of U / centre."""
    return law.logpdf(x * law.centre) + np.log(law.centre)
