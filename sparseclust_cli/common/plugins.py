"""Python files beside a config, carried as source so that any worker can import them.

A run uses the text that it read at its start, on every machine, even if the file is edited later.
"""

import ast
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec
from importlib.util import resolve_name, spec_from_loader
from pathlib import Path
from typing import Any
from uuid import UUID, uuid4

from sparseclust_cli.common.disk import write_text
from sparseclust_cli.common.errors import InputError


@dataclass
class Plugins(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    #: By module name, its path on the machine that read it, and its source.
    files: dict[str, tuple[str, bytes]] = field(default_factory=dict)
    #: The config's folder, on that machine.
    folder: Path = field(default_factory=Path)
    #: Tells one reading of the config from the next.
    reading: UUID = field(default_factory=uuid4, compare=False)

    def add(self, module: str, folder: Path) -> bool:
        """Take in a module from `folder`, and those there that it imports. False if it is absent."""
        if module in self.files:
            return True
        path = module_file(module, folder)
        if path is None:
            return False
        source = path.read_bytes()
        self.files[module] = str(path), source
        parent = module.rpartition(".")[0]
        if parent and not self.add(parent, folder):  # A plain folder serves as a package.
            self.files[parent] = str(path.with_name("__init__.py")), b""
        for name in imported_names(source, module, path.name == "__init__.py"):
            for candidate in filter(_is_free, enclosing_names(name)):
                self.add(candidate, folder)
        return True

    def require(self, module: str, folder: Path) -> bool:
        """Like `add`, for a module that a config names, and make it importable."""
        if module_file(module, folder) and not _is_free(module):
            if module.partition(".")[0] == "sparseclust_cli":
                return False
            raise InputError(f"{module}.py has the name of a Python library; rename it")
        found = self.add(module, folder)
        self.activate()
        return found

    def activate(self) -> None:
        """Serve these modules, in the place of any earlier study's."""
        active = next((finder for finder in sys.meta_path if isinstance(finder, Plugins)), None)
        if active is not None:
            if active.files.items() <= self.files.items():
                active.files = dict(self.files)
                return
            sys.meta_path.remove(active)
            for name in active.files:
                sys.modules.pop(name, None)
        for name in self.files:
            if name != "__main__":
                sys.modules.pop(name, None)
        sys.meta_path.insert(0, Plugins(dict(self.files)))

    def share(self, folder: Path) -> None:
        """Let Python processes that a plug-in starts import it too, through files in `folder`.

        joblib and multiprocessing hand their children `sys.path`, but not our finder.
        """
        if str(folder) in sys.path:
            return
        for module, (origin, source) in self.files.items():
            stem = folder.joinpath(*module.split("."))
            is_package = origin.endswith("__init__.py")
            write_text(
                stem / "__init__.py" if is_package else stem.with_suffix(".py"),
                f"__file__ = {origin!r}\nexec(compile({source!r}, __file__, 'exec'))\n",
            )
        sys.path.insert(0, str(folder))

    @contextmanager
    def shared(self) -> Iterator[None]:
        """The same for the length of a `with` block."""
        with tempfile.TemporaryDirectory() as folder:
            self.share(Path(folder))
            try:
                yield
            finally:
                sys.path.remove(folder)

    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        return spec_from_loader(fullname, self) if fullname in self.files else None

    def get_filename(self, fullname: str) -> str:
        return self.files[fullname][0]

    def get_data(self, path: str) -> bytes:
        return dict(self.files.values())[path]


def _is_free(module: str) -> bool:
    """Whether a file of this name would shadow no library that the run relies on."""
    top = module.partition(".")[0]
    installed = "site-packages" in str(getattr(sys.modules.get(top), "__file__", ""))
    return not installed and top not in (*sys.stdlib_module_names, "sparseclust_cli")


def module_file(module: str, root: Path) -> Path | None:
    """The file under `root` that a dotted name means, if there is one."""
    base = root.joinpath(*module.split("."))
    candidates = base.with_name(base.name + ".py"), base / "__init__.py"
    return next((path for path in candidates if path.is_file()), None)


@lru_cache(maxsize=4096)
def imported_names(source: bytes, module: str, is_package: bool) -> list[str]:
    """The full name of all that a module's source imports, wherever in the file it does so.

    `from a import b` gives "a.b", whether b is a module or is defined in a. `import a.b` gives
    "a.b", and also "a", since it makes all of a available.
    """
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return []  # Importing it will report this, with its line.
    package = module if is_package else module.rpartition(".")[0]
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
            names += [alias.name.partition(".")[0] for alias in node.names if not alias.asname]
        elif isinstance(node, ast.ImportFrom):
            try:
                base = resolve_name("." * node.level + (node.module or ""), package)
            except ImportError:
                continue
            names += [f"{base}.{alias.name}" for alias in node.names]
    return names


def enclosing_names(name: str) -> list[str]:
    """For "a.b.c", the names "a", "a.b" and "a.b.c": the modules that importing it may load."""
    parts = name.split(".")
    return [".".join(parts[:end]) for end in range(1, len(parts) + 1)]
