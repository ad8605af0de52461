"""What `analyse` returns: the findings, with thin conveniences for showing and using them.

Put the findings into an AnnData.
"""

import tempfile
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

from sparseclust_cli.analysis.findings import ClusterFindings
from sparseclust_cli.analysis.options import check_figure_format
from sparseclust_cli.analysis.prediction import predict
from sparseclust_cli.analysis.report import outputs
from sparseclust_cli.analysis.report.cautions import find_cautions
from sparseclust_cli.analysis.report.folder import OutputFolder
from sparseclust_cli.analysis.report.sentences import three_sentences
from sparseclust_cli.common.errors import InputError
from sparseclust_cli.io.names import unique_names


@dataclass(frozen=True, kw_only=True, repr=False)
class Analysis(ClusterFindings):
    """One table's clusters, with the evidence for them. Clusters count from 1, as in the files."""

    @cached_property
    def fit_cautions(self) -> list[str]:
        return find_cautions(self)

    @property
    def cautions(self) -> list[str]:
        return [*self.table.warnings, *self.prepared.cautions, *self.fit_cautions]

    def sentences(self) -> list[str]:
        """Whether there are clusters, how many and how firm, and what sets them apart."""
        return three_sentences(self)

    def predict(self, data: Any, **options: Any) -> pd.DataFrame:
        """Place new samples, as `sparseclust predict` does."""
        return predict(self.model, data, **options).labels

    def save(self, folder: str | Path, figures: str | None = None) -> Path:
        """Write all that `fit` writes, with figures in png, svg or pdf. Returns the page's path."""
        shown = replace(self, figures=check_figure_format(figures)) if figures else self
        with OutputFolder(Path(folder), outputs.FIT_FILES) as out:
            outputs.write_all(out, shown, self.cautions)
        return Path(folder, outputs.PAGE)

    def annotate(self, adata: Any, key: str = "sparseclust") -> None:
        """Add columns whose names start with `key` to an AnnData's `obs` and `var`, matched by name."""
        annotate(self, adata, key)

    def __repr__(self) -> str:
        return "\n".join([*self.sentences(), *(f"Caution: {text}" for text in self.cautions)])

    def _repr_html_(self) -> str:
        """The report, in a frame so that its style and its script stay out of the notebook's."""
        with tempfile.TemporaryDirectory() as folder:
            outputs.write_pages(Path(folder), self, self.cautions)
            text = Path(folder, outputs.PAGE).read_text(encoding="utf-8")
        style = "width:100%;height:48rem;border:0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{escape(text)}"></iframe>'


def annotate(analysis: ClusterFindings, adata: Any, key: str) -> None:
    levels = analysis.levels.drop(columns="sample")
    labels = analysis.labels.drop(columns="sample").join(levels)
    for name in ("cluster", *levels.columns):
        numbers = pd.Categorical(labels[name], range(1, labels[name].max() + 1))
        labels[name] = numbers.rename_categories(str)
    features = analysis.features[["selected", "score"]].copy()
    features["signature"] = analysis.features["feature"].isin(analysis.signature["feature"])
    if analysis.n_clusters > 1:
        for k, effects in enumerate(analysis.found.profiles.differences, 1):
            features[f"effect_{k}"] = effects
    obs = _aligned(labels, analysis.prepared.names, adata.obs_names, "sample")
    var = _aligned(features, analysis.table.features, adata.var_names, "feature")
    for target, frame in ((adata.obs, obs), (adata.var, var)):
        for name, column in frame.items():
            target[key if name == "cluster" else f"{key}_{name}"] = column.array
    adata.uns[key] = {"finding": " ".join(three_sentences(analysis)), "command": analysis.command}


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
