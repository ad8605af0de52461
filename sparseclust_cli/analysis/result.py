"""What `analyse` returns: the findings, with ways to show, save and use them."""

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
    """One table's clusters, with the evidence for them. Clusters count from 1, as in the files.

    `analyse` makes it. In a notebook it shows itself as the report.

    Attributes
    ----------
    verdict : {"separate", "overlapping", "none"} or None
        Whether there are clusters, and gaps between them; None if the test was skipped.
    p_value : float or None
        The approximate p-value of the test of one population.
    test : Significance or None
        That test in full.
    n_clusters : int
        The number of clusters.
    sizes : ndarray of shape (n_clusters,)
        The number of samples in each.
    firmness : str or None
        How well the refits agree, in a word or a few; None if there were none.
    stability : Stability or None
        The figures behind that.
    n_refits : int
        How many refits were tried.
    cautions : list of str
        The reasons to doubt the result.
    labels : DataFrame
        Each sample's cluster, with its probabilities and stability, as in labels.csv.
    levels : DataFrame
        Each sample's cluster at each number of clusters that is offered, as in levels.csv.
    features : DataFrame
        Whether each feature was selected, and its score, as in features.csv.
    markers : DataFrame
        The features that set each cluster apart, as in markers.csv.
    signature : DataFrame
        The fewest features that place new samples, as in signature.csv.
    associations : DataFrame
        Survival and each annotation tested against the clusters, as in associations.csv.
    enrichment : DataFrame
        Each cluster's gene sets, as in enrichment.csv.
    model : SavedModel
        All that `predict` needs.
    table : Table
        The samples that were clustered, as they were read.
    prepared : PreparedData
        The record from the step `prepare`, with the prepared values as `X`.
    found : Clustering
        The record from the step `cluster`, with the estimator as `fitted`. Its labels count from 0.
    options : FitOptions
        What was asked for.
    command : str
        The command or the call that gives this result.
    figures : {"png", "svg", "pdf"}
        The format in which figures are written.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import analyse
    >>> X = np.random.default_rng(0).normal(size=(60, 100))
    >>> X[:20, 0] += 8
    >>> X[:20, 1:10] += 3
    >>> result = analyse(X, resamples=0)
    >>> result.markers.loc[0, ["feature", "direction"]].tolist()
    ['x1', 'up']
    >>> result.predict(X[[0, 59]])["cluster"].tolist()
    [1, 2]
    """

    @cached_property
    def fit_cautions(self) -> list[str]:
        """The cautions that arise from the fit, and not from reading or preparing the table."""
        return find_cautions(self)

    @property
    def cautions(self) -> list[str]:
        """Every reason to doubt the result, in the order in which they arose."""
        return [*self.table.warnings, *self.prepared.cautions, *self.fit_cautions]

    def sentences(self) -> list[str]:
        """Put the result in words.

        Returns
        -------
        list of str
            Whether there are clusters, how many and how firm, and what sets them apart.
        """
        return three_sentences(self)

    def predict(self, data: Any, **options: Any) -> pd.DataFrame:
        """Place new samples in the clusters, as `sparseclust predict` does.

        Parameters
        ----------
        data : path, array, sparse matrix, DataFrame or AnnData
            The new samples, on the scale that `analyse` was given.
        **options
            `max_missing`, as for the function `predict`, and the options of `read_table`.

        Returns
        -------
        DataFrame
            With the columns `sample`, `cluster`, `outlier` and `distance`.
        """
        return predict(self.model, data, **options).labels

    def save(self, folder: str | Path, figures: str | None = None) -> Path:
        """Write all that `sparseclust fit` writes.

        Parameters
        ----------
        folder : str or Path
            Where to write. Only the files of an earlier fit are replaced.
        figures : {"png", "svg", "pdf"}, default=None
            The format of the figures. None keeps the one that `analyse` was given.

        Returns
        -------
        Path
            The path of report.html.
        """
        shown = replace(self, figures=check_figure_format(figures)) if figures else self
        with OutputFolder(Path(folder), outputs.FIT_FILES) as out:
            outputs.write_all(out, shown, self.cautions)
        return Path(folder, outputs.PAGE)

    def annotate(self, adata: Any, key: str = "sparseclust") -> None:
        """Add the clusters to an AnnData's `obs`, and the features' scores and effects to its `var`.

        Parameters
        ----------
        adata : AnnData
            It is changed in place. Samples and features are matched by name.
        key : str, default="sparseclust"
            The name of the column of clusters, with which the other columns' names start.
        """
        _annotate(self, adata, key)

    def __repr__(self) -> str:
        return "\n".join([*self.sentences(), *(f"Caution: {text}" for text in self.cautions)])

    def _repr_html_(self) -> str:
        """The report, in a frame so that its style and its script stay out of the notebook's."""
        with tempfile.TemporaryDirectory() as folder:
            outputs.write_pages(Path(folder), self, self.cautions)
            text = Path(folder, outputs.PAGE).read_text(encoding="utf-8")
        style = "width:100%;height:48rem;border:0"
        return f'<iframe sandbox="allow-scripts" style="{style}" srcdoc="{escape(text)}"></iframe>'


def _annotate(analysis: ClusterFindings, adata: Any, key: str) -> None:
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
    texts = [name for name in frame if pd.api.types.is_string_dtype(frame[name].dtype)]
    return aligned.assign(
        **{name: aligned[name].eq(True) for name in flags},
        **{name: aligned[name].fillna("") for name in texts},
    )
