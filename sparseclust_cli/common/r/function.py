"""A function in an R file, as plain data that can travel to a worker and be called there."""

import atexit
import inspect
import threading
import warnings
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any
from uuid import UUID

from sparseclust_cli.common.errors import InputError, unknown
from sparseclust_cli.common.functions import feature_mask
from sparseclust_cli.common.r.process import DRIVER, RError, RProcess, RWarning

#: R's seeds are signed integers of 32 bits, and ours are unsigned.
_SEEDS = 2**31


@dataclass(frozen=True)
class RFile:
    """The text that a run read at its start, whatever becomes of the file."""

    #: Its path, on the machine that read it.
    path: Path
    text: str
    #: Tells one reading of the config from the next, between which a helper file may be edited.
    reading: UUID

    @classmethod
    def read(cls, path: Path, reading: UUID) -> "RFile":
        try:
            text = path.read_text(encoding="utf-8-sig")
        except UnicodeDecodeError:  # R on Windows wrote this until version 4.2.
            text = path.read_text(encoding="latin-1")
        return cls(path, text, reading)

    def load(self, process: RProcess) -> list[str]:
        """Have R run the text. Returns the names of the functions that it defines."""
        with warnings.catch_warnings(record=True, action="always") as warned:
            try:
                loaded = process.ask(
                    "load", text=self.text, file=self.path.name, folder=str(self.path.parent)
                )
            except RError as error:
                # R names a file that it cannot open only in a warning.
                raise RError(
                    "; ".join([str(error), *(str(w.message) for w in warned[-1:])])
                ) from None
        for warning in warned:
            warnings.warn(warning.message, stacklevel=2)
        return loaded["functions"]


@dataclass(frozen=True)
class RFunction:
    file: RFile
    name: str
    #: Its arguments after the first, which takes the data.
    formals: tuple[str, ...]
    required: frozenset[str]

    @property
    def target(self) -> Callable[..., Any]:
        return _in_python(self)

    @property
    def bridge(self) -> str:
        return f"{__name__}:{type(self).__name__}"

    @property
    def texts(self) -> list[str]:
        return [self.file.text, _driver_text()]

    def prepare(self) -> None:
        """Have R running, with the file read and the function's packages loaded."""
        # Only a worker's first fit would get these warnings. The check of the config shows them.
        with _lock, warnings.catch_warnings(action="ignore", category=RWarning):
            process = _process_for(self.file)
            if self.name not in _prepared[self.file]:
                process.ask("describe", name=self.name)
                _prepared[self.file].add(self.name)

    def call(self, X: Any, arguments: dict[str, Any]) -> dict[str, Any]:
        """The labels (n,) and the mask (p,) or None that the function gives for X (n, p)."""
        seed = arguments.pop("random_state", None)
        seed = None if seed is None else seed % _SEEDS
        if "random_state" in self.formals:
            arguments["random_state"] = seed
        with _lock:
            process = _process_for(self.file)
            result = process.ask("call", name=self.name, X=X, seed=seed, arguments=arguments)
        if result["selected"] is not None:
            result["selected"] = feature_mask(result["selected"], X.shape[1], first=1)
        return result


def find_function(file: RFile, name: str) -> tuple[RFunction, dict[str, str]]:
    """Check a function in an R of its own. Also returns the versions of R and of its packages."""
    try:
        with closing(RProcess()) as process:
            if name not in (functions := file.load(process)):
                raise InputError(f"in {file.path.name}: {unknown('function', name, functions)}")
            found = process.ask("describe", name=name)
    except RError as error:
        # Lines after the first of a syntax error quote the code.
        reason = str(error).partition("\n")[0]
        raise InputError(f"loading {file.path.name} failed: {reason}") from None
    if not found["formals"]:
        raise InputError(f"in {file.path.name}: {name} must take the data as its first argument")
    formals = found["formals"][1:]
    required = frozenset(formal for formal, must in zip(formals, found["required"][1:]) if must)
    versions = {"R": found["r_version"][0]}
    for package, version in zip(found["packages"], found["versions"]):
        versions[f"{package} (R)"] = version
    return RFunction(file, name, tuple(formals), required), versions


class _Formal(inspect.Parameter):
    """A parameter with a name that Python may not allow, such as `iter.max` or `lambda`."""

    def __init__(self, name: str, is_required: bool) -> None:
        # Only R knows the default. An ellipsis equals no setting, so every setting is in the key.
        super().__init__("formal", self.KEYWORD_ONLY, default=self.empty if is_required else ...)
        self._name_in_r = name

    @property
    def name(self) -> str:
        return self._name_in_r


# Signatures are cached by their function, so each batch's copy must give the same one.
@lru_cache(maxsize=256)
def _in_python(function: RFunction) -> Callable[..., Any]:
    """A Python function with the R function's signature, and always with a `random_state`."""

    def call(X: Any, /, **arguments: Any) -> dict[str, Any]:
        return function.call(X, arguments)

    data, others = inspect.signature(call).parameters.values()
    names = dict.fromkeys([*function.formals, "random_state"])
    named = [_Formal(name, name in function.required) for name in names if name != "..."]
    # A name that none of R's can be, since R's own `X` need not come first.
    parameters = [data.replace(name="_data"), *named]
    if "..." in names:
        parameters.append(others.replace(name="_others"))
    call.__name__ = function.name
    vars(call)["__signature__"] = inspect.Signature(parameters)
    return call


@lru_cache(maxsize=1)
def _driver_text() -> str:
    return DRIVER.read_text(encoding="utf-8")


#: Each file has an R to itself, so that two files' helpers and packages cannot mask each other.
_processes: dict[RFile, RProcess] = {}
#: The functions whose packages each of those has loaded.
_prepared: dict[RFile, set[str]] = {}
_lock = threading.Lock()


def _process_for(file: RFile) -> RProcess:
    if file in _processes and _processes[file].responds():
        return _processes[file]
    for earlier in [other for other in _processes if other.reading != file.reading]:
        _processes.pop(earlier).close()
        del _prepared[earlier]
    process = RProcess()
    try:
        file.load(process)
    except BaseException:
        process.close()
        raise
    _processes[file] = process
    _prepared[file] = set()
    return process


@atexit.register
def _close_all() -> None:
    for process in _processes.values():
        process.close()
