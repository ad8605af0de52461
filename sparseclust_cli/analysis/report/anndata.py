"""Put the findings into an AnnData."""

from typing import Any

import pandas as pd

from sparseclust_cli.analysis.findings import Findings
from sparseclust_cli.analysis.report.finding import three_sentences
from sparseclust_cli.common.errors import InputError
from sparseclust_cli.io.names import unique_names


def annotate(analysis: Findings, adata: Any, key: str) -> None:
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
    obs = _aligned(labels, analysis.check.names, adata.obs_names, "sample")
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
