"""How releases up to 0.3 spelled a built-in method, generator or metric in a fit's key.

They used the path of its module, where later releases use its registered name. Their results are
recognised by spelling a call their way.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from sparseclust_cli.common.calls import Call


@cache
def _released_paths() -> dict[str, str]:
    text = Path(__file__).with_name("released_paths.yaml").read_text(encoding="utf-8")
    return {
        name: f"sparseclust_cli.{path}"
        for paths in yaml.safe_load(text).values()
        for name, path in paths.items()
    }


def as_released(value: Any) -> Any:
    """The value, with each built-in call in it going by its path in those releases."""
    if isinstance(value, dict):
        return {key: as_released(item) for key, item in value.items()}
    if not isinstance(value, Call):
        return value
    name = _released_paths().get(value.name or "", value.name)
    return replace(value, name=name, arguments=as_released(value.arguments))
