"""What `analyse` returns."""

import tempfile
from dataclasses import dataclass
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.analysis import finding
from sparseclust_cli.analysis.associations import Annotation, annotations_of
from sparseclust_cli.analysis.cautions import find_cautions
from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.markers import find_markers
from sparseclust_cli.analysis.model import Model
from sparseclust_cli.analysis.preparation import Prepared
from sparseclust_cli.analysis.request import Request
from sparseclust_cli.analysis.signature import Signature, find_signature
from sparseclust_cli.analysis.stability import FAIR, STABLE, Stability
from sparseclust_cli.common.errors import InputError
from sparseclust_cli.data.reading.names import unique_names
from sparseclust_cli.data.reading.table import Table
from sparseclust_cli.methods.auto.significance import Significance
from sparseclust_cli.numerics.arrays import Ints


@dataclass(frozen=True, repr=False)
class Analysis:
    """One table's clusters, with the evidence for them. Clusters count from 1, as in the files."""

    name: str
    #: The command or the call that gives this result.
    command: str
    seed: int
    request: Request
    table: Table
    prepared: Prepared
    found: Clustering
    stability: Stability | None = None
    #: How many refits were tried.
    n_refits: int = 0

    @property
    def n_clusters(self) -> int:
        return self.found.n_clusters

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.found.labels)

    @property
    def test(self) -> Significance | None:
        """The test of "no clusters": `p_value`, `n_draws` and `null`. None if the method has none."""
        return self.found.test

    @property
    def p_value(self) -> float | None:
        return self.test.p_value if self.test else None

    @property
    def firmness(self) -> str | None:
        """In a word or a few. None if there were no refits."""
        if self.stability is None:
            return None
        if not self.stability.reaches(FAIR):
            return "unstable"
        if self.found.is_doubted or not self.stability.beats_null:
            return "repeatable, but so are arbitrary cuts of such data"
        return "stable" if self.stability.reaches(STABLE) else "only partly firm"

    @cached_property
    def labels(self) -> pd.DataFrame:
        """A row for each sample, as in labels.csv."""
        found, names = self.found, np.array([*self.table.samples, ""], dtype=object)
        columns: dict[str, Any] = {"sample": names[:-1], "cluster": found.labels + 1}
        if found.probabilities is not None:
            columns |= {f"probability_{k}": p for k, p in enumerate(found.probabilities.T, 1)}
        if self.stability:
            columns["stability"] = self.stability.samples
        if hasattr(found.fitted, "outliers_"):
            columns |= {"outlier": found.outliers, "duplicate_of": names[found.duplicate_of]}
        return pd.DataFrame(columns)

    @cached_property
    def levels(self) -> pd.DataFrame:
        """Each sample's cluster at each good number of clusters, in columns such as `k3`."""
        columns = {f"k{count}": labels + 1 for count, labels in self.found.levels.items()}
        return pd.DataFrame({"sample": self.table.samples} | columns)

    @cached_property
    def features(self) -> pd.DataFrame:
        found = self.found
        columns = {"feature": self.table.features, "selected": found.support, "score": found.scores}
        return pd.DataFrame(columns)

    @cached_property
    def markers(self) -> pd.DataFrame:
        """Each cluster's best features, as in markers.csv."""
        agreeing = self.stability.markers if self.stability else None
        return find_markers(self.found, self.table.features, agreeing)

    @cached_property
    def shortlist(self) -> Signature | None:
        return find_signature(self.found, np.random.default_rng(self.seed))

    @cached_property
    def signature(self) -> pd.DataFrame:
        """The short signature: each feature, the accuracy with it and those above, and its means."""
        if self.shortlist is None:
            return pd.DataFrame(columns=["feature", "accuracy"])
        chosen = self.shortlist.features
        names, means = (
            [self.table.features[j] for j in chosen],
            self.found.profiles.means[:, chosen],
        )
        columns = {"feature": names, "accuracy": self.shortlist.accuracies[: len(chosen)]}
        return pd.DataFrame(columns | {f"mean_{k}": row for k, row in enumerate(means, 1)})

    @cached_property
    def annotations(self) -> list[Annotation]:
        return annotations_of(self.table)

    @cached_property
    def fit_cautions(self) -> list[str]:
        return find_cautions(self)

    @property
    def cautions(self) -> list[str]:
        return [*self.table.warnings, *self.prepared.cautions, *self.fit_cautions]

    def sentences(self) -> list[str]:
        """Whether there are clusters, how many and how firm, and what sets them apart."""
        return finding.three_sentences(self)

    @cached_property
    def model(self) -> Model:
        return Model.of(self.table, self.prepared, self.found, self.request, self.seed)

    def predict(self, data: Any, **options: Any) -> pd.DataFrame:
        """Place new samples, as `sparseclust predict` does."""
        from sparseclust_cli.analysis.prediction import predict

        return predict(self.model, data, **options).labels

    def save(self, folder: str | Path) -> Path:
        """Write all that `fit` writes. Returns the HTML report's path."""
        from sparseclust_cli.analysis.outputs import write_answer, write_report

        write_answer(Path(folder), self)
        return write_report(Path(folder), self)

    def annotate(self, adata: Any, key: str = "sparseclust") -> None:
        """Add columns whose names start with `key` to an AnnData's `obs` and `var`, matched by name."""
        labels = self.labels.drop(columns="sample").join(self.levels.drop(columns="sample"))
        for name in ("cluster", *self.levels.columns[1:]):
            order = [str(k) for k in range(1, labels[name].max() + 1)]
            labels[name] = pd.Categorical(labels[name].astype(str), order)
        features = self.features.drop(columns="feature")
        features["signature"] = self.features["feature"].isin(self.signature["feature"])
        for k, effects in (
            enumerate(self.found.profiles.differences, 1) if self.n_clusters > 1 else ()
        ):
            features[f"effect_{k}"] = effects
        obs = _aligned(labels, self.table.samples, adata.obs_names, "sample")
        var = _aligned(features, self.table.features, adata.var_names, "feature")
        for target, frame in ((adata.obs, obs), (adata.var, var)):
            for name, column in frame.items():
                target[key if name == "cluster" else f"{key}_{name}"] = column.array
        adata.uns[key] = {"finding": " ".join(self.sentences()), "command": self.command}

    def __repr__(self) -> str:
        return "\n".join([*self.sentences(), *(f"Caution: {text}" for text in self.cautions)])

    def _repr_html_(self) -> str:
        """The report, in a frame so that its style stays out of the notebook's."""
        from sparseclust_cli.analysis.page import page
        from sparseclust_cli.rendering.formats import html

        with tempfile.TemporaryDirectory() as folder:
            text = html.render(page(self, Path(folder)), Path(folder))
        style = "width:100%;height:48rem;border:0"
        return f'<iframe sandbox style="{style}" srcdoc="{escape(text)}"></iframe>'


def _aligned(frame: pd.DataFrame, ours: list[str], theirs: pd.Index, kind: str) -> pd.DataFrame:
    """The frame's rows in the order of `theirs`. What was not analysed is missing, or False."""
    if ours == list(theirs):
        return frame
    if kind == "feature":  # The reader tells repeated names apart.
        theirs = pd.Index(unique_names(list(theirs)))
    if len(set(ours)) < len(ours) or not theirs.isin(ours).any():
        raise InputError(f"the AnnData's {kind} names cannot be matched with the analysed ones")
    aligned = frame.set_axis(ours).reindex(theirs)
    flags = frame.select_dtypes(bool).columns
    texts = frame.select_dtypes(object).columns
    return aligned.assign(
        **{name: aligned[name].eq(True) for name in flags},
        **{name: aligned[name].fillna("") for name in texts},
    )
