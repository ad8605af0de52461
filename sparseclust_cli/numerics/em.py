"""The EM driver that every mixture model uses.

Arrays over components and samples are (K, n), so that sums over components run along whole rows.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

import numpy as np

from sparseclust_cli.numerics.arrays import Floats

Parameters = TypeVar("Parameters")
Result = TypeVar("Result")

#: The exponential of anything lower comes near underflow, and is taken to be zero.
_LEAST_LOG = -600.0


class DegenerateFit(ArithmeticError):
    """A component lost its points or its spread. It ends one start, not the search."""


@dataclass(frozen=True, slots=True)
class Step(Generic[Parameters]):
    """Parameters, and the E step under them."""

    parameters: Parameters
    posteriors: Floats  # (K, n)
    log_likelihood: float
    objective: float  # the log-likelihood less any penalty


@dataclass(frozen=True)
class EMFit(Generic[Parameters]):
    """The outcome of one run of EM."""

    last: Step[Parameters]
    objectives: list[float]  # after each iteration
    converged: bool

    @property
    def n_iter(self) -> int:
        return len(self.objectives)


class EMModel(Generic[Parameters]):
    """What a mixture supplies to `run_em`. It holds its own data."""

    def maximize(self, posteriors: Floats, previous: Parameters | None) -> Parameters:
        """The M step. `previous` serves as a warm start. May raise `DegenerateFit`."""
        raise NotImplementedError

    def log_joint(self, parameters: Parameters) -> Floats:
        """Log of weight times density (K, n), in a fresh array."""
        raise NotImplementedError

    def penalty(self, parameters: Parameters) -> float:
        """What the objective takes off the log-likelihood."""
        return 0.0

    def expect(self, parameters: Parameters) -> Step[Parameters]:
        """The E step."""
        posteriors, log_likelihood = normalize(self.log_joint(parameters))
        objective = log_likelihood - self.penalty(parameters)
        return Step(parameters, posteriors, log_likelihood, objective)


#: Given the step before and the step just made, whether to stop.
StoppingRule = Callable[[Step[Parameters], Step[Parameters]], bool]


def normalize(log_joint: Floats) -> tuple[Floats, float]:
    """Turn log joint densities (K, n) into posteriors in place; also give the log-likelihood."""
    peak = log_joint.max(axis=0)
    log_joint -= peak
    posteriors = exponentiate(log_joint)
    total = posteriors.sum(axis=0)
    posteriors /= total
    return posteriors, float(np.log(total).sum() + peak.sum())


def exponentiate(logs: Floats) -> Floats:
    """`exp` in place, with zero for what comes near underflow, where numpy is 10 to 30 times slower."""
    if logs.min(initial=0) > _LEAST_LOG:
        return np.exp(logs, out=logs)
    kept = logs > _LEAST_LOG
    np.exp(np.maximum(logs, _LEAST_LOG, out=logs), out=logs)
    return np.multiply(logs, kept, out=logs)


def small_change(absolute: float = 0.0, relative: float = 0.0) -> StoppingRule:
    """Stop when the objective moves by less than `absolute + relative * |objective|`."""

    def rule(before: Step, after: Step) -> bool:
        return abs(after.objective - before.objective) < absolute + relative * abs(after.objective)

    return rule


def run_em(
    model: EMModel[Parameters],
    start: Floats | Step[Parameters],
    stop: StoppingRule,
    max_iter: int,
    watch: Callable[[Step[Parameters]], None] | None = None,
) -> EMFit[Parameters]:
    """Alternate M and E steps from posteriors (K, n), or from `model.expect(parameters)`.

    It ends on an E step, so the posteriors agree with the returned parameters.
    """
    before = start if isinstance(start, Step) else None
    posteriors = start.posteriors if isinstance(start, Step) else start
    objectives: list[float] = []
    while True:
        step = model.expect(model.maximize(posteriors, before.parameters if before else None))
        if not -np.inf < step.objective < np.inf:
            raise DegenerateFit("the likelihood is not finite")
        objectives.append(step.objective)
        if watch:
            watch(step)
        converged = before is not None and bool(stop(before, step))
        if converged or len(objectives) >= max_iter:
            return EMFit(step, objectives, converged)
        before = step
        posteriors = step.posteriors


def surviving(attempts: Iterable[Callable[[], Result]]) -> tuple[list[Result], list[str]]:
    """Run every attempt: the results, and why the others collapsed. Fails only if all do."""
    results = []
    reasons = []
    for attempt in attempts:
        try:
            results.append(attempt())
        except DegenerateFit as error:
            reasons.append(str(error))
    if not results:
        raise DegenerateFit("every start collapsed: " + "; ".join(dict.fromkeys(reasons)))
    return results, reasons
