"""Follow imports in source text, to learn which code a result depends on."""

import ast
import sys
from functools import lru_cache
from importlib.util import resolve_name
from pathlib import Path

_OURS = Path(__file__).parents[1]
#: Whatever a plug-in takes from the package lives in these.
_COMPUTING = ("data", "methods", "metrics", "numerics", "preprocessing")


def module_file(module: str, root: Path) -> Path | None:
    base = root.joinpath(*module.split("."))
    options = base.with_name(base.name + ".py"), base / "__init__.py"
    return next((path for path in options if path.is_file()), None)


@lru_cache(maxsize=4096)
def imported_names(source: bytes, module: str, is_package: bool) -> list[str]:
    """Every dotted name that the source's imports could mean as a module."""
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):
        return []  # Importing it will report this, with its line.
    package = module if is_package else module.rpartition(".")[0]
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and node.level <= len(package.split(".")) * bool(
            package
        ):
            base = resolve_name("." * node.level + (node.module or ""), package)
            names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return names


def sources_of(module: str, plugins: dict[str, tuple[str, bytes]]) -> dict[str, bytes]:
    """The source of an imported module and of all that it imports from its own project."""
    found: dict[str, bytes] = {}
    roots = [_OURS.parent]
    top = sys.modules.get(module.partition(".")[0])
    if module not in plugins and (origin := getattr(top, "__file__", None)):
        if "site-packages" in origin and not module.startswith(_OURS.name):
            # An installed library is known by its version, and by the file itself if it has none.
            own = Path(getattr(sys.modules[module], "__file__", None) or origin)
            return {module: str(getattr(top, "__version__", "")).encode() + own.read_bytes()}
        roots.append(Path(origin).parents[hasattr(top, "__path__")])
    waiting = [module]
    while waiting:
        name = waiting.pop()
        if name == _OURS.name:
            found |= _computing_sources()
        elif name not in found and (located := _locate(name, plugins, roots)):
            path, found[name] = located
            waiting += imported_names(found[name], name, path.endswith("__init__.py"))
    return found


def _locate(
    name: str, plugins: dict[str, tuple[str, bytes]], roots: list[Path]
) -> tuple[str, bytes] | None:
    if name in plugins:
        return plugins[name]
    ours = name.startswith(_OURS.name + ".")
    for root in roots[:1] if ours else [root for root in roots[1:] if root != _OURS.parent]:
        if path := module_file(name, root):
            return str(path), path.read_bytes()
    return None


def _computing_sources() -> dict[str, bytes]:
    paths = (path for part in _COMPUTING for path in (_OURS / part).rglob("*.py"))
    return {path.relative_to(_OURS).as_posix(): path.read_bytes() for path in paths}
