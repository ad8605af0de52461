"""Judge our mean against a published one, and against what the config says to expect there."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from scipy.special import ndtr, ndtri, stdtr

from sparseclust_cli.studies.config.levels import selected
from sparseclust_cli.studies.config.schema import Calibration, Config, Departure, Expected

Cell = Mapping[str, Any]

#: In standard errors. A true match goes beyond it about once in 370 values.
LIMIT = 3.0
DEPARTURES = ("better", "worse", "differs")
#: Fewer replicates than this may all agree by chance, so their sd is not trusted to be small.
_FEW = 10


class Verdict(NamedTuple):
    z: float
    verdict: str
    #: How surprising the departure is, on the normal scale. The report's check goes by this.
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
        departs = excess > 0
        evidence = surprise(excess, sd / math.sqrt(n), n, exact)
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


def known_departure(config: Config, cell: Cell) -> tuple[int | None, Expected | None]:
    """The place in the config of the departure that covers the cell, and what it expects there."""
    near = [(i, known) for i, known in enumerate(config.departures) if selected(known.where, cell)]
    for index, known in near:
        if expected := _expected(known, cell):
            return index, expected
    return next((index for index, known in near if not known.expect), None), None


def drift(mean: float, sd: float, n: int, expected: Expected, exact: bool) -> float:
    """How surprising the distance from the expected value is, on the normal scale.

    Both are means of random replicates. The larger sd stands for both, since a few replicates
    can agree by chance. `exact` says that ours, if it has no spread, is the answer.
    """
    # An expected value is written to four significant digits.
    rounding = 10.0 ** (math.floor(math.log10(abs(expected.mean))) - 3) if expected.mean else 1e-12
    spread = max(0.0 if math.isnan(sd) else sd, expected.sd)
    error = spread * math.sqrt(1 / n + 1 / expected.n)
    excess = abs(mean - expected.mean) - rounding
    return surprise(excess, error, n + expected.n - 1, exact or min(n, expected.n) > 1)


def calibration_of(config: Config, cell: Cell) -> tuple[int | None, str | None]:
    """The place in the config of the calibration that covers the cell, and the cell's role in it."""
    roles = [
        (i, _role(c, cell)) for i, c in enumerate(config.calibration) if selected(c.where, cell)
    ]
    # A cell that helped to choose any setting is no test, whatever else it was held out from.
    return min(roles, key=lambda role: role[1] == "held out", default=(None, None))


def _expected(known: Departure, cell: Cell) -> Expected | None:
    return next((expected for expected in known.expect if selected(expected.where, cell)), None)


def _role(calibration: Calibration, cell: Cell) -> str:
    held_out = calibration.held_out is not None and selected(calibration.held_out, cell)
    return "held out" if held_out else "calibration"
