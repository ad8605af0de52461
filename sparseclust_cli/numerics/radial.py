"""The magnitude U of a radial vector, and its limit law in high dimension (Pu 2017, chapter 6).

A vector in d + 1 dimensions whose density is proportional to psi(|x|) has a magnitude whose density
is proportional to u^d psi(u). Each class is one family of shape functions psi.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.integrate import cumulative_simpson
from scipy.optimize import brentq
from scipy.special import betainc, betaln, gammainc, gammaincc, gammaln, ndtr, xlogy

from sparseclust_cli.numerics.arrays import Floats

_GRID_POINTS = 8001


@dataclass(frozen=True)
class RadialLaw:
    """The law of the magnitude of a radial vector in d + 1 dimensions."""

    d: int

    def log_shape(self, u: Floats) -> Floats:
        """log psi(u)."""
        raise NotImplementedError

    def log_integral(self, power: int) -> float:
        """The log of the integral of u^power psi(u). At d that is minus log c_d."""
        raise NotImplementedError

    def cdf(self, u: Floats) -> Floats:
        raise NotImplementedError

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        """Exact draws (size,)."""
        raise NotImplementedError

    @property
    def centre(self) -> float:
        """The magnitude at which U concentrates (Theorems 8 and 10)."""
        raise NotImplementedError

    def limit_cdf(self, u: Floats) -> Floats:
        """What the limit law (Theorems 9 and 11) takes `cdf` to be."""
        raise NotImplementedError

    def grid(self) -> Floats:
        """Rising magnitudes over all but a negligible part of the law and of its limit."""
        raise NotImplementedError

    def logpdf(self, u: Floats) -> Floats:
        return xlogy(self.d, u) + self.log_shape(u) - self.log_integral(self.d)

    @property
    def coordinate_sd(self) -> float:
        """The standard deviation of each coordinate of the vector."""
        mean_square = np.exp(self.log_integral(self.d + 2) - self.log_integral(self.d))
        return float(np.sqrt(mean_square / (self.d + 1)))

    def distance_to_limit(self) -> float:
        """The Kolmogorov distance, which no shift or scaling of U changes."""
        u = self.grid()
        return float(np.abs(self.cdf(u) - self.limit_cdf(u)).max())


@dataclass(frozen=True)
class Compact(RadialLaw):
    """psi(u) = (1 - u)^b on [0, 1]. Then d (1 - U) tends to Gamma(b + 1)."""

    b: float = 0.0

    def log_shape(self, u: Floats) -> Floats:
        return np.where(u <= 1, xlogy(self.b, np.abs(1 - u)), -np.inf)

    def log_integral(self, power: int) -> float:
        return float(betaln(power + 1, self.b + 1))

    def cdf(self, u: Floats) -> Floats:
        return betainc(self.d + 1, self.b + 1, np.clip(u, 0, 1))

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.beta(self.d + 1, self.b + 1, size)

    @property
    def centre(self) -> float:
        return 1.0

    def limit_cdf(self, u: Floats) -> Floats:
        return gammaincc(self.b + 1, self.d * np.maximum(1 - u, 0))

    def grid(self) -> Floats:
        depth = min((40 + 3 * self.b) / (self.d + 1), 1)
        return 1 - depth * np.linspace(1, 0, _GRID_POINTS) ** 2


class Ramp(Compact):
    """psi(u) = 2 - u on [0, 1], which has the uniform ball's limit (section 6.3).

    As 2 - u is 1 plus (1 - u), the law is a mixture of those for b = 0 and b = 1.
    """

    def log_shape(self, u: Floats) -> Floats:
        return np.where(u <= 1, np.log1p(np.abs(1 - u)), -np.inf)

    def log_integral(self, power: int) -> float:
        return float(np.log((power + 3) / ((power + 1) * (power + 2))))

    def cdf(self, u: Floats) -> Floats:
        flat = Compact(self.d, 0).cdf(u)
        sloped = Compact(self.d, 1).cdf(u)
        return flat + (sloped - flat) / (self.d + 3)

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        return rng.beta(self.d + 1, 1 + (rng.random(size) < 1 / (self.d + 3)))


class Unbounded(RadialLaw):
    """Without compact support, sqrt(nu) (U / centre - 1) tends to the standard normal."""

    @property
    def nu(self) -> float:
        raise NotImplementedError

    def limit_cdf(self, u: Floats) -> Floats:
        return ndtr(np.sqrt(self.nu) * (u / self.centre - 1))

    def grid(self) -> Floats:
        width = 1 / np.sqrt(self.nu)
        # In low dimension the law is skewed, and its right tail outlasts the normal's.
        ends = max(1 - 12 * width, 0), 1 + 12 * width + 40 * width**2
        return self.centre * np.linspace(*ends, _GRID_POINTS)

    def laplace_ratio(self) -> float:
        """The integral of u^d psi(u) over its approximation in Proposition 3."""
        peak = (self.d + 1) * np.log(self.centre) + self.log_shape(np.array(self.centre))
        return float(np.exp(self.log_integral(self.d) - peak) * np.sqrt(self.nu / (2 * np.pi)))


@dataclass(frozen=True)
class ExponentialPower(Unbounded):
    """psi(u) = exp(-u^beta / beta), so that beta = 2 is the standard normal."""

    beta: float = 2.0

    def log_shape(self, u: Floats) -> Floats:
        return -(u**self.beta) / self.beta

    def log_integral(self, power: int) -> float:
        shape = (power + 1) / self.beta
        return float(gammaln(shape) + (shape - 1) * np.log(self.beta))

    def cdf(self, u: Floats) -> Floats:
        return gammainc((self.d + 1) / self.beta, -self.log_shape(u))

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        # Gamma(a) is Gamma(a + 1) times a uniform to the power 1 / a. This form cannot underflow.
        lifted = rng.gamma((self.d + 1) / self.beta + 1, self.beta, size)
        return lifted ** (1 / self.beta) * rng.random(size) ** (1 / (self.d + 1))

    @property
    def centre(self) -> float:
        return self.d ** (1 / self.beta)

    @property
    def nu(self) -> float:
        return self.beta * self.d


class SquareLog(Unbounded):
    """psi(u) = exp(-u^2 log(u + 2)), an instance of Example 1, where nothing is in closed form."""

    def log_shape(self, u: Floats) -> Floats:
        return -u * u * np.log(u + 2)

    def log_integral(self, power: int) -> float:
        _, log_peak, cumulative = self._integrate(power)
        return float(log_peak + np.log(cumulative[-1]))

    def cdf(self, u: Floats) -> Floats:
        grid, _, cumulative = self._integrate(self.d)
        return np.interp(u, grid, cumulative / cumulative[-1])

    def sample(self, size: int, rng: np.random.Generator) -> Floats:
        """log psi is concave, so its tangent gives a Gamma envelope to reject from."""
        touch = np.array(self._peak(self.d + 1))
        rate = (self.d + 1) / touch
        draws = np.empty(0)
        while len(draws) < size:
            u = rng.gamma(self.d + 1, 1 / rate, 2 * size)
            shortfall = self.log_shape(touch) - rate * (u - touch) - self.log_shape(u)
            draws = np.append(draws, u[rng.exponential(size=len(u)) > shortfall])
        return draws[:size]

    @cached_property
    def centre(self) -> float:
        # The thesis's asymptotic formula (6.15) misses by more than the law is wide.
        return self._peak(self.d)

    @property
    def nu(self) -> float:
        u = self.centre
        return float(4 * u**2 * np.log(u + 2) + 5 * u**3 / (u + 2) - u**4 / (u + 2) ** 2)

    @staticmethod
    def _peak(power: int) -> float:
        """Where u^power psi(u) is highest: the root of L(u) = power."""
        return brentq(lambda u: 2 * u**2 * np.log(u + 2) + u**3 / (u + 2) - power, 0, power + 1)

    def _integrate(self, power: int) -> tuple[Floats, float, Floats]:
        """A grid, the log of the peak of u^power psi(u), and its running integral over that peak."""
        peak = self._peak(power)
        u = np.linspace(max(peak - 7, 0), peak + 7, _GRID_POINTS)  # The sd is always below 0.5.
        heights = xlogy(power, u) + self.log_shape(u)
        top = heights.max()
        return u, top, cumulative_simpson(np.exp(heights - top), dx=u[1] - u[0], initial=0)


def sphere_points(size: int, n_features: int, rng: np.random.Generator) -> Floats:
    """Uniform directions (size, n_features)."""
    normals = rng.standard_normal((size, n_features))
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)
