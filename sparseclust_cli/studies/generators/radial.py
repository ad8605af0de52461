"""Radial distributions, whose density depends only on the distance from a centre (Pu 2017, ch. 6).

The shape functions psi(u) are "compact", (1 - u)^exponent on [0, 1], which is the uniform ball by
default; "ramp", 2 - u on [0, 1]; "exponential", exp(-u^exponent / exponent), which is the normal by
default; and "square_log", exp(-u^2 log(u + 2)).
"""

from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge, Gt

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import Count, NonNegative
from sparseclust_cli.numerics.radial import (
    Compact,
    ExponentialPower,
    RadialLaw,
    Ramp,
    SquareLog,
    sphere_points,
)
from sparseclust_cli.studies.dataset import Dataset, shuffled_labels

__all__ = ["radial_magnitudes", "radial_mixture", "rival_magnitudes"]

Shape = Literal["compact", "ramp", "exponential", "square_log"]
Exponent = Annotated[float, Gt(-1)] | None
Several = Annotated[int, Ge(2)]

#: Below this the moments of the magnitude overflow in high dimension.
_LEAST_EXPONENT = 0.1


def radial_mixture(
    rng: np.random.Generator,
    *,
    n_clusters: Count = 2,
    cluster_size: Count = 250,
    n_features: Count = 10,
    separation: NonNegative = 3.0,
    shape: Shape = "compact",
    exponent: Exponent = None,
) -> Dataset:
    """Radial clusters of one shape, scaled to unit variance in every direction.

    The centres lie `separation` apart along a random line, and the truth holds them as `centres`.
    """
    law = radial_law(shape, exponent, n_features)
    labels = shuffled_labels([cluster_size] * n_clusters, rng)
    steps = separation * (np.arange(n_clusters) - (n_clusters - 1) / 2)
    centres = steps[:, None] * sphere_points(1, n_features, rng)
    magnitudes = law.sample(len(labels), rng) / law.coordinate_sd
    X = centres[labels] + magnitudes[:, None] * sphere_points(len(labels), n_features, rng)
    return Dataset(X, labels, truth={"centres": centres})


def radial_magnitudes(
    rng: np.random.Generator,
    *,
    n_samples: Several = 1000,
    n_features: Several = 11,
    shape: Shape = "compact",
    exponent: Exponent = None,
) -> Dataset:
    """One column: the lengths of radial vectors in `n_features` dimensions, which is d + 1.

    They hold all that the vectors say about the shape. The truth holds their exact `law`.
    """
    law = radial_law(shape, exponent, n_features)
    return Dataset(law.sample(n_samples, rng)[:, None], truth={"law": law}, n_clusters=1)


def rival_magnitudes(
    rng: np.random.Generator,
    *,
    cluster_size: Count = 1000,
    n_features: Several = 11,
    shape: Shape = "compact",
    exponent: Exponent = None,
    rival: Shape = "ramp",
    rival_exponent: Exponent = None,
) -> Dataset:
    """One column: lengths under two shapes, labelled by shape. The truth holds both `laws`.

    Each is divided by the length at which it concentrates, so that scale does not give it away.
    """
    laws = radial_law(shape, exponent, n_features), radial_law(rival, rival_exponent, n_features)
    labels = shuffled_labels([cluster_size] * 2, rng)
    x = np.empty(len(labels))
    for label, law in enumerate(laws):
        x[labels == label] = law.sample(cluster_size, rng) / law.centre
    return Dataset(x[:, None], labels, truth={"laws": laws})


def radial_law(shape: Shape, exponent: float | None, n_features: int) -> RadialLaw:
    """The law of the magnitude under a named shape, in `n_features` dimensions."""
    d = n_features - 1
    if shape == "compact":
        return Compact(d, exponent or 0.0)
    if shape == "exponential":
        if exponent is not None and exponent < _LEAST_EXPONENT:
            raise InputError(
                f"the exponential shape needs an exponent of {_LEAST_EXPONENT} or more, "
                f"not {exponent:g}"
            )
        return ExponentialPower(d, exponent or 2.0)
    if exponent is not None:
        raise InputError(f"the {shape} shape takes no exponent")
    return Ramp(d) if shape == "ramp" else SquareLog(d)
