"""Look up the methods, generators and metrics that a config names, and check their arguments."""

import re
import traceback
import warnings
from collections.abc import Collection, Mapping
from dataclasses import replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

from sparseclust_cli.common.calls import Call, canonical, cluster_count_argument
from sparseclust_cli.common.errors import InputError, describe, shorten, unknown
from sparseclust_cli.common.functions import takes_data
from sparseclust_cli.common.parameters import ParameterError, check_arguments, parameters_of
from sparseclust_cli.common.plugins import Plugins, module_file
from sparseclust_cli.common.r.function import RFile, RFunction, find_function
from sparseclust_cli.common.r.wire import encode

Kind = Literal["method", "generator", "metric"]
#: Leading parameters that the runner fills: a generator's `rng`, a metric's data and fit.
FILLED = {"method": 0, "generator": 1, "metric": 2}
_PATH = re.compile(r"(?:\./)?([\w-]+(?:[./][\w-]+)*?)(?:\.py)?:(\w+)")

#: No part starts with a dot, so the file is inside the config's folder and can be kept with it.
_R_PATH = re.compile(r"(?:\./)?((?:\w[\w.-]*/)*\w[\w.-]*\.[Rr]):([\w.]+)")


class Components:
    """Resolves names for one config, and gathers the plug-in files from its folder."""

    def __init__(self, folder: Path, built_in: Mapping[Kind, Mapping[str, str]]) -> None:
        """`built_in` has, for each kind that may be asked for, our names and their paths."""
        self._built_in = built_in
        self.folder = folder.resolve()
        self.plugins = Plugins(folder=self.folder)
        #: Any files other than Python's that the plug-ins consist of.
        self.other_files: list[Path] = []
        #: The versions of R and of its packages, if a method uses them.
        self.libraries: dict[str, str] = {}
        self._r_files: dict[str, RFile] = {}
        self._r_functions: dict[str, RFunction] = {}
        self._paths: dict[tuple[Kind, str], str] = {}

    def call(
        self, kind: Kind, name: Any, arguments: dict[str, Any], clusters_argument: str | None = None
    ) -> Call:
        """A checked call. A plug-in gets all its arguments; our own lose those at their defaults."""
        call = self.bare_call(kind, name)
        target = call.target
        known = parameters_of(target, FILLED[kind])
        supplied = {}
        if kind == "method":
            clusters_argument = clusters_argument or cluster_count_argument(target)
            supplied = {clusters_argument: 2} if clusters_argument else {}
            supplied |= {"random_state": 0} if "random_state" in known else {}
            call = replace(call, takes_data=takes_data(target, supplied | arguments))
            supplied |= {"rng": 0} if call.takes_generator else {}
        # To a function, a mapping such as `control: {method: BFGS}` is no estimator.
        if not call.takes_data:
            arguments = {key: self._nested(key, value) for key, value in arguments.items()}
        built = {key: v() if isinstance(v, Call) else v for key, v in arguments.items()}
        check_arguments(target, supplied | built, 1 if call.takes_data else FILLED[kind])
        if call.foreign:
            _check_values_for_r(arguments)
        elif kind == "method":
            _check_foreign_estimator(target, supplied | built)
        call = replace(
            call,
            arguments=arguments,
            clusters_argument=None if clusters_argument == "n_clusters" else clusters_argument,
            name=name if name in self._built_in[kind] else None,
        )
        if call.is_built_in:
            return without_defaults(call, supplied)
        named = (arguments.keys() & known.keys()) - supplied.keys()
        exact = (key for key in named if _identical(arguments[key], known[key].default))
        return replace(call, redundant=frozenset(exact))

    def bare_call(self, kind: Kind, name: Any) -> Call:
        """What a name stands for, without arguments."""
        path = self.path(kind, name)
        return Call(path, foreign=self._r_functions.get(path))

    def path(self, kind: Kind, name: Any) -> str:
        if not isinstance(name, str):
            raise ParameterError(kind, f"{kind} must be a name, not {shorten(repr(name))}")
        if (kind, name) not in self._paths:
            try:
                self._paths[kind, name] = self._built_in[kind].get(name) or self._import(kind, name)
            except InputError as error:
                raise ParameterError(kind, str(error)) from None
        return self._paths[kind, name]

    def _import(self, kind: Kind, name: str) -> str:
        if ":" not in name:
            raise InputError(unknown(kind, name, self._built_in[kind]))
        if (in_r := _R_PATH.fullmatch(name)) and not self._is_python_module(in_r[1]):
            return self._load_r(kind, in_r[1], in_r[2])
        if not (match := _PATH.fullmatch(name)):
            raise InputError(
                f"'{shorten(name)}' should read module:Name, or file.py:Name beside the config"
            )
        module_name = match[1].replace("/", ".")
        attribute = match[2]
        self.plugins.require(module_name, self.folder)
        try:
            module = import_module(module_name)
        except (Exception, SystemExit) as error:
            raise InputError(self._import_failure(module_name, error)) from None
        if not callable(target := getattr(module, attribute, None)):
            public = (key for key in dir(module) if not key.startswith("_"))
            raise InputError(f"in {module_name}: {unknown('class or function', attribute, public)}")
        if kind == "method" and isinstance(target, type) and not _can_fit(target):
            raise InputError(f"{name} is not an estimator: it has no fit method")
        try:
            parameters_of(target, FILLED[kind])
        except (TypeError, ValueError):
            raise InputError(f"{name} cannot serve as a {kind}") from None
        return f"{module_name}:{attribute}"

    def _is_python_module(self, name: str) -> bool:
        """Whether a name such as `tools.r` means the module `r` of a package, and no R file."""
        if (self.folder / name).is_file():
            return False
        module = name.replace("/", ".")
        if module_file(module, self.folder):
            return True
        try:
            return find_spec(module) is not None
        except (ImportError, ValueError):
            return False

    def _load_r(self, kind: Kind, file_name: str, function: str) -> str:
        if kind != "method":
            raise InputError(f"only a method can be written in R, and not a {kind}")
        if file_name not in self._r_files:
            file = self.folder / file_name
            if not file.is_file():
                raise InputError(f"there is no {file_name} in {self.folder}")
            self._r_files[file_name] = RFile.read(file, self.plugins.reading)
            self.other_files.append(file)
        path = f"{file_name}:{function}"
        self._r_functions[path], versions = find_function(self._r_files[file_name], function)
        self.libraries |= versions
        return path

    def _import_failure(self, module: str, error: BaseException) -> str:
        if isinstance(error, ModuleNotFoundError) and f"{module}.".startswith(f"{error.name}."):
            return (
                f"module '{module}' is not installed, and there is no {module}.py in {self.folder}"
            )
        frames = traceback.extract_tb(error.__traceback__)
        own = [frame for frame in frames if frame.filename.startswith(str(self.folder))]
        where = f" at {Path(own[-1].filename).name}, line {own[-1].lineno}" if own else ""
        return f"importing {module} failed{where}: {describe(error)}"

    def _nested(self, key: str, value: Any) -> Any:
        """A parameter may itself be an estimator, written as a method is."""
        if not (isinstance(value, dict) and "method" in value):
            return value
        try:
            rest = {name: item for name, item in value.items() if name != "method"}
            return self.call("method", value["method"], rest)
        except ParameterError as error:
            raise ParameterError(key, f"in {key}: {error}") from None


def without_defaults(call: Call, kept: Collection[str] = ()) -> Call:
    """Drop the arguments that equal their defaults, so that spelling one out changes no key or seed."""
    known = parameters_of(call.target)
    arguments = {
        key: value
        for key, value in call.arguments.items()
        if key in kept or key not in known or not _same(value, known[key].default)
    }
    return replace(call, arguments=arguments)


def _same(value: Any, default: Any) -> bool:
    plain = isinstance(default, str | int | float | tuple | list | None)
    return plain and repr(canonical(value)) == repr(canonical(default))


def _identical(value: Any, default: Any) -> bool:
    plain = type(value) is type(default) and isinstance(default, str | int | float | None)
    return plain and repr(value) == repr(default)


def _check_values_for_r(arguments: dict[str, Any]) -> None:
    for name, value in arguments.items():
        try:
            encode(value)
        except TypeError as error:
            raise ParameterError(name, f"in {name}: {error}") from None


def _can_fit(target: Any) -> bool:
    return hasattr(target, "fit") or hasattr(target, "fit_predict")


def _check_foreign_estimator(target: Any, arguments: dict[str, Any]) -> None:
    """scikit-learn's `fit` checks the parameters before the data, so a fit to nothing tests them.

    Any other complaint is let pass: if it is real, the first fit will make it again.
    """
    if not str(getattr(getattr(target, "fit", None), "__module__", "")).startswith("sklearn."):
        return
    try:
        with warnings.catch_warnings(action="ignore"):
            target(**arguments).fit(None)
    except Exception as error:
        if (named := re.match(r"The '(\w+)' parameter of", str(error))) and named[1] in arguments:
            raise ParameterError(named[1], str(error)) from None
