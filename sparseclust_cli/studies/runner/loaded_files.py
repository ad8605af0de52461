"""The Python files that plug-ins load as they run, which no reading of their text can foresee.

A worker notes each such file with the digest of its code, and stores them with every fit that a
plug-in has a part in. A module is loaded only once, so a fit is charged with all that the worker's
plug-ins have loaded before it. That can cost a needless refit, but never keeps a stale one.
"""

import hashlib
import os
import sys
import sysconfig
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

from sparseclust_cli.common.plugins import Plugins
from sparseclust_cli.studies.config.fingerprint import is_installed, plain_text

#: A file's path, from the config's folder if it lies inside, and the digest of its code.
Loaded = tuple[str, str]

_KEYED_ELSEWHERE = (Path(__file__).parents[2], Path(sysconfig.get_path("stdlib")))


class Executed:
    """Hears of all code that this process runs, by `import`, `runpy` or a loader of its own."""

    def __init__(self) -> None:
        self._digests: dict[Path, str | None] = {}
        self._plugins = Plugins()
        self._scratch = Path(os.devnull)

    def serve(self, plugins: Plugins, scratch: Path) -> None:
        """Begin a batch. A worker that outlives a run must not take edited modules into the next."""
        if plugins.reading != self._plugins.reading and any(
            code_digest(path) != digest for path, digest in self._digests.items()
        ):
            for name, module in list(sys.modules.items()):
                file = getattr(module, "__dict__", {}).get("__file__")
                if name in plugins.files or (file and Path(file).absolute() in self._digests):
                    del sys.modules[name]
            self._digests.clear()
        self._plugins = plugins
        self._scratch = scratch

    def files(self) -> tuple[Loaded, ...]:
        """Temporary files that are gone again are left out."""
        folder = self._plugins.folder
        return tuple(
            ((path.relative_to(folder) if path.is_relative_to(folder) else path).as_posix(), digest)
            for path, digest in sorted(self._digests.items())
            if digest and path.exists()
        )

    def hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "exec" or (name := getattr(arguments[0], "co_filename", "<")).startswith("<"):
            return
        path = Path(name).absolute()
        carried = any(name == origin for origin, _ in self._plugins.files.values())
        known = any(map(path.is_relative_to, (*_KEYED_ELSEWHERE, self._scratch)))
        if not (carried or known or is_installed(path) or path in self._digests):
            self._digests[path] = code_digest(path)


@cache
def executed() -> Executed:
    """This process's listener. It cannot be removed, so only workers ask for it."""
    # Python would trust cached bytecode after an edit of the same size within the same second.
    sys.dont_write_bytecode = True
    listener = Executed()
    sys.addaudithook(listener.hear)
    return listener


def code_digest(path: Path) -> str | None:
    """Of a file less its comments and docstrings; None if it cannot be read."""
    try:
        return hashlib.sha256(plain_text(path.read_bytes()).encode()).hexdigest()[:20]
    except (OSError, ValueError):
        return None


def edited(files: Iterable[Loaded], folder: Path) -> list[str]:
    """Those that are no longer as they were, or are gone."""
    return sorted({name for name, digest in files if code_digest(folder / name) != digest})
