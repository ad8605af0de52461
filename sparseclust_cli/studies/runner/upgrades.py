"""Stored fits that differ from the wanted ones only in the code that made them."""

from collections.abc import Collection, Iterable

import numpy as np
import pyarrow as pa

from sparseclust_cli.common.errors import count
from sparseclust_cli.common.spelling import option
from sparseclust_cli.studies.config.units import Unit
from sparseclust_cli.studies.results.log import SCHEMA, FitLog
from sparseclust_cli.studies.results.manifest import FormerUnit, Manifest

_CODE = ("code", "library versions")


def update_digests(earlier: Manifest, units: Iterable[Unit]) -> None:
    """Respell the settings that a release up to 0.3 stored, where they are those of present units."""
    present = {
        released: unit.depends_on[part]
        for unit in units
        for part, released in unit.released_digests.items()
    }
    for entries in (earlier.units, earlier.former_units):
        for entry in entries:
            entry.depends_on = {
                part: present.get(old, old) for part, old in entry.depends_on.items()
            }


def former_units(earlier: Manifest | None, manifest: Manifest, log: FitLog) -> list[FormerUnit]:
    """What the log's other rows are. A key alone cannot say, and each run replaces the manifest."""
    if earlier is None:
        return []
    origin = earlier.origin
    latest = (FormerUnit(key=u.key, depends_on=u.depends_on, origin=origin) for u in earlier.units)
    keys = log.keys() - {unit.key for unit in manifest.units}
    return list({u.key: u for u in (*latest, *earlier.former_units) if u.key in keys}.values())


class OldFits:
    """The missing fits of a run for which other code left a result."""

    def __init__(self, manifest: Manifest, log: FitLog, except_keys: Collection[str]) -> None:
        self._log = log
        self._origin = manifest.origin
        #: For each present key, which of its replicates can be taken over.
        self.replicates: dict[str, np.ndarray] = {}
        self._taken: list[tuple[str, int, str, str]] = []
        if not manifest.former_units:
            return
        present = {
            _settings(u.depends_on): u.key for u in manifest.units if u.key not in except_keys
        }
        keys = [*present.values(), *(former.key for former in manifest.former_units)]
        done = log.finished(keys, manifest.config.replicates)
        for former in manifest.former_units:
            if key := present.get(_settings(former.depends_on)):
                usable = done[former.key] & ~done[key]
                done[key] = done[key] | usable
                self.replicates[key] = usable | self.replicates.get(key, False)
                self._taken += [
                    (former.key, r, key, former.origin) for r in np.flatnonzero(usable).tolist()
                ]

    def notices(self, keeping: bool) -> list[str]:
        if keeping and self._taken:
            return [
                f"keeping {count(len(self._taken), 'fit')} from other code; the report will say so"
            ]
        # After an edit to a plug-in alone, the user wants new fits and needs no offer.
        origins = [origin for *_, origin in self._taken if origin != self._origin]
        if not origins:
            return []
        return [
            f"{count(len(origins), 'stored fit')} came from other code: {origins[0]}. "
            f"They will be made again, unless you run with {option('keep_old', True)}. "
            "They stay on disk either way."
        ]

    def rows(self, units: Iterable[Unit]) -> pa.Table:
        """Copies of their rows under the present keys, marked with their origin."""
        table = self._log.table()
        taken = {(old, replicate): (key, origin) for old, replicate, key, origin in self._taken}
        fits = list(zip(table["key"].to_pylist(), table["replicate"].to_pylist()))
        rows = table.filter(pa.array([fit in taken for fit in fits], pa.bool_())).to_pydict()
        now = [taken[fit] for fit in fits if fit in taken]
        rows["key"] = [key for key, _ in now]
        rows["kept_from"] = [first or origin for first, (_, origin) in zip(rows["kept_from"], now)]
        by_key = {unit.key: unit for unit in units}
        rows["fit_key"] = [by_key[key].fit_key for key in rows["key"]]
        rows["scorer"] = [by_key[k].scorers.get(m) for k, m in zip(rows["key"], rows["metric"])]
        return pa.table(rows, schema=SCHEMA)


def _settings(depends_on: dict[str, str]) -> frozenset[tuple[str, str]]:
    return frozenset(item for item in depends_on.items() if item[0] not in _CODE)
