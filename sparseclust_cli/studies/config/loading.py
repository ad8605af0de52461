"""Find a config, read it, apply the command line's changes and check its shape."""

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError
from pydantic_core import ErrorDetails

from sparseclust_cli.common.errors import InputError, shorten, unknown
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.decoding import decode
from sparseclust_cli.studies.config import bundled, strict_yaml
from sparseclust_cli.studies.config.factors import with_factor_names
from sparseclust_cli.studies.config.limits import MAX_CONFIG_BYTES
from sparseclust_cli.studies.config.schema import Config, Range
from sparseclust_cli.studies.config.strict_yaml import Document, Place


def find_config(given: str | Path) -> Path:
    """A path, or the name of a bundled study."""
    path = Path(given)
    if path.is_file():
        return path
    if str(given) in bundled.study_names():
        return bundled.CONFIGS / f"{given}.yaml"
    if path.is_dir():
        raise InputError(f"{given} is a folder; name the config files, as in {path / '*.yaml'}")
    raise InputError(
        f"{given}: no such file, and {unknown('study', path.stem, bundled.study_names())}"
    )


def read_config(path: Path, changes: Mapping[str, Any]) -> tuple[Config, Document, int]:
    """The config, where its parts came from, and the replicates that the file itself asks for."""
    with path.open("rb") as file:
        raw = file.read(MAX_CONFIG_BYTES + 1)
    if len(raw) > MAX_CONFIG_BYTES:
        raise InputError(
            f"{path}: larger than the limit of {MAX_CONFIG_BYTES:,} bytes for a config"
        )
    try:
        text, _ = decode(raw, remedy="save it as UTF-8")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    document = strict_yaml.parse(text, str(path))
    if not isinstance(document.data, dict):
        found = "is empty" if document.data is None else "is not a mapping of keys to values"
        raise document.error((), f"the config {found}; a study needs data, methods and metrics")
    own = document.data.get("replicates")
    for dotted, value in changes.items():
        _change(document, dotted, value)
    _expand_ranges(document)
    config = with_factor_names(_validate(document), document)
    return config, document, own if isinstance(own, int) else config.replicates


class Unquoted(str):
    """Text that was typed without quotes, in which commas may separate several values."""


def parse_value(text: str, origin: str) -> Any:
    """A value typed on the command line, read as a config would read it."""
    value = strict_yaml.parse(text, origin).data
    return Unquoted(value) if value == text and "," in text else value


def _as_meant(config: dict[str, Any], dotted: str, value: Any) -> tuple[str, Any]:
    """A change to what the grid varies replaces its levels, and "0.6,0.8" is two of them."""
    grid = config.get("grid")
    grid = grid if isinstance(grid, dict) else {}
    path = dotted.removeprefix("grid.")
    if "." not in dotted and dotted not in Config.model_fields:
        ending = [other for other in grid if other.endswith(f".{dotted}")]
        path = ending[0] if len(ending) == 1 else path
    is_setting = path.startswith(("data.", "methods."))
    is_factor = is_setting and (path in grid or dotted.startswith("grid."))
    if isinstance(value, Unquoted):
        parts = [strict_yaml.scalar(part.strip()) for part in value.split(",")]
        is_factor |= is_setting and all(type(part) in (int, float) for part in parts)
        is_level = isinstance(grid.get(path), list) and value in grid[path]
        is_several = (is_factor and not is_level) or dotted == "metrics"
        value = parts if is_several else str(value)
    if is_factor:
        return f"grid.{path}", value if isinstance(value, list) or _is_range(path, value) else [
            value
        ]
    return dotted, value


def _change(document: Document, dotted: str, value: Any) -> None:
    """Set one place in the config, and remember which option did so."""
    is_named = dotted in ("seed", "replicates")
    origin = option(dotted) if is_named else f"{option('settings')} {dotted}"
    typed = value
    dotted, value = _as_meant(document.data, dotted, value)
    is_setting = dotted.startswith(("data.", "methods.")) and not dotted.endswith(".label")
    if isinstance(typed, Unquoted) and is_setting and all(typed.split(",")):
        document.cautions.append(
            f"{dotted}={typed} is taken as one text; for several levels write grid.{dotted}={typed}"
        )
    parts = dotted.split(".")
    if parts[0] == "grid" and parts[1:2] in (["data"], ["methods"]):
        parts = ["grid", ".".join(parts[1:])]  # The grid's keys have dots of their own.
    node = document.data
    for depth, part in enumerate(parts[:-1]):
        if parts[0] == "methods" and depth == 1 and isinstance(node.get(part), str):
            node[part] = {"method": node[part]}
        if parts[0] == "methods" and depth == 1 and part not in node and parts[2] != "method":
            raise InputError(f"{origin}: {unknown('method', part, node)}")
        if part not in node:
            document.options[tuple(parts[: depth + 1])] = origin
        node = node.setdefault(part, {})
        if not isinstance(node, dict):
            raise InputError(f"{origin}: '{part}' has no settings inside it")
    node[parts[-1]] = value
    place = tuple(parts)
    document.options[place] = origin
    for known in (document.lines, document.written):
        for stale in [inner for inner in known if inner[: len(place)] == place]:
            del known[stale]


def _is_range(path: str, levels: Any) -> bool:
    """A mapping under a plain name is a set of named levels, and under a path it can only be this."""
    return (
        "." in path
        and isinstance(levels, dict)
        and not levels.keys().isdisjoint(["from", "to", "steps"])
    )


def _expand_ranges(document: Document) -> None:
    grid = document.data.get("grid")
    for path, levels in grid.items() if isinstance(grid, dict) else ():
        if _is_range(path, levels):
            try:
                grid[path] = _levels_of(Range.model_validate(levels))
            except ValidationError as error:
                problem = min(error.errors(), key=lambda p: p["type"] != "unknown_key")
                raise document.error(("grid", path), f"in a range, {_explain(problem)}") from None
            except ValueError as error:
                raise document.error(("grid", path), str(error)) from None


def _levels_of(span: Range) -> list[float]:
    ends = span.start, span.to
    if span.log and min(ends) <= 0:
        raise ValueError("a logarithmic range needs positive ends")
    exact = (np.geomspace if span.log else np.linspace)(*ends, span.steps)
    # Seeds derive from the levels, so they must be the numbers that one would have typed.
    if span.log:
        inner = [float(f"{level:.4g}") for level in exact[1:-1]]
    else:  # To the fourth digit of the step. Adding zero turns -0.0 into 0.0.
        decimals = 3 - math.floor(math.log10(abs(exact[1] - exact[0]) or 1))
        inner = [round(float(level), decimals) + 0.0 for level in exact[1:-1]]
    levels = [span.start, *inner, span.to]
    # From 10 up, rounding moves a level by at most a twentieth.
    are_counts = all(end.is_integer() and end >= 10 for end in ends)
    if are_counts if span.round is None else span.round:
        levels = [float(round(level)) for level in exact]
    if len(set(levels)) < len(levels):
        raise ValueError(f"this range has fewer than {span.steps} different levels")
    return [int(level) if level.is_integer() else level for level in levels]


def _validate(document: Document) -> Config:
    try:
        return Config.model_validate(document.data)
    except ValidationError as error:
        problems = error.errors()
    # A title such as 1.10 was read as a number. Text was wanted, so keep it as it was written.
    names = [
        p["loc"] for p in problems if p["type"] == "string_type" and p["loc"] in document.written
    ]
    for place in names:
        _at(document.data, place[:-1])[place[-1]] = document.written.pop(place)
    if names:
        return _validate(document)
    problem = min(problems, key=lambda p: p["type"] != "unknown_key")
    key = problem.get("ctx", {}).get("key")
    raise document.error((*problem["loc"], key) if key else problem["loc"], _explain(problem))


def _at(data: Any, place: Place) -> Any:
    for part in place:
        data = data[part]
    return data


def _explain(problem: ErrorDetails) -> str:
    keys = [part for part in problem["loc"] if isinstance(part, str) and "[" not in part]
    name = ".".join(key for key in keys if key != "constrained-float")
    given = problem["input"]
    if problem["type"] in ("unknown_key", "value_error"):
        return problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "missing":
        return f"'{name}' is required"
    if problem["type"] == "too_short" or given is None:
        return f"'{name}' must not be empty"
    if problem["type"] == "string_pattern_mismatch":
        return f"{name} names a file, so it must start with a letter and have only letters, digits, - and _"
    if problem["type"] == "literal_error":
        return unknown(keys[-1], given, re.findall(r"'(\w+)'", problem["msg"]))
    wanted = re.sub(r"dictionary.*", "mapping of keys to values", problem["msg"])
    return f"{name} {wanted.removeprefix('Input ')}, not {shorten(repr(given))}"
