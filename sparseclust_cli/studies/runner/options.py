"""The options of a run. `run_study` takes exactly these, and the command `run` passes them on."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import Any

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.spelling import option
from sparseclust_cli.studies.config.levels import Where, only_options
from sparseclust_cli.studies.config.loading import Unquoted

#: Three years. The system's timers overflow not far above it.
_LONGEST_TIMEOUT = 1e8


@dataclass(frozen=True)
class RunOptions:
    """What the user asked for, as it was given. `run_study` describes each field."""

    config: str | Path
    out: str | Path = "results"
    _: KW_ONLY
    replicates: int | None = None
    seed: int | None = None
    jobs: int | None = None
    only: Mapping[str, Any] | None = None
    settings: Mapping[str, Any] | None = None
    data_dir: str | Path | None = None
    timeout: float | None = None
    scheduler: str | None = None
    fresh: bool = False
    quick: bool = False
    wait: float = 300
    shard: str | None = None
    redo: str | Sequence[str] | None = ()
    keep_old: bool = False

    def __post_init__(self) -> None:
        if self.timeout is not None and not 0 < self.timeout < _LONGEST_TIMEOUT:
            raise InputError(
                f"{option('timeout')} must be a positive number of seconds, not {self.timeout:g}"
            )

    @property
    def changes(self) -> dict[str, Any]:
        """All that is set in the config's place, by dotted path."""
        named = {"replicates": self.replicates, "seed": self.seed}
        given = {name: value for name, value in named.items() if value is not None}
        return {**(self.settings or {}), **given}

    @property
    def selection(self) -> Where:
        """`only`, with a list of levels for every factor."""
        return {
            factor: levels if isinstance(levels, list | tuple) else [levels]
            for factor, levels in (self.only or {}).items()
        }

    @property
    def methods_to_redo(self) -> list[str]:
        return [self.redo] if isinstance(self.redo, str) else list(self.redo or ())

    def base_command(self) -> list[str]:
        """The words of a command that defines the same fits."""
        words = ["sparseclust", "run", str(self.config)]
        if self.data_dir:
            words += ["--data-dir", str(Path(self.data_dir))]
        for path, value in self.changes.items():
            if path in ("replicates", "seed"):
                words += [f"--{path}", json.dumps(value)]
            else:
                text = value if isinstance(value, Unquoted) else json.dumps(value)
                words += ["--set", f"{path}={text}"]
        if self.timeout:
            words += ["--timeout", f"{self.timeout:g}"]
        return words

    def command(self) -> list[str]:
        """The words of a command that also selects the same fits, and stores them in the same place."""
        words = self.base_command()
        if self.quick:
            words.append("--quick")
        words += only_options(self.selection)
        if self.shard:
            words += ["--shard", self.shard]
        if Path(self.out) != Path("results"):
            words += ["--out", str(Path(self.out))]
        return words
