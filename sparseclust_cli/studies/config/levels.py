"""Levels of factors, which configs, the command line and published tables each spell their own way."""

import json
import shlex
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from sparseclust_cli.studies.config.strict_yaml import scalar

Level = str | int | float | bool
Where = Mapping[str, Iterable[Any]]


def as_level(value: Any) -> Level:
    """A grid value as it stands in a results column. Lists and mappings become text."""
    return value if isinstance(value, Level) else json.dumps(value)


@lru_cache(maxsize=65536, typed=True)
def spelling(level: Any) -> str:
    """One spelling for levels that are the same, such as 1, 1.0 and "1.0"."""
    value = scalar(level) if isinstance(level, str) else level
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    return str(value).lower() if isinstance(value, bool) else str(value)


def selected(where: Where, levels: Mapping[str, Any]) -> bool:
    """Whether `levels` has one of the wanted levels of each factor that both name."""
    return all(
        spelling(levels[factor]) in (spelling(as_level(level)) for level in wanted)
        for factor, wanted in where.items()
        if factor in levels
    )


def describe_levels(levels: Mapping[str, Any]) -> str:
    return ", ".join(f"{factor}={level}" for factor, level in levels.items())


def only_options(where: Where) -> list[str]:
    """The `--only` words for a filter. A level that holds a comma gets an option of its own."""
    words = []
    for factor, levels in where.items():
        texts = [str(as_level(level)) for level in levels]
        for text in texts if any("," in text for text in texts) else [",".join(texts)]:
            words += ["--only", f"{factor}={text}"]
    return words


def replay_command(base_command: str, levels: Mapping[str, Any], replicate: int) -> str:
    only = only_options({factor: [level] for factor, level in levels.items()})
    return f"{base_command} {shlex.join(only)} --replay {replicate}"
