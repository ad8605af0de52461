"""A mixture on the line, and the kinds of density that it may hold."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from sparseclust_cli.numerics.arrays import Floats, Ints
from sparseclust_cli.numerics.em import Model, normalize
from sparseclust_cli.numerics.gaussian import LOG_TWO_PI
from sparseclust_cli.numerics.log_linear import LogLinear

LOG_ROOT_TWO_PI = LOG_TWO_PI / 2
_LOG_TWO = float(np.log(2))


class Component(Protocol):
    @property
    def location(self) -> float: ...

    @property
    def support(self) -> tuple[float, float]: ...

    def logpdf(self, x: Floats) -> Floats: ...


class Normal(NamedTuple):
    location: float
    sd: float

    @property
    def support(self) -> tuple[float, float]:
        return -np.inf, np.inf

    def logpdf(self, x: Floats) -> Floats:
        return -0.5 * ((x - self.location) / self.sd) ** 2 - (np.log(self.sd) + LOG_ROOT_TWO_PI)


class Symmetric(NamedTuple):
    """A density that is symmetric about `location`. `half` is that of the distance from it."""

    location: float
    half: LogLinear

    @property
    def support(self) -> tuple[float, float]:
        reach = self.half.support[1]
        return self.location - reach, self.location + reach

    def logpdf(self, x: Floats) -> Floats:
        return self.half.logpdf(np.abs(x - self.location)) - _LOG_TWO


Kind = TypeVar("Kind", bound=Component, covariant=True)


@dataclass(frozen=True)
class Mixture(Generic[Kind]):
    weights: Floats  # (K,)
    components: Sequence[Kind]

    @property
    def locations(self) -> Floats:
        return np.array([component.location for component in self.components])

    def log_joint(self, x: Floats) -> Floats:
        """Log of weight times density (K, m) at x (m,)."""
        with np.errstate(divide="ignore", over="ignore"):
            log_densities = np.array([component.logpdf(x) for component in self.components])
            return log_densities + np.log(self.weights)[:, None]

    def posteriors(self, x: Floats) -> Floats:
        """(K, m). A point that no component can produce goes to the one with the nearest support."""
        log_joint = self.log_joint(x)
        outside = np.flatnonzero(np.isneginf(log_joint).all(axis=0))
        low, high = np.array([component.support for component in self.components]).T[:, :, None]
        log_joint[np.maximum(low - x[outside], x[outside] - high).argmin(axis=0), outside] = 0
        return normalize(log_joint)[0]

    def reordered(self, order: Ints) -> "Mixture[Kind]":
        return Mixture(self.weights[order], [self.components[k] for k in order])


class MixtureModel(Model[Mixture[Kind]]):
    """An EM model of a rising sample x (n,). A subclass writes the M step."""

    def __init__(self, x: Floats) -> None:
        self.x = x

    def log_joint(self, parameters: Mixture[Kind]) -> Floats:
        return parameters.log_joint(self.x)
