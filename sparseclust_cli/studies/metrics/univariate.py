"""Estimates, traces and densities of mixtures fitted to one column (Pu 2017, section 5.3)."""

from typing import Any

import numpy as np

from sparseclust_cli.common.parameters import Count
from sparseclust_cli.numerics.arrays import Floats
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.metrics.base import Curve, metric

__all__ = [
    "density_error",
    "early_gain",
    "fitted_density",
    "least_gain",
    "log_likelihood",
    "log_likelihood_gain",
    "log_likelihood_trace",
    "mu_1",
    "mu_1_trace",
    "mu_2",
    "mu_2_trace",
    "pi_1",
    "pi_1_trace",
    "sample_values",
    "true_density",
]


@metric("Log-likelihood", better="higher", needs_model=True)
def log_likelihood(data: Dataset, fitted: Any) -> float | None:
    """The log-likelihood of the sample under the fitted mixture."""
    return getattr(fitted, "log_likelihood_", None)


@metric("Weight 1", needs_model=True)
def pi_1(data: Dataset, fitted: Any) -> float | None:
    """The weight of the lowest component."""
    return _estimate(fitted, "weights_", 0)


@metric("Location 1", needs_model=True)
def mu_1(data: Dataset, fitted: Any) -> float | None:
    """The location of the lowest component."""
    return _estimate(fitted, "locations_", 0)


@metric("Location 2", needs_model=True)
def mu_2(data: Dataset, fitted: Any) -> float | None:
    """The location of the second lowest component."""
    return _estimate(fitted, "locations_", 1)


@metric("Weight 1", needs_model=True)
def pi_1_trace(data: Dataset, fitted: Any) -> Curve | None:
    """`pi_1` after each iteration."""
    return _trace(fitted, "weights", 0)


@metric("Location 1", needs_model=True)
def mu_1_trace(data: Dataset, fitted: Any) -> Curve | None:
    """`mu_1` after each iteration."""
    return _trace(fitted, "locations", 0)


@metric("Location 2", needs_model=True)
def mu_2_trace(data: Dataset, fitted: Any) -> Curve | None:
    """`mu_2` after each iteration."""
    return _trace(fitted, "locations", 1)


@metric("Log-likelihood", needs_model=True)
def log_likelihood_trace(data: Dataset, fitted: Any) -> Curve | None:
    """The log-likelihood by iteration. Iteration 0 is the start."""
    values = getattr(fitted, "log_likelihoods_", None)
    return None if values is None else Curve(np.arange(len(values)), values)


@metric("Gain in log-likelihood over the start", better="higher", needs_model=True)
def log_likelihood_gain(data: Dataset, fitted: Any) -> float | None:
    """The rise in log-likelihood from the Gaussian mixture at which a method began."""
    values = getattr(fitted, "log_likelihoods_", None)
    return None if values is None else values[-1] - values[0]


@metric("Least gain in one iteration", needs_model=True)
def least_gain(data: Dataset, fitted: Any) -> float | None:
    """The smallest step of the log-likelihood. Below 0 by more than rounding, the ascent failed."""
    values = getattr(fitted, "log_likelihoods_", None)
    return None if values is None else np.diff(values).min()


@metric("Share of the gain made early", needs_model=True)
def early_gain(data: Dataset, fitted: Any, iterations: Count = 8) -> float | None:
    """The share of the whole rise in log-likelihood that the first `iterations` make."""
    values = getattr(fitted, "log_likelihoods_", None)
    if values is None or values[-1] <= values[0]:
        return None
    return (values[: iterations + 1][-1] - values[0]) / (values[-1] - values[0])


@metric("Sample")
def sample_values(data: Dataset, fitted: Any) -> Curve:
    """The first column, for the histogram behind a density figure."""
    return Curve(data.X[:, 0], np.zeros(len(data.X)))


@metric("Fitted density", needs_model=True)
def fitted_density(data: Dataset, fitted: Any) -> dict[str, Curve] | None:
    """The fitted mixture and its weighted components."""
    if not hasattr(fitted, "component_densities"):
        return None
    x = _grid(data)
    return _curves(x, fitted.component_densities(x))


@metric("True density")
def true_density(data: Dataset, fitted: Any) -> dict[str, Curve] | None:
    """The mixture that the sample came from, and its weighted components."""
    if "log_joint" not in data.truth:
        return None
    x = _grid(data)
    return _curves(x, np.exp(data.truth["log_joint"](x)))


@metric("Total variation from the true density", better="lower", needs_model=True)
def density_error(data: Dataset, fitted: Any) -> float | None:
    """Half the integrated absolute difference between the fitted and the true mixture."""
    if "log_joint" not in data.truth or not hasattr(fitted, "component_densities"):
        return None
    x = _grid(data, margin=0.5, size=4001)
    found = fitted.component_densities(x).sum(axis=0)
    true = np.exp(data.truth["log_joint"](x)).sum(axis=0)
    return float(np.trapezoid(np.abs(found - true), x) / 2)


def _estimate(fitted: Any, attribute: str, rank: int) -> float | None:
    """A fitted attribute of the component whose location has this rank, from 0."""
    if len(getattr(fitted, "locations_", ())) <= rank:
        return None
    return getattr(fitted, attribute)[fitted.locations_.argsort()[rank]]


def _trace(fitted: Any, attribute: str, rank: int) -> Curve | None:
    """A parameter after each iteration, for the component whose last location has this rank."""
    if not hasattr(fitted, "log_likelihoods_") or len(fitted.locations_) <= rank:
        return None
    component = fitted.path_[-1].locations.argsort()[rank]
    values = [getattr(mixture, attribute)[component] for mixture in fitted.path_[1:]]
    return Curve(np.arange(1, len(values) + 1), values)


def _grid(data: Dataset, margin: float = 0.08, size: int = 400) -> Floats:
    """Evenly spaced points (size,) over the sample's range, widened by this share on either side."""
    x = data.X[:, 0]
    return x.min() + np.ptp(x) * np.linspace(-margin, 1 + margin, size)


def _curves(x: Floats, parts: Floats) -> dict[str, Curve]:
    components = {f"component {k}": Curve(x, part) for k, part in enumerate(parts, 1)}
    return {"mixture": Curve(x, parts.sum(axis=0)), **components}
