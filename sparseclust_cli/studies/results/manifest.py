"""`manifest.json`: all that a report needs to know about a run, besides its rows."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, ValidationError

from sparseclust_cli.common.disk import write_text
from sparseclust_cli.common.errors import InputError
from sparseclust_cli.studies.config.levels import Level
from sparseclust_cli.studies.config.schema import Config
from sparseclust_cli.studies.results.parquet import Damaged

#: Each format only adds fields and columns, whose defaults describe a run of the one before.
FORMAT_VERSION = 4
FILE_NAME = "manifest.json"


class UnitEntry(BaseModel):
    levels: dict[str, Level]
    method: str
    key: str
    depends_on: dict[str, str]
    fit_key: str | None = None
    absent: str | None = None
    #: Why the method was not told the number of clusters.
    untold: str | None = None
    #: How many replicates it is to have, if that is not the number in the config.
    replicates: int | None = None
    #: Whether it was certainly told the true number.
    is_given_true_k: bool = False
    #: The value of each `$data.NAME` that a table or figure takes as the truth.
    truths: dict[str, float] = {}

    @property
    def has_fixed_data(self) -> bool:
        """Whether its replicates share one table, and differ only in the method's seed."""
        return bool(self.depends_on.get("data file"))


class MetricEntry(BaseModel):
    label: str
    better: Literal["higher", "lower"] | None = None
    by: tuple[str, list[str]] | None = None
    #: Whether it is declared to return True or False.
    is_rate: bool = False


class FormerUnit(BaseModel):
    """A unit of an earlier run, whose rows are still in the log."""

    key: str
    depends_on: dict[str, str]
    origin: str


class Shard(BaseModel):
    index: int  # from 1
    count: int
    #: The distinct units that all the shards divide among them, in order.
    keys: list[str] = []

    def __str__(self) -> str:
        return f"{self.index}/{self.count}"

    def owns(self, n_units: int, n_replicates: int) -> np.ndarray:
        """Which fits (units, replicates) are this shard's. Dealt in turn, slow ones spread evenly."""
        turns = np.arange(n_units * n_replicates).reshape(n_units, n_replicates)
        return turns % self.count == self.index - 1


class Manifest(BaseModel):
    format_version: int = FORMAT_VERSION
    study: str
    #: "running" also describes a run that was killed. Only the log is then up to date.
    state: Literal["running", "finished"]
    command: str
    #: The same command without what selects fits or says where to run them.
    base_command: str
    #: Time spent fitting, over all the runs that built these results.
    wall_seconds: float = 0.0
    #: The count in the config file, before the command line changed it.
    full_replicates: int
    config: Config
    factors: dict[str, list[Level]]
    metrics: dict[str, MetricEntry]
    code: dict[str, str]
    libraries: dict[str, str]
    machine: dict[str, Any]
    published: list[dict[str, Any]]
    units: list[UnitEntry]
    shard: Shard | None = None
    #: The latest first.
    former_units: list[FormerUnit] = []
    #: What each generator that was used says of itself, by name.
    generators: dict[str, str] = {}
    #: The digest of each file that is kept in the folder `source`, by its path there.
    sources: dict[str, str] = {}
    #: Where data files were looked for, on the machine that ran the study.
    config_folder: str = "."
    data_dir: str | None = None

    def set_replicates(self, by_key: Mapping[str, int]) -> None:
        """Note how many replicates each unit is to have, where `until_se` decides that."""
        for unit in self.units if self.config.until_se else ():
            unit.replicates = by_key[unit.key]

    @property
    def origin(self) -> str:
        """The code behind the run, in words."""
        numerical = (f"{n} {self.libraries.get(n)}" for n in ("numpy", "scipy", "scikit-learn"))
        ours = f"sparseclust {self.code['version']} (code {self.code['digest'][:10]})"
        return ", ".join([ours, *numerical])

    def write(self, folder: Path) -> None:
        write_text(folder / FILE_NAME, json.dumps(self.model_dump(), indent=1) + "\n")

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        path = folder / FILE_NAME
        try:
            stored = json.loads(path.read_bytes())
            newer = stored["format_version"] > FORMAT_VERSION
        except (OSError, ValueError, KeyError, TypeError):
            raise Damaged(path) from None
        if newer:
            raise InputError(
                f"{path} has format {stored['format_version']}, and this version reads up to "
                f"{FORMAT_VERSION}; upgrade sparseclust"
            )
        try:
            return cls.model_validate(stored)
        except ValidationError:
            raise Damaged(path) from None
