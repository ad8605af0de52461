"""The code that a fit depends on, as text that changes only when the code does.

Each file counts whole, less its comments and docstrings, and so does every file that it imports.
That holds alike for this package, for plug-ins and for the libraries that they use.
"""

import ast
import hashlib
import sys
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from importlib import import_module, metadata
from importlib.util import find_spec
from pathlib import Path

from sparseclust_cli._moved import present_name
from sparseclust_cli.common.plugins import Plugins, enclosing_names, imported_names, module_file

_OURS = "sparseclust_cli"
_FOLDER = Path(__file__).parents[2]
#: Through these names, code can get at any part of this package.
_WHOLE_PACKAGE = (_OURS, f"{_OURS}.*")
_REGISTRIES = (f"{_OURS}.methods.registry", f"{_OURS}.studies.registry")
#: The parts of this package that compute a study's values, rather than store or present them.
_COMPUTING = (
    "inference",
    "io",
    "methods",
    "numerics",
    "preprocessing",
    "studies/datasets",
    "studies/generators",
    "studies/metrics",
)
#: The versions of these are part of every fit's key already.
_KNOWN_BY_VERSION = ("numpy", "scipy", "sklearn")
#: Bytes of source above which an installed package takes too long to parse at every start.
_LARGE = 400_000


class Code:
    """The source of this package, of a study's plug-ins and of the libraries that they use."""

    def __init__(self, plugins: Plugins) -> None:
        self._plugins = plugins
        self._packages: dict[str, Package | None] = {}

    def reached_from(
        self, path: str, without: Collection[str] = (), with_metrics: bool = True
    ) -> dict[str, str]:
        """By module, the text of all that `module:name` can reach, bar the modules `without`.

        Not `with_metrics`, a plug-in's file is taken without the metrics that are defined in it, so
        that they can be edited without making its methods fit again.
        """
        found: dict[str, str] = {}
        seen = set(without)
        waiting = [path.replace(":", ".")]
        while waiting:
            name = _defining_name(waiting.pop())
            if name in _WHOLE_PACKAGE or name.startswith(_REGISTRIES):
                found[_OURS] = digest_of_folders("")
                continue
            if name.endswith(".*"):  # It imports whichever submodules the package lists.
                waiting += self._modules_under(name.removesuffix(".*"))
            if package := self._package(name):
                found[f"{package.name} (not parsed)"] = package.unparsed
            for module in enclosing_names(name):
                if module in seen:
                    continue
                seen.add(module)
                if file := self._read(module):
                    file_name, source = file
                    is_whole = with_metrics or module not in self._plugins.files
                    found[module] = plain_text(source, () if is_whole else self._free_metrics())
                    waiting += _followed_imports(module, file_name, source)
        return found

    def versions(self) -> dict[str, str]:
        """The versions of the libraries that were reached so far."""
        return {name: found.version for name, found in sorted(self._packages.items()) if found}

    def _free_metrics(self) -> frozenset[str]:
        """The plug-ins' functions that are marked as metrics, and that none of their code names."""
        marked = set()
        named = set()
        for _, source in self._plugins.files.values():
            own, mentioned = _metrics_and_names(source)
            marked |= own
            named |= mentioned
        return frozenset(marked - named)

    def _package(self, module: str) -> "Package | None":
        """The library that a module belongs to, unless it is accounted for in another way."""
        top = module.partition(".")[0]
        known = top in (_OURS, *_KNOWN_BY_VERSION) or top in sys.stdlib_module_names
        if known or top in self._plugins.files:
            return None
        if top not in self._packages:
            self._packages[top] = Package.find(top)
        return self._packages[top]

    def _modules_under(self, module: str) -> list[str]:
        package = self._package(module)
        names = package.files if package else self._plugins.files
        return [name for name in names if name.startswith(module + ".")]

    def _read(self, module: str) -> tuple[str, bytes] | None:
        """A module's file name and source."""
        if module in self._plugins.files:
            return self._plugins.files[module]
        path = None
        if module.startswith(f"{_OURS}."):
            path = module_file(module, _FOLDER.parent)
        elif (package := self._package(module)) and not package.is_large:
            path = package.files.get(module)
        return (path.name, path.read_bytes()) if path else None


def _followed_imports(module: str, file_name: str, source: bytes) -> list[str]:
    names = imported_names(source, module, is_package=file_name.endswith("__init__.py"))
    if module.startswith(f"{_OURS}."):
        # Of the libraries that we import, only those known by version shape a value.
        return [name for name in names if name.startswith(f"{_OURS}.")]
    return names


def _defining_name(name: str) -> str:
    """A name of ours by the module that defines it, though it be an export or a former name."""
    top, _, rest = name.partition(".")
    ours = import_module(_OURS)
    if top == _OURS and rest in ours.__all__:
        return f"{getattr(ours, rest).__module__}.{rest}"
    return present_name(name)


def computing_digest() -> str:
    """Tells apart two copies of this package that might give different values."""
    return digest_of_folders(*_COMPUTING)


@cache
def digest_of_folders(*folders: str) -> str:
    """A digest of every Python file in these folders of the package."""
    hashed = hashlib.sha256()
    for folder in folders:
        for path in sorted((_FOLDER / folder).rglob("*.py")):
            hashed.update(path.read_bytes())
    return hashed.hexdigest()[:20]


@lru_cache(maxsize=4096)
def plain_text(source: bytes, without: Collection[str] = ()) -> str:
    """A file in one spelling, less its comments, its docstrings and the metrics `without`."""
    try:
        tree = ast.parse(source)
        tree.body = [node for node in tree.body if _metric_name(node) not in without]
        for node in ast.walk(tree):
            body = getattr(node, "body", None)
            if isinstance(body, list):
                body[:] = [inner for inner in body if not _is_docstring(inner)] or [ast.Pass()]
        return ast.unparse(tree)
    except (SyntaxError, ValueError, RecursionError):
        return repr(source)


@lru_cache(maxsize=256)
def _metrics_and_names(source: bytes) -> tuple[set[str], set[str]]:
    """The functions that a file marks as metrics, and every name that it uses."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return set(), set()
    used = set()
    for node in ast.walk(tree):
        match node:
            case ast.Name(name) | ast.Attribute(attr=name) | ast.alias(name):
                used.add(name)
    return set(filter(None, map(_metric_name, tree.body))), used


def _metric_name(node: ast.stmt) -> str | None:
    """The name of a function whose only decorator is `metric`."""
    match node:
        case ast.FunctionDef(
            name, decorator_list=[ast.Call(ast.Name("metric") | ast.Attribute(attr="metric"))]
        ):
            return name
    return None


def _is_docstring(node: ast.AST) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


@dataclass(frozen=True)
class Package:
    """An installed package or top-level module, found on disk without importing it."""

    name: str
    #: Its folders, or its one file.
    places: list[Path]

    @classmethod
    def find(cls, name: str) -> "Package | None":
        try:
            spec = find_spec(name)
        except (ImportError, ValueError):
            return None
        if spec is None:
            return None
        places = map(Path, spec.submodule_search_locations or filter(None, [spec.origin]))
        return cls(name, [place for place in places if place.exists()])

    @cached_property
    def files(self) -> dict[str, Path]:
        """Source and compiled files, by the name of their module."""
        found = {}
        for place in self.places:
            for path in sorted(place.rglob("*")) if place.is_dir() else [place]:
                if path.suffix in (".py", ".so", ".pyd") and path.is_file():
                    inner = path.relative_to(place).parts
                    parts = [self.name, *(part.partition(".")[0] for part in inner)]
                    name = ".".join(parts).removesuffix(".__init__")
                    found[name if path.suffix == ".py" else f"{name} (compiled)"] = path
        return found

    @cached_property
    def is_large(self) -> bool:
        sizes = (path.stat().st_size for path in self.files.values() if path.suffix == ".py")
        return any(map(is_installed, self.places)) and sum(sizes) > _LARGE

    @cached_property
    def unparsed(self) -> str:
        """A digest of the files that are not parsed."""
        hashed = hashlib.sha256()
        for _, path in sorted(self.files.items()):
            if path.suffix != ".py" and self.is_large:  # These can run to gigabytes.
                hashed.update(str(path.stat().st_size).encode())
            elif path.suffix != ".py" or self.is_large:
                hashed.update(path.read_bytes())
        return hashed.hexdigest()

    @property
    def version(self) -> str:
        stated = getattr(sys.modules.get(self.name), "__version__", None)
        return str(stated or _installed_version(self.name) or "(no version)")


def is_installed(path: Path) -> bool:
    return bool({"site-packages", "dist-packages"} & set(path.parts))


@cache
def _installed_version(name: str) -> str | None:
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return next(map(metadata.version, metadata.packages_distributions().get(name, ())), None)
