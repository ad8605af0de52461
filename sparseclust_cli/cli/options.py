"""Options of the form NAME=VALUE."""

from typing import Any

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.studies.config.loading import parse_value


def assignments(given: list[str] | None, option: str) -> dict[str, Any]:
    """A config's own reading of each value: 3 is a number, and [a, b] a list."""
    return {name: parse_value(text, f"{option} {name}") for name, text in _pairs(given, option)}


def filters(given: list[str] | None) -> dict[str, list[str]]:
    """The levels that --only names, by factor."""
    wanted: dict[str, list[str]] = {}
    for name, text in _pairs(given, "--only"):
        wanted.setdefault(name, []).append(text)
    return wanted


def _pairs(given: list[str] | None, option: str) -> list[tuple[str, str]]:
    parts = [item.partition("=") for item in given or ()]
    for name, equals, text in parts:
        if not (name.strip() and text.strip()):
            raise InputError(f"{option} takes NAME=VALUE, not '{name}{equals}{text}'")
    return [(name.strip(), text.strip()) for name, _, text in parts]
