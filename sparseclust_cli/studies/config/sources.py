"""Turn a config's `data` block into a source of data sets."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from sparseclust_cli.common.components import Components, without_defaults
from sparseclust_cli.common.errors import InputError, shorten, unknown
from sparseclust_cli.common.parameters import Count, ParameterError, check_arguments
from sparseclust_cli.common.spelling import as_key, spelled
from sparseclust_cli.io.table import read_table
from sparseclust_cli.studies.config.keys import as_released
from sparseclust_cli.studies.config.units import Source, digest
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.datasets.catalogue import DATASETS, MissingData, load_named

_KINDS = ("generator", "dataset", "file")


class Sources:
    """Builds sources, and reads each fixed table once."""

    def __init__(
        self, components: Components, data_dir: Path | None, also_in: Path | None = None
    ) -> None:
        """A file is looked for beside the config, in `data_dir`, and `also_in` that folder."""
        self._components = components
        self._data_dir = data_dir
        self._also_in = also_in
        #: What the table reader assumed.
        self.notes: list[str] = []
        self._built: dict[str, tuple[Source, str]] = {}

    def build(self, settings: dict[str, Any]) -> tuple[Source, str]:
        """The source, and a digest of its table's contents if it has one."""
        key = repr(settings)
        if key not in self._built:
            source = self._build(dict(settings))
            self._built[key] = source, _contents(source.table) if source.table else ""
        return self._built[key]

    def _build(self, settings: dict[str, Any]) -> Source:
        kinds = [kind for kind in _KINDS if kind in settings]
        if len(kinds) != 1:
            for key in settings if not kinds else ():
                if "did you mean" in (message := unknown("key", key, _KINDS)):
                    raise ParameterError(key, message)
            raise ParameterError("", "data needs exactly one of generator, dataset and file")
        kind = kinds[0]
        name = settings.pop(kinds[0])
        scaled = settings.pop("standardize", False)
        check_arguments(_common, {"standardize": scaled})
        if kind == "generator":
            return self._generated(name, settings, scaled)
        n_clusters = settings.pop("n_clusters", None)
        check_arguments(_common, {"n_clusters": n_clusters})
        if not isinstance(name, str):
            raise ParameterError(kind, f"{kind} must be text, not {shorten(repr(name))}")
        # A file's name is no part of its identity: moving it must not change the seeds.
        identity = digest([kind, name if kind == "dataset" else None, scaled])
        try:
            if kind == "dataset":
                table = self._named(name, settings)
            else:
                with spelled(as_key):
                    table = self._file(name, settings)
        except MissingData as error:
            return Source(identity, absent=str(error))
        except ParameterError:
            raise
        except InputError as error:
            raise ParameterError(kind, str(error)) from None
        return Source(
            identity, scaled, table=replace(table, n_clusters=n_clusters or table.n_clusters)
        )

    def _generated(self, name: Any, settings: dict[str, Any], scaled: bool) -> Source:
        try:
            call = self._components.call("generator", name, settings)
        except ParameterError as error:
            if error.name.lower().startswith("stan"):
                raise ParameterError(
                    error.name, unknown("key", error.name, ["standardize"])
                ) from None
            raise
        # A method among a generator's arguments keeps its old spelling, since seeds derive from it.
        released = replace(call, arguments=as_released(call.arguments))
        label = call.name or call.path
        return Source(
            digest([label, without_defaults(released).arguments, scaled]),
            scaled,
            generator=call,
            exact_identity=digest([label, released.keyed_arguments(), scaled]),
        )

    def _named(self, name: str, settings: dict[str, Any]) -> Dataset:
        if name not in DATASETS:
            raise InputError(unknown("dataset", name, DATASETS))
        check_arguments(_common, settings)
        return load_named(name, self._data_dir)

    def _file(self, name: str, settings: dict[str, Any]) -> Dataset:
        places = [self._components.folder, *filter(None, [self._data_dir, self._also_in])]
        paths = [place / Path(name).expanduser() for place in places]
        path = next((path for path in paths if path.is_file()), paths[0])
        # A study's methods take plain numbers, and cannot leave out the cells that were filled in.
        settings = {"categories": "annotate"} | settings
        table = read_table(path, **settings)
        asked = settings.get("missing") in ("impute", "lowest") or "lowest" in str(table.fill_rule)
        if table.filled is not None and not asked:
            read_table(path, **settings | {"missing": "refuse"})
        if table.truth is not None and (table.truth == "").any():
            sample = table.samples[int((table.truth == "").argmax())]
            raise InputError(f"{name}: sample '{sample}' has no true class")
        self.notes += [f"{name}: {note}" for note in table.notes]
        return Dataset(table.X, table.truth, truth={"features": table.features})


def _common(standardize: bool = False, n_clusters: Count | None = None) -> None:
    """The signature of the settings that every fixed table takes."""


def _contents(table: Dataset) -> str:
    labels = None if table.labels is None else table.labels.tolist()
    values = digest(np.ascontiguousarray(table.X).tobytes())
    return digest([values, table.X.shape, labels, table.n_clusters, dict(table.truth)])
