"""What a config says about a published cell: its known departure, and its part in calibration."""

import math
from collections.abc import Mapping
from typing import Any

from sparseclust_cli.report.verdicts import surprise
from sparseclust_cli.study.levels import selected
from sparseclust_cli.study.schema import Calibration, Config, Departure, Expected

Cell = Mapping[str, Any]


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
