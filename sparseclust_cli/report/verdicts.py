"""Compare our mean with a published one."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from scipy.special import ndtr, ndtri, stdtr

LIMIT = 3.0
DEPARTURES = ("better", "worse", "differs")
#: Fewer replicates than this may all agree by chance, so their sd is not trusted to be small.
_FEW = 10


class Verdict(NamedTuple):
    z: float
    verdict: str
    #: How surprising the departure is, on the normal scale. `--check` goes by this.
    evidence: float


def judge(
    mean: float, sd: float, n: int, published: Mapping[str, Any], better: str | None, exact: bool
) -> Verdict:
    """`exact` says that a mean with no spread is the answer, and not a small sample of it."""
    if not published["judge"]:
        return Verdict(math.nan, "not judged", 0.0)
    difference = mean - published["mean"]
    # The paper's true mean is anywhere within half a unit of its last printed digit.
    excess = max(abs(difference) - 0.5 * 10.0 ** -published["decimals"] - 1e-12, 0.0)
    sd = 0.0 if math.isnan(sd) else sd
    if published["se"] is None:
        z = math.nan
        excess = max(excess - published["tolerance"], 0.0)
        departs, evidence = excess > 0, surprise(excess, sd / math.sqrt(n), n, exact)
    else:
        own_sd = max(sd, published["sd"]) if n < _FEW else sd
        error = math.hypot(own_sd / math.sqrt(n), published["se"])
        evidence = excess / error if error else surprise(excess, 0.0, n, exact)
        z = math.copysign(evidence if error or not excess else math.inf, difference) + 0.0
        departs = abs(z) > LIMIT
    return Verdict(z, _word(difference, better) if departs else "matches", evidence)


def surprise(excess: float, error: float, n: int, exact: bool) -> float:
    """Student's t for `excess` over its standard error, as the normal deviate that is as rare."""
    if excess <= 0:
        return 0.0
    if n > 1 and error > 1e-12 * excess:
        return float(-ndtri(stdtr(n - 1, -excess / error)))
    return math.inf if exact else 0.0


def chance_limit(n_cells: int, limit: float = LIMIT) -> float:
    """The deviate that any of `n_cells` passes by chance as rarely as one cell passes `limit`."""
    return float(-ndtri(ndtr(-limit) / max(n_cells, 1)))


def _word(difference: float, better: str | None) -> str:
    if better is None:
        return "differs"
    return "better" if (difference > 0) == (better == "higher") else "worse"
