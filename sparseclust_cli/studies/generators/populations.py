"""Tables that look clustered without being so, and the same tables with groups planted in them."""

from collections.abc import Callable
from typing import Annotated, Literal

import numpy as np
from annotated_types import Ge

from sparseclust_cli.common.parameters import Count, NonNegative
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.studies.dataset import Dataset, shuffled_labels

__all__ = ["populations"]

Family = Literal[
    "white",
    "module",
    "factors",
    "heavy_tails",
    "noisy_samples",
    "gradient",
    "skewed_factor",
    "curve",
    "trajectory",
    "counts",
    "intensities",
    "skewed_with_zeros",
    "binary_trait",
]
Shape = tuple[int, int]
#: The families that have a number of columns of their own.
_WIDTHS = {"skewed_with_zeros": 10, "binary_trait": 60}


def populations(
    rng: np.random.Generator,
    *,
    family: Family = "module",
    n_samples: Annotated[int, Ge(4)] = 100,
    n_features: Annotated[int, Ge(20)] = 500,
    n_groups: Count = 1,
    shift: NonNegative = 2.0,
) -> Dataset:
    """One population of the given family, or `n_groups` that differ only by planted markers.

    Each group has its own twentieth of the features, raised by `shift` times the noise's scale.

    - white: independent Gaussian noise.
    - module: a tenth of the features share one Gaussian factor, as co-expressed genes do.
    - factors: five Gaussian factors load on every feature.
    - heavy_tails: independent t noise with 2 degrees of freedom.
    - noisy_samples: three factors, with each sample scaled so as to be multivariate t(3).
    - gradient, skewed_factor: as module, with a uniform or an exponential factor.
    - curve: the samples are spread evenly along half a circle.
    - trajectory: each feature rises and falls at its own time, as in a differentiating tissue.
    - counts: negative binomial, with two factors, and depths that vary tenfold.
    - intensities: exponentials of two factors and noise, with a brightness for each sample.
    - skewed_with_zeros: ten log-normal columns in unlike units, rounded down so that many are zero.
    - binary_trait: sixty 0/1 items that one Gaussian trait drives, as in a questionnaire.

    The last two ignore `n_features`, and there each group has a fifth of the columns.
    """
    labels = shuffled_labels(np.bincount(np.arange(n_samples) % n_groups), rng)
    n_parts = 5 if family in _WIDTHS else 20
    n_features = _WIDTHS.get(family, n_features)
    owner = rng.permutation(n_features) // (n_features // n_parts)
    is_marker = (owner < n_groups) & (n_groups > 1)
    signal = shift * (is_marker & (owner == labels[:, None]))
    return Dataset(_FAMILIES[family](rng, signal), labels, support=is_marker)


def _factors(rng: np.random.Generator, shape: Shape, count: int, loading: float) -> Floats:
    """The part (n, p) of a table that `count` Gaussian factors make, with loadings of this spread."""
    return rng.standard_normal((shape[0], count)) @ rng.normal(0, loading, (count, shape[1]))


def _white(rng: np.random.Generator, signal: Floats) -> Floats:
    return signal + rng.standard_normal(signal.shape)


def _with_module(rng: np.random.Generator, signal: Floats, factor: Floats) -> Floats:
    members = rng.permutation(signal.shape[1]) < signal.shape[1] // 10
    return _white(rng, signal) + np.outer(factor, members)


def _noisy_samples(rng: np.random.Generator, signal: Floats) -> Floats:
    noise = _white(rng, _factors(rng, signal.shape, count=3, loading=0.4))
    return signal + noise / np.sqrt(rng.chisquare(3, (len(signal), 1)) / 3)


def _curve(rng: np.random.Generator, signal: Floats) -> Floats:
    angles = rng.uniform(0, np.pi, len(signal))
    loadings = rng.normal(0, 0.6, (2, signal.shape[1]))
    return _white(rng, signal + np.c_[np.cos(angles), np.sin(angles)] @ loadings)


def _trajectory(rng: np.random.Generator, signal: Floats) -> Floats:
    times = rng.random((len(signal), 1))
    peaks = rng.random(signal.shape[1])
    return _white(rng, signal + 3 * np.exp(-8 * np.square(times - peaks)))


def _counts(rng: np.random.Generator, signal: Floats) -> Floats:
    levels = rng.normal(1.5, 1.5, signal.shape[1])
    depths = rng.normal(0, 0.6, (len(signal), 1))
    means = np.exp(
        levels + depths + 0.7 * signal + _factors(rng, signal.shape, count=2, loading=0.2)
    )
    return rng.negative_binomial(4, 4 / (4 + means)).astype(float)


def _intensities(rng: np.random.Generator, signal: Floats) -> Floats:
    levels = rng.normal(6, 1.2, signal.shape[1])
    brightness = rng.normal(0, 0.3, (len(signal), 1))
    logs = _white(rng, signal + _factors(rng, signal.shape, count=2, loading=0.4))
    return np.exp(levels + brightness + 0.6 * logs)


def _skewed_with_zeros(rng: np.random.Generator, signal: Floats) -> Floats:
    return np.floor(np.exp(_white(rng, signal) + rng.uniform(0, 4, signal.shape[1])))


def _binary_trait(rng: np.random.Generator, signal: Floats) -> Floats:
    trait = rng.standard_normal((len(signal), 1))
    slopes = rng.uniform(0.5, 2, signal.shape[1])
    leanings = _white(rng, signal + trait * slopes)
    thresholds = rng.standard_normal(signal.shape[1])
    return (leanings > thresholds).astype(float)


_FAMILIES: dict[str, Callable[[np.random.Generator, Floats], Floats]] = {
    "white": _white,
    "module": lambda rng, s: _with_module(rng, s, rng.standard_normal(len(s))),
    "factors": lambda rng, s: _white(rng, s + _factors(rng, s.shape, count=5, loading=0.4)),
    "heavy_tails": lambda rng, s: s + rng.standard_t(2, s.shape),
    "noisy_samples": _noisy_samples,
    "gradient": lambda rng, s: _with_module(rng, s, rng.uniform(-1.73, 1.73, len(s))),
    "skewed_factor": lambda rng, s: _with_module(rng, s, rng.exponential(1, len(s))),
    "curve": _curve,
    "trajectory": _trajectory,
    "counts": _counts,
    "intensities": _intensities,
    "skewed_with_zeros": _skewed_with_zeros,
    "binary_trait": _binary_trait,
}
