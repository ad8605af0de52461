"""Make stored fits again from a study's folder alone. This runs the code that the folder holds."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.plugins import Plugins
from sparseclust_cli.studies.config.grid import DesignGrid
from sparseclust_cli.studies.config.levels import spelling
from sparseclust_cli.studies.config.resolve import Resolver
from sparseclust_cli.studies.config.strict_yaml import Document
from sparseclust_cli.studies.config.units import Unit
from sparseclust_cli.studies.results.log import FitRecord
from sparseclust_cli.studies.results.stored import SOURCE, SUMMARY
from sparseclust_cli.studies.results.summary import Replay, Results, rows_where
from sparseclust_cli.studies.runner import environment, fitting
from sparseclust_cli.studies.runner.backends import Backend, completed
from sparseclust_cli.studies.runner.batch import Batch, Fit, one_thread

#: Another processor or library may change the last digits of a sum, but no more than this share.
_TOLERANCE = 1e-6
#: Values this near zero are rounding error.
_NEGLIGIBLE = 1e-9


class StoredStudy:
    """A study's units, built from the config and the plug-ins in its own folder."""

    def __init__(self, results: Results, data_dir: Path | None = None) -> None:
        self.results = results
        manifest = results.manifest
        self._document = Document(str(results.folder / SOURCE))
        # Data files are not copied, since they may be large or private.
        if data_dir is None and manifest.data_dir and Path(manifest.data_dir).is_dir():
            data_dir = Path(manifest.data_dir)
        config = manifest.config
        original = Path(manifest.config_folder)
        self.resolver = Resolver(
            config, self._document, results.folder / SOURCE, data_dir, original
        )
        self._drafts = {
            _identity(draft.levels, draft.name): draft
            for draft in DesignGrid(config, self._document).drafts()
        }
        self._units: dict[str, Unit] = {}

    @property
    def plugins(self) -> Plugins:
        return self.resolver.components.plugins

    def unit(self, row: Mapping[str, Any]) -> Unit:
        """The unit of a row of the results."""
        levels = {factor: row[factor] for factor in self.results.manifest.factors}
        identity = _identity(levels, row["method"])
        if identity not in self._units:
            self._units[identity] = self._resolved(identity)
        return self._units[identity]

    def _resolved(self, identity: str) -> Unit:
        try:
            unit = self.resolver.unit(self._drafts[identity])
        except InputError as error:
            if self.results.manifest.sources and "No such file" in str(error):
                raise InputError(
                    f"{error}. A file that a plug-in reads is kept with the results only if the "
                    "config lists it under `watch`"
                ) from None
            if self.results.manifest.sources:
                raise
            raise InputError(
                f"{error}. These results are from a release that kept no copy of the plug-ins; "
                "run the study again to store one"
            ) from None
        if unit.source.absent:
            raise InputError(unit.source.absent)
        return unit


@contextmanager
def in_this_process(plugins: Plugins, fit: Fit) -> Iterator[None]:
    """Set up as a worker does, so that a fit's exception or a debugger reaches the user."""
    plugins.activate()
    with plugins.shared(), one_thread([fit]):
        yield


def replay_stored(results: Results, row: Mapping[str, Any]) -> Replay:
    """What `Results.replay` does."""
    study = StoredStudy(results)
    fit = Fit(study.unit(row), int(row["replicate"]))
    with in_this_process(study.plugins, fit):
        data = fitting.draw(fit.unit.source, fit.unit.seed, fit.replicate)
        return Replay(data, fitting.fit(fit.unit, fit.replicate, data))


@dataclass(frozen=True)
class Verification:
    n_fits: int
    n_values: int
    #: A sentence for each value that differs, and for each fit that could not be repeated.
    differences: list[str]
    #: Whether the stored summary has the means of the stored replicates.
    summary_agrees: bool
    #: A sentence for each thing that is not as it was when the fits were made.
    circumstances: list[str]


def verify(
    results: Results, backend: Backend, *, n_fits: int, data_dir: Path | None, timeout: float | None
) -> Verification:
    """Repeat a sample of the fits that succeeded, and compare their scores with the stored tables."""
    study = StoredStudy(results, data_dir)
    sample = _sample(results, n_fits)
    if sample.empty:
        raise InputError(f"{results.folder} has no fit that succeeded, and so none to repeat")
    fits = [Fit(study.unit(row), int(row["replicate"])) for row in sample.to_dict("records")]
    compared: dict[str, list[tuple[str, bool]]] = {}
    for arrived in completed(
        backend, iter(fits), len(fits), lambda some: Batch(some, study.plugins, timeout)
    ):
        compared |= {
            fit.describe(): list(_compare(results, fit, record)) for fit, record in arrived
        }
    in_order = [(fit.describe(), *value) for fit in fits for value in compared[fit.describe()]]
    return Verification(
        n_fits=len(fits),
        n_values=len(in_order),
        differences=[f"{fit}: {text}" for fit, text, is_same in in_order if not is_same],
        summary_agrees=_summary_agrees(results),
        circumstances=list(_circumstances(study, fits)),
    )


def _identity(levels: Mapping[str, Any], method: str) -> str:
    return repr([*map(spelling, levels.values()), method])


def _sample(results: Results, n_fits: int) -> pd.DataFrame:
    """The same fits every time, taken from the methods in turn, and at least one of each."""
    fits = results.fits[results.fits["status"] == "ok"]
    shuffled = fits.iloc[np.random.default_rng(results.config.seed).permutation(len(fits))]
    turn = shuffled.groupby("method").cumcount()
    chosen = turn.sort_values(kind="stable").index[: max(n_fits, fits["method"].nunique())]
    return fits.loc[chosen.sort_values()]


def _compare(results: Results, fit: Fit, record: FitRecord) -> Iterator[tuple[str, bool]]:
    """For each score, what to say of it if it differs, and whether it is the same."""
    if record.first_error:
        yield f"it now fails: {record.first_error}", False
        return
    place = fit.unit.levels | {"method": fit.unit.name, "replicate": fit.replicate}
    where = {axis: [level] for axis, level in place.items()}
    numbers = rows_where(results.replicates, where)
    curves = rows_where(results.curves, where)
    for score in record.scores:
        if fit.unit.metrics[score.metric].name == "seconds":
            continue
        name = f"{score.metric} {score.name}" if score.name else score.metric
        if score.y is not None:
            own = curves[
                (curves["metric"] == score.metric) & (curves["series"] == (score.name or ""))
            ]
            is_same = _are_close(own["x"], score.x) and _are_close(own["y"], score.y)
            yield f"the curve {name} differs", is_same
            continue
        own = numbers[numbers["metric"] == score.metric]
        if (by := results.manifest.metrics[score.metric].by) and score.name:
            own = own[own[by[0]] == score.name]
        stored = own["value"].iloc[0] if len(own) else np.nan
        now = score.value if score.value is not None and np.isfinite(score.value) else np.nan
        if not (np.isnan(stored) and np.isnan(now)):
            yield f"{name} was {stored:.7g}, and is now {now:.7g}", _are_close([stored], [now])


def _summary_agrees(results: Results) -> bool:
    path = results.folder / SUMMARY
    if not path.exists():  # An interrupted run has none.
        return True
    try:
        stored = pd.read_parquet(path, columns=["mean"])["mean"].dropna()
    except (OSError, ValueError):
        return False
    # Sorted, since the order of the rows differs between releases.
    return _are_close(np.sort(stored), np.sort(results.summary["mean"].dropna()))


def _are_close(stored: Any, now: Any) -> bool:
    if len(stored) != len(now):
        return False
    return bool(np.allclose(stored, now, rtol=_TOLERANCE, atol=_NEGLIGIBLE, equal_nan=True))


def _circumstances(study: StoredStudy, fits: list[Fit]) -> Iterator[str]:
    manifest = study.results.manifest
    folder = study.results.folder / SOURCE
    for name, stored in manifest.sources.items():
        if environment.file_digest(folder / name) != stored:
            yield f"{folder / name} is not the file that was run"
    contents = {
        _identity(unit.levels, unit.method): unit.depends_on.get("data file")
        for unit in manifest.units
    }
    if any(
        fit.unit.depends_on["data file"] != contents[_identity(fit.unit.levels, fit.unit.name)]
        for fit in fits
    ):
        yield "the data are not those that were used"
    code = environment.code_identity()
    then = {
        "sparseclust": "{version} (code {digest:.10})".format(**manifest.code),
        **manifest.libraries,
    }
    now = {"sparseclust": "{version} (code {digest:.10})".format(**code), **environment.libraries()}
    now |= study.resolver.code.versions() | study.resolver.components.libraries
    for part in ("system", "processor"):
        then[f"the {part}"] = manifest.machine.get(part, "")
        now[f"the {part}"] = environment.machine()[part]
    for name, version in then.items():
        if now.get(name, version) != version:
            yield f"{name} was {version}, and is {now[name]}"
    if (study.results.remarks["status"] == "kept").any():
        yield "some of the stored fits were kept from still earlier code"
