"""A unit of work: one method on one kind of data. A fit is one replicate of a unit."""

import hashlib
import json
import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from sparseclust_cli.common.calls import Call, canonical
from sparseclust_cli.studies.config.levels import Level
from sparseclust_cli.studies.dataset import Dataset


@dataclass(frozen=True)
class Source:
    """Where a unit's data come from: a generator, or a fixed table that travels with it."""

    #: What the data are, however the config spells it. Seeds derive from this.
    identity: str
    standardize: bool = False
    generator: Call | None = None
    table: Dataset | None = None
    #: Why there are no data, if there are none.
    absent: str | None = None
    #: The same with the types and order of a plug-in's arguments, which do not change the seeds.
    exact_identity: str | None = None

    def seed(self, base: int, purpose: Literal["data", "fit", "score"], replicate: int) -> int:
        """Free of grid position and of the method, so all methods get the same draw."""
        hashed = hashlib.sha256(f"{base}/{self.identity}/{purpose}/{replicate}".encode()).digest()
        return int.from_bytes(hashed[: 16 if purpose == "data" else 4])  # sklearn takes 32 bits.


@dataclass(frozen=True)
class Unit:
    levels: dict[str, Level]
    name: str
    source: Source
    estimator: Call
    preprocess: str | None
    metrics: dict[str, Call]
    seed: int
    #: A digest for each thing that the values depend on.
    depends_on: dict[str, str]
    #: The same without the metrics. A stored fit with this key can be scored by others.
    fit_key: str
    #: For each metric, a digest of its settings and its code.
    scorers: dict[str, str]
    #: Why the method is not told the number of clusters, unless the config means it to choose.
    why_not_given_k: str | None = None
    #: Whether each sample that the method labels as noise is scored as a cluster of its own.
    splits_noise: bool = False
    #: The value of each `$data.NAME` that a table or figure takes as the truth.
    truths: dict[str, float] = field(default_factory=dict)
    #: For each digest of `depends_on` that releases up to 0.3 spelled otherwise, their spelling.
    released_digests: dict[str, str] = field(default_factory=dict)

    @property
    def is_given_true_k(self) -> bool:
        """Whether the method gets the number of the data's true classes, and not the config's own."""
        argument = self.estimator.clusters_argument or "n_clusters"
        table = self.source.table
        is_known = table is None or (
            table.labels is not None and table.n_clusters == len(set(table.labels.tolist()))
        )
        return is_known and not self.why_not_given_k and argument not in self.estimator.arguments

    @cached_property
    def has_plugin(self) -> bool:
        """Whether anyone else's code makes the data, fits or scores, bar scikit-learn's."""
        calls = filter(None, [self.source.generator, self.estimator, *self.metrics.values()])
        tops = {re.split("[.:]", path)[0] for call in calls for path in call.paths()}
        return not tops <= {"sparseclust_cli", "sklearn"}

    @cached_property
    def key(self) -> str:
        """Stored fits are reused only under the same key."""
        return digest(self.depends_on)


def digest(value: Any) -> str:
    """A short digest of bytes, or of plain data and calls in their canonical spelling."""
    if not isinstance(value, bytes):
        value = json.dumps(canonical(value), sort_keys=True).encode()
    return hashlib.sha256(value).hexdigest()[:20]
