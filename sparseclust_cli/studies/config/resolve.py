"""Turn the grid's drafts into units: names looked up, arguments checked, identity fixed."""

import inspect
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

from sparseclust_cli.common.calls import Call, cluster_count_argument
from sparseclust_cli.common.components import Components
from sparseclust_cli.common.errors import shorten, unknown
from sparseclust_cli.common.parameters import ParameterError, check_arguments, parameters_of
from sparseclust_cli.preprocessing.transforms import TransformName
from sparseclust_cli.studies.config.fingerprint import Code
from sparseclust_cli.studies.config.grid import Block, Draft, Setting
from sparseclust_cli.studies.config.keys import as_released
from sparseclust_cli.studies.config.schema import Config
from sparseclust_cli.studies.config.sources import Sources
from sparseclust_cli.studies.config.strict_yaml import Document, Place
from sparseclust_cli.studies.config.units import Source, Unit, digest
from sparseclust_cli.studies.registry import built_in

_REFERENCE = "$data."
#: The module that draws the data, fits and scores. It shapes every value.
_FITTING = "sparseclust_cli.studies.runner.fitting"
#: It imports this module, but runs it only for a method that asks for a transform.
_TRANSFORMS = "sparseclust_cli.preprocessing.transforms"
#: Arguments that often, but not always, take the number of clusters.
_LIKELY_COUNTS = ("k", "K", "n_components", "centers", "G")


def _method_keys(
    preprocess: TransformName | Literal["center", "true_features"] | None = None,
    label: str | None = None,
    ours: bool = False,
    clusters_argument: str | None = None,
    watch: str | list[str] | None = None,
    noise: Literal["cluster", "singletons"] = "cluster",
) -> None:
    """The signature of the keys that a method's block takes besides its parameters."""


@cache
def numerical_libraries() -> dict[str, str]:
    return {name: version(name) for name in ("numpy", "scipy", "scikit-learn")}


class Resolver:
    def __init__(
        self,
        config: Config,
        document: Document,
        folder: Path,
        data_dir: Path | None,
        copied_from: Path | None = None,
    ) -> None:
        """`folder` holds the config and its plug-ins, which may be a copy of those in another.

        Data files may then still be in the original, and watched files need not have been copied.
        """
        self._watches = copied_from is None
        #: The files that the config watches.
        self.watched_files: list[Path] = []
        self._document = document
        self._seed = config.seed
        truths = (str(exhibit.truth) for exhibit in (*config.tables, *config.figures))
        self._truths = {truth for truth in truths if truth.startswith(_REFERENCE)}
        self.components = Components(folder, built_in())
        self.sources = Sources(self.components, data_dir, also_in=copied_from)
        # Thousands of cells share a few methods, metrics and modules.
        self._estimators: dict[str, Call] = {}
        self._metrics: dict[Place, dict[str, Call]] = {}
        self._digests: dict[tuple[str, tuple[str, ...], bool], str] = {}
        self._scorers: dict[int, str] = {}
        self._contents: dict[str, list[str]] = {}
        self.code = Code(self.components.plugins)
        with self._locating({}, ("watch",)):
            self._watched_by_all = self._watched(config.watch)

    def unit(self, draft: Draft) -> Unit:
        with self._locating(draft.data, ("data",)):
            source, contents = self.sources.build(_values(draft.data))
        with self._locating(draft.method, ("methods", draft.name)):
            settings = {
                key: _follow(key, value, draft, source)
                for key, value in _values(draft.method).items()
            }
            estimator = self._estimator(draft.name, settings)
            own_files = [] if "watch" in estimator.arguments else settings.get("watch") or []
            watched = self._watched_by_all + self._watched(own_files)
        metrics = self._metric_calls(draft.metrics)
        calls = [estimator, source.generator] if source.generator else [estimator]
        paths = {_FITTING, *(path for call in calls for path in call.paths())}
        preprocess = settings.get("preprocess")
        transforms = preprocess not in (None, "standardize", "center", "true_features")
        fit_code = sorted(self._code_digest(path, transforms) for path in paths)
        fit_code += map(digest, estimator.foreign_texts())
        scorers = {name: self._scorer(call) for name, call in metrics.items()}
        depends_on = {
            "seed": str(self._seed),
            "data settings": source.exact_identity or source.identity,
            "data file": contents,
            "method settings": digest([estimator, preprocess]),
            "metrics": digest(metrics),
            "code": digest([fit_code, sorted(self._metric_code(*metrics.values()))]),
            "library versions": digest(numerical_libraries()),
        }
        splits_noise = "noise" not in estimator.arguments and settings.get("noise") == "singletons"
        if splits_noise:
            depends_on["scoring of noise"] = "singletons"
        if watched:
            depends_on["watched files"] = digest(watched)
        return Unit(
            levels=draft.levels,
            name=draft.name,
            source=source,
            estimator=estimator,
            preprocess=preprocess,
            metrics=metrics,
            seed=self._seed,
            depends_on=depends_on,
            fit_key=digest(depends_on | {"metrics": None, "code": fit_code}),
            scorers=scorers,
            why_not_given_k=_why_not_given_k(estimator, _values(draft.method), source),
            splits_noise=splits_noise,
            truths=self._true_values(draft, source),
            released_digests={
                "method settings": digest([as_released(estimator), preprocess]),
                "metrics": digest(as_released(metrics)),
            },
        )

    def _true_values(self, draft: Draft, source: Source) -> dict[str, float]:
        """The settings of the data that tables and figures take as the truth, where they are numbers."""
        known = _data_settings(draft, source) if self._truths else {}
        values = {truth: known.get(truth.removeprefix(_REFERENCE)) for truth in self._truths}
        return {truth: float(v) for truth, v in values.items() if isinstance(v, int | float)}

    @contextmanager
    def _locating(self, block: Block, place: Place) -> Iterator[None]:
        try:
            yield
        except ParameterError as error:
            at = block[error.name].place if error.name in block else place
            raise self._document.error(at, str(error)) from None

    def _estimator(self, name: str, settings: dict[str, Any]) -> Call:
        key = repr([name, settings])
        if key not in self._estimators:
            own = parameters_of(_method_keys)
            method = settings.get("method", name)
            arguments = {k: v for k, v in settings.items() if k not in (*own, "method")}
            try:
                for shared in settings.keys() & {"watch", "noise"}:
                    if self._is_parameter(method, shared, settings[shared]):
                        arguments[shared] = settings[shared]
                keys = {k: v for k, v in settings.items() if k in own and k not in arguments}
                check_arguments(_method_keys, keys)
                call = self.components.call(
                    "method", method, arguments, keys.get("clusters_argument")
                )
            except ParameterError as error:
                raise _better_guess(error, arguments, ["method", *own]) from None
            self._estimators[key] = call
        return self._estimators[key]

    def _is_parameter(self, method: Any, key: str, value: Any) -> bool:
        """Where a class has a parameter with the name of one of our keys, the parameter comes first."""
        target = self.components.bare_call("method", method).target
        if key in parameters_of(target):
            return True
        # Any other value of `noise` is meant for a class that takes **kwargs.
        takes_any = inspect.getfullargspec(target).varkw is not None
        return key == "noise" and takes_any and value not in ("cluster", "singletons")

    def _metric_calls(self, metrics: Setting) -> dict[str, Call]:
        if metrics.place not in self._metrics:
            calls: dict[str, Call] = {}
            for index, entry in enumerate(metrics.value):
                place = (*metrics.place, index)
                settings = dict(entry) if isinstance(entry, dict) else {"metric": entry}
                block = {key: Setting(value, (*place, key)) for key, value in settings.items()}
                with self._locating(block, place):
                    given = settings.pop("metric", None)
                    name = settings.pop("name", None)
                    call = self.components.call("metric", given, settings)
                name = str(name or call.path.partition(":")[2])
                if name in calls:
                    raise self._document.error(place, f"metric '{name}' is listed twice")
                calls[name] = call
            if not calls:
                raise self._document.error(metrics.place, "'metrics' must not be empty")
            self._metrics[metrics.place] = calls
        return self._metrics[metrics.place]

    def _metric_code(self, *metrics: Call) -> set[str]:
        paths = (path for call in metrics for path in call.paths())
        return {self._code_digest(path, with_metrics=True) for path in paths}

    def _scorer(self, metric: Call) -> str:
        if id(metric) not in self._scorers:
            code = sorted(self._metric_code(metric))
            self._scorers[id(metric)] = digest([metric, code])
        return self._scorers[id(metric)]

    def _code_digest(self, path: str, transforms: bool = True, with_metrics: bool = False) -> str:
        unused = (_TRANSFORMS,) if path == _FITTING and not transforms else ()
        key = path, unused, with_metrics
        if key not in self._digests:
            self._digests[key] = digest(self.code.reached_from(path, unused, with_metrics))
        return self._digests[key]

    def _watched(self, names: str | Sequence[str]) -> list[str]:
        """Digests of the files that names or patterns match, beside the config."""
        if not self._watches:
            return []
        names = [names] if isinstance(names, str) else sorted(names)
        for name in (name for name in names if name not in self._contents):
            path = self.components.folder / Path(name).expanduser()
            if "**" in name or "*" in str(Path(name).parent):
                raise ParameterError(
                    "watch",
                    f"watch: in '{shorten(name)}', use a single * and only in the file's own name, "
                    "as in scripts/*.R",
                )
            matches = [path] if path.exists() else sorted(path.parent.glob(path.name))
            if not (files := [match for match in matches if match.is_file()]):
                raise ParameterError("watch", f"watch: no file matches {path}")
            self.watched_files += files
            self._contents[name] = [digest(file.read_bytes()) for file in files]
        return [content for name in names for content in self._contents[name]]


def _why_not_given_k(estimator: Call, settings: dict[str, Any], source: Source) -> str | None:
    if f"{_REFERENCE}n_clusters" in settings.values():
        return None
    if argument := estimator.clusters_argument or cluster_count_argument(estimator.target):
        unknown_to_us = source.table is not None and source.table.n_clusters is None
        if unknown_to_us and argument not in estimator.arguments:
            return f"the data have neither true classes nor n_clusters, so {argument} keeps its default"
        return None
    known = parameters_of(estimator.target)
    if likely := next((name for name in _LIKELY_COUNTS if name in known), None):
        return f"if its argument {likely} takes that number, add `clusters_argument: {likely}`"
    return "it has no argument that is known to take it"


def _values(block: Block) -> dict[str, Any]:
    return {key: setting.value for key, setting in block.items()}


def _data_settings(draft: Draft, source: Source) -> dict[str, Any]:
    """Those that the config gives, and the generator's defaults for the rest."""
    defaults = parameters_of(source.generator.target, 1) if source.generator else {}
    known = {name: parameter.default for name, parameter in defaults.items()} | _values(draft.data)
    if source.table and source.table.n_clusters:
        known["n_clusters"] = source.table.n_clusters
    return known


def _follow(key: str, value: Any, draft: Draft, source: Source) -> Any:
    """Replace `$data.NAME` by that setting of the data."""
    if not (isinstance(value, str) and value.startswith(_REFERENCE)):
        return value
    known = _data_settings(draft, source)
    name = value.removeprefix(_REFERENCE)
    if name not in known:
        raise ParameterError(key, f"in {shorten(value)}: {unknown('data setting', name, known)}")
    return known[name]


def _better_guess(error: ParameterError, given: dict[str, Any], keys: list[str]) -> ParameterError:
    """An unknown parameter may be a misspelling of one of the block's own keys."""
    suspects = list(given) if error.name == "method" else [error.name]
    for name in suspects if error.message.startswith("unknown") else ():
        if name not in keys and get_close_matches(name, keys, cutoff=0.8):
            return ParameterError(name, unknown("key", name, keys))
    return error
