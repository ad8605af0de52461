"""What a format is, and the few things that many of them need."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import Any

from sparseclust_cli.common.errors import InputError, describe, listing, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.options import Column, ReadOptions


@dataclass(frozen=True)
class Format:
    """One step from a path towards a `Matrix`.

    A format takes one kind of thing, and gives either the matrix or a thing for another format to
    take. So a GCT table is read from `Records`, whether they came from text or from a workbook.
    """

    #: `Folder`, `File`, `Hdf5`, `RObject`, `Records`, `Frame`, `Sheet` or `InMemory`.
    takes: type
    recognises: Callable[[Any, ReadOptions], bool]
    read: Callable[[Any, ReadOptions], Any]
    #: Which of the options "layer" and "feature_type" it heeds.
    options: tuple[str, ...] = ()


@dataclass(frozen=True)
class Folder:
    """A folder, whose files together may make one table."""

    path: Path


@dataclass(frozen=True)
class InMemory:
    """An object that a Python caller gave in place of a path."""

    data: Any


def always(found: Any, options: ReadOptions) -> bool:
    """The `recognises` of a format that takes whatever the others leave."""
    return True


@contextmanager
def damage_reported() -> Iterator[None]:
    """Turn a library's own errors about a broken file into an `InputError`."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"it is damaged, or not a table ({describe(error)})") from None


def import_extra(module: str, extra: str) -> Any:
    """Import an optional dependency, or say which extra provides it."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(f"reading it needs the `{extra}` extra: pip install {module}") from None


def choose(items: Collection[str], tables: list[str], wanted: Column | None, kind: str) -> str:
    """The item that the option `sheet` names, or else the only one of them that is a table."""
    if wanted is None:
        if not tables:
            raise InputError("it holds no table")
        if len(tables) > 1:
            raise InputError(
                f"it holds several tables ({listing(tables)}); choose one with {option('sheet')}"
            )
        return tables[0]
    by_position = {str(position): name for position, name in enumerate(items, 1)}
    by_name = {name: name for name in items}
    chosen = (by_position | by_name).get(str(wanted))
    if chosen is None:
        raise InputError(unknown(kind, wanted, items))
    return chosen


def choose_layer(layers: list[str], wanted: str | None, notes: list[str]) -> str:
    """The layer that the option `layer` names, or else the first."""
    if not layers:
        raise InputError("it holds no matrix")
    if wanted is not None and wanted not in layers:
        raise InputError(f"{option('layer')}: {unknown('layer', wanted, layers)}")
    chosen = layers[0] if wanted is None else wanted
    if others := listing((name for name in layers if name != chosen), 10):
        notes.append(
            f"The values are those of '{chosen}'; {option('layer')} chooses another: {others}."
        )
    return chosen
