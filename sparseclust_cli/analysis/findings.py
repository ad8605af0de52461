"""All that an analysis found, as plain data. Nothing here knows how it will be shown."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.method import Method
from sparseclust_cli.analysis.model import SavedModel
from sparseclust_cli.analysis.options import FitOptions
from sparseclust_cli.analysis.preparation import EMPTY, PreparedData
from sparseclust_cli.analysis.reading import Selection
from sparseclust_cli.analysis.statistics import gene_sets as sets
from sparseclust_cli.analysis.statistics.associations import (
    Annotation,
    annotations_of,
    find_associations,
    roles_of,
)
from sparseclust_cli.analysis.statistics.markers import (
    display_names,
    find_markers,
    marked_levels,
    with_level,
)
from sparseclust_cli.analysis.statistics.quality import Measure, quality_measures
from sparseclust_cli.analysis.statistics.signature import Signature, find_signature
from sparseclust_cli.analysis.statistics.stability import FAIR, STABLE, Stability
from sparseclust_cli.analysis.statistics.survival import Survival
from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.inference.separation import Verdict, lies_on_curve
from sparseclust_cli.inference.significance import Significance
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Floats, Ints


@dataclass(frozen=True, kw_only=True, repr=False)
class ClusterFindings:
    """The part of `Analysis` that the report is made from. `Analysis` describes its attributes."""

    options: FitOptions
    prepared: PreparedData
    found: Clustering
    stability: Stability | None = None
    n_refits: int = 0
    figures: str = "png"

    @property
    def table(self) -> Table:
        """The samples that were clustered, as they were read."""
        return self.prepared.raw

    @property
    def name(self) -> str:
        """The name of the file, or "the table"."""
        return self.table.name

    @property
    def command(self) -> str:
        """The command or the call that gives this result."""
        return self.options.command or self.options.as_call(self.name)

    @property
    def method(self) -> Method:
        """The method that was fitted, with its `name`, `counts` and `transforms`."""
        return self.options.chosen_method

    @property
    def seed(self) -> int:
        return self.options.seed

    @property
    def selection(self) -> Selection:
        return self.options.selection

    @property
    def gene_sets(self) -> sets.GeneSets | None:
        return self.prepared.gene_sets

    @property
    def survival(self) -> Survival | None:
        return self.prepared.survival

    @property
    def request(self) -> Method:
        """What release 0.3 called `method`."""
        return self.method

    @property
    def check(self) -> PreparedData:
        """The check of the samples, which release 0.3 kept apart from `prepared`."""
        return self.prepared

    def at_level(self, n_clusters: int) -> Self:
        """Describe another of the numbers of clusters that are offered.

        Parameters
        ----------
        n_clusters : int
            One of the numbers in the columns of `levels`.

        Returns
        -------
        Analysis
            With that level's labels, markers and associations. It has no refits of its own.
        """
        if n_clusters not in self.found.levels:
            offered = listing(self.found.levels, most=20)
            raise InputError(f"there is no level of {n_clusters} clusters; choose from {offered}")
        return self if n_clusters == self.n_clusters else self._other_levels[n_clusters]

    @cached_property
    def _other_levels(self) -> dict[int, Self]:
        """Each other level, kept so that the files and the page work it out only once."""
        shared = {name: getattr(self, name) for name in ("annotations", "roles", "feature_names")}
        others = {}
        for count in self.found.levels.keys() - {self.n_clusters}:
            others[count] = replace(
                self, found=self.found.at_level(count), stability=None, n_refits=0
            )
            vars(others[count]).update(shared)
        return others

    @property
    def n_clusters(self) -> int:
        return self.found.n_clusters

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.found.labels)

    @property
    def test(self) -> Significance | None:
        """The test of one population: `p_value`, `n_draws` and `null`. None if it was skipped."""
        return self.found.test

    @property
    def p_value(self) -> float | None:
        return self.test.p_value if self.test else None

    @property
    def verdict(self) -> Verdict | None:
        """One of "separate", "overlapping" and "none"; None if the test was skipped."""
        return self.found.verdict

    @property
    def along_one_curve(self) -> bool:
        """Whether overlapping groups lie as they would if they were parts of one gradient."""
        return self.verdict == "overlapping" and bool(self.test and lies_on_curve(self.test))

    @property
    def firmness(self) -> str | None:
        """How well the refits agree, in a word or a few. None if there were none.

        Any table with one strong trend is cut in much the same place each time, so refits that agree
        are called stable only if the test found more than one population.
        """
        if self.stability is None:
            return None
        if not self.stability.reaches(FAIR):
            return "unstable"
        if self.verdict in (None, "none"):
            return "repeatable, but so are arbitrary cuts of such data"
        return "stable" if self.stability.reaches(STABLE) else "only partly firm"

    @cached_property
    def labels(self) -> pd.DataFrame:
        """A row for each sample, as in labels.csv."""
        found = self.found
        columns: dict[str, Any] = {"cluster": found.labels + 1}
        if found.probabilities is not None:
            columns |= {f"probability_{k}": p for k, p in enumerate(found.probabilities.T, 1)}
        if self.stability:
            columns["stability"] = self.stability.samples
        frame = self._for_every_sample(columns)
        if found.reduced:
            frame["outlier"] = False
            frame["duplicate_of"] = ""
            frame.loc[self.prepared.kept, "outlier"] = found.outliers
            names = np.array([*self.table.samples, ""], dtype=object)
            frame.loc[self.prepared.kept, "duplicate_of"] = names[found.duplicate_of]
        if not self.prepared.kept.all():
            frame["set_aside"] = np.where(self.prepared.kept, "", EMPTY)
        return frame

    @cached_property
    def levels(self) -> pd.DataFrame:
        """Each sample's cluster at each level that is offered, in columns such as `k3`."""
        return self._for_every_sample({f"k{k}": own + 1 for k, own in self.found.levels.items()})

    @cached_property
    def features(self) -> pd.DataFrame:
        """Whether each feature was selected, and its score, as in features.csv."""
        found = self.found
        columns = {"feature": self.table.features, "selected": found.support, "score": found.scores}
        return self.with_symbols(pd.DataFrame(columns))

    @cached_property
    def feature_names(self) -> list[str]:
        """What the report calls each feature: its gene symbol, if it has one."""
        return display_names(self.table)

    @cached_property
    def marked_levels(self) -> Floats:
        """The raw value (K, p) of the level to which each effect refers; NaN for a measurement."""
        return marked_levels(self.table, self.found)

    def marker_name(self, cluster: int, feature: int) -> str:
        """Name a marker, as "CD3D" or "stage = III". The cluster and the feature count from 0."""
        level = self.marked_levels[cluster, feature]
        return with_level(self.feature_names[feature], self.table, feature, level)

    def with_symbols(self, frame: pd.DataFrame) -> pd.DataFrame:
        """A table of features with a last column of their symbols, if there are any."""
        if self.table.symbols is None:
            return frame
        symbols = dict(zip(self.table.features, self.table.symbols))
        return frame.assign(symbol=frame["feature"].map(symbols))

    @cached_property
    def markers(self) -> pd.DataFrame:
        """Each cluster's best features, as in markers.csv."""
        agreeing = self.stability.markers if self.stability else None
        return find_markers(self.found, self.table, self.marked_levels, agreeing)

    @cached_property
    def enrichment(self) -> pd.DataFrame:
        """Each cluster's gene sets, the most raised first, as in enrichment.csv."""
        if self.gene_sets is None or self.n_clusters == 1:
            return pd.DataFrame(columns=list(sets.COLUMNS))
        return self.gene_sets.rank(self.found.profiles.effects)

    @cached_property
    def associations(self) -> pd.DataFrame:
        """The test of survival and of each annotation against the clusters, as in associations.csv."""
        log_rank = self.survival.log_rank if self.survival else None
        return find_associations(self.found, self.annotations, self.roles, log_rank, self.seed)

    @cached_property
    def shortlist(self) -> Signature | None:
        """The signature, with its features by position. None if there can be none."""
        return find_signature(self.found, self.stability, np.random.default_rng(self.seed))

    @cached_property
    def signature(self) -> pd.DataFrame:
        """The short signature: each feature, the accuracy with it and those above, and its means."""
        if self.shortlist is None:
            return pd.DataFrame(columns=["feature", "accuracy"])
        chosen = self.shortlist.features
        accuracies = self.shortlist.accuracies
        columns = {"feature": [self.table.features[j] for j in chosen], "accuracy": accuracies}
        means = self.found.profiles.means[:, chosen]
        columns |= {f"mean_{k}": row for k, row in enumerate(means, 1)}
        return self.with_symbols(pd.DataFrame(columns))

    @cached_property
    def annotations(self) -> list[Annotation]:
        """What is known about the samples, but for survival: a censored time is no plain number."""
        return annotations_of(self.table, but=self.survival.columns if self.survival else ())

    @cached_property
    def roles(self) -> dict[str, str]:
        """For each annotation that had a part in the clustering, the words for that part."""
        return roles_of(self.annotations, self.table, self.options.covariates, self.options.subject)

    @cached_property
    def quality(self) -> list[Measure]:
        """Each measure of the samples' quality that the table allows."""
        return quality_measures(self.table, self.prepared.quality)

    @cached_property
    def model(self) -> SavedModel:
        """All that `predict` needs, as in model.json."""
        return SavedModel.of(self.prepared, self.found, self.options)

    def _for_every_sample(self, columns: dict[str, Any]) -> pd.DataFrame:
        """Columns for the clustered samples, with blank rows for those that were set aside."""
        frame = pd.DataFrame(columns)
        kept = self.prepared.kept
        if not kept.all():
            frame = frame.astype(dict.fromkeys(frame.select_dtypes("integer"), "Int64"))
            frame = frame.set_axis(np.flatnonzero(kept)).reindex(range(len(kept)))
        frame.insert(0, "sample", self.prepared.names)
        return frame
