"""How many replicates each cell needs, for a config with `until_se`.

The number is decided only at fixed counts of replicates, and only from the values up to that count.
So it does not depend on the order in which fits finish, or on any that were made beyond it.
"""

import math
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from sparseclust_cli.studies.config.schema import Config
from sparseclust_cli.studies.config.units import Unit
from sparseclust_cli.studies.results.log import FitLog

#: Each look has this many times the replicates of the one before. Few looks keep the workers busy,
#: and give chance few occasions to make a standard error seem small.
_GROWTH = 1.5
#: A standard deviation from fewer replicates is too rough to stop on.
_FEWEST = 20
#: Student's interval needs replicates in step with the squared skewness (Cochran's rule, whose 25 is
#: for 94% coverage). For a rare failure this asks that it has been seen about this many times.
_PER_SQUARED_SKEWNESS = 10
#: An error this far below the target stays below it, however rough its estimate is.
_NEGLIGIBLE = 0.1


def looks(config: Config) -> list[int]:
    """The counts of replicates at which a cell may stop."""
    most = config.replicates
    first = config.min_replicates
    if first is None:
        # A failure that costs a Rand index a half moves its mean by se if it has the rate 2 se.
        # In 2 / se replicates it then shows 98 times in 100.
        needed = math.ceil(2 / min(config.until_se.values()))
        first = max(min(needed, most // 2), _FEWEST)
    counts = [min(first, most)]
    while counts[-1] < most:
        counts.append(min(math.ceil(_GROWTH * counts[-1]), most))
    return counts


def is_precise(values: np.ndarray, target: float) -> bool:
    """Whether the standard error of their mean is small enough, and not merely by luck.

    A skewed score has a small standard deviation in just those samples whose mean is too good. So
    the error is taken as it would be after one more value, a whole range away from the rest; and
    there must be enough values for their mean to be nearly normal.
    """
    n = len(values)
    if n < 2:
        return True  # The metric does not apply, or the method always fails. More would not help.
    error = math.hypot(values.std(ddof=1) / math.sqrt(n), np.ptp(values) / n)
    if error <= _NEGLIGIBLE * target:
        return True
    skewness = np.mean((values - values.mean()) ** 3) / values.std() ** 3
    return bool(error <= target and n >= _PER_SQUARED_SKEWNESS * skewness**2)


def replicates_needed(
    config: Config,
    units: list[Unit],
    log: FitLog,
    *,
    running: Collection[str],
    attempted: Mapping[str, np.ndarray],
) -> dict[str, int]:
    """By key, the replicates that each unit needs, as far as the stored values can tell.

    `running` has the keys that this run selects, and `attempted` marks the replicates of some of
    them that it has tried. Other units have a say only as far as they were run before.
    """
    if not config.until_se:
        return {unit.key: config.replicates for unit in units}
    rows = log.table().select(["key", "replicate", "metric", "name", "value"]).to_pandas()
    seen = {key: set(own) for key, own in rows.groupby("key")["replicate"]}
    finished = log.finished((unit.key for unit in units), config.replicates)
    rows = rows[rows["metric"].isin(config.until_se) & np.isfinite(rows["value"])]
    by_key = dict(iter(rows.groupby("key")))
    needed: dict[str, int] = {}
    for keys in _paired_keys(units):
        for n in looks(config):
            is_due = (
                key in running and not (finished[key] | attempted.get(key, False))[:n].all()
                for key in keys
            )
            voters = [key for key in keys if key in by_key and seen[key] >= set(range(n))]
            if any(is_due) or all(_are_precise(by_key[key], n, config) for key in voters):
                break
        needed |= dict.fromkeys(keys, n)
    return needed


def _are_precise(rows: pd.DataFrame, n: int, config: Config) -> bool:
    """For one unit's rows. They are put in order, since that of a sum shapes its last digits."""
    rows = rows[rows["replicate"] < n].sort_values("replicate")
    return all(
        is_precise(values.to_numpy(), config.until_se[metric])
        for (metric, _), values in rows.groupby(["metric", "name"], dropna=False)["value"]
    )


def _paired_keys(units: list[Unit]) -> list[set[str]]:
    """The units that stop together, to stay paired: those of a cell, and those on the same data."""
    cells = [str(unit.levels) for unit in units]
    data = [unit.depends_on["data settings"] + unit.depends_on["data file"] for unit in units]
    nodes, names = pd.factorize(np.array([*cells, *data], dtype=object))
    ends = nodes.reshape(2, -1)
    links = coo_array((np.ones(len(units)), tuple(ends)), shape=(len(names), len(names)))
    _, components = connected_components(links, directed=False)
    groups: dict[int, set[str]] = {}
    for unit, cell in zip(units, ends[0]):
        groups.setdefault(components[cell], set()).add(unit.key)
    return list(groups.values())
