"""What `sparseclust fit` does: `analyse`, and each of its steps as a public function."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.method import Clusters
from sparseclust_cli.analysis.options import FitOptions
from sparseclust_cli.analysis.preparation import PreparedData, check_samples, prepare, read
from sparseclust_cli.analysis.progress import Progress, reproducible, supervised
from sparseclust_cli.analysis.reading import Subset
from sparseclust_cli.analysis.report import outputs
from sparseclust_cli.analysis.report.folder import OutputFolder
from sparseclust_cli.analysis.result import Analysis
from sparseclust_cli.analysis.statistics.gene_sets import GeneSetSource
from sparseclust_cli.analysis.statistics.stability import (
    Refits,
    default_resamples,
    measure_stability,
)
from sparseclust_cli.common.errors import count
from sparseclust_cli.common.parallel import Workers
from sparseclust_cli.common.spelling import option
from sparseclust_cli.inference.significance import Significance

__all__ = [
    "FitOptions",
    "analyse",
    "assess",
    "check_samples",
    "cluster",
    "describe",
    "prepare",
    "present",
    "read",
    "refit",
    "reproducible",
]


def analyse(
    data: Any,
    clusters: Clusters = None,
    *,
    method: str | None = None,
    params: Mapping[str, Any] | None = None,
    transform: str | None = None,
    standardize: bool = False,
    subject: str | None = None,
    adjust: str | Sequence[str] | None = (),
    embedding: str | None = None,
    subset: Subset = None,
    within: str | None = None,
    gene_sets: GeneSetSource | None = None,
    survival: str | Sequence[str] | None = None,
    figures: str = "png",
    seed: int = 0,
    resamples: int | None = None,
    jobs: int | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    command: str | None = None,
    **reading: Any,
) -> Analysis:
    """Cluster a table, and say how far to trust the clusters and what sets them apart.

    This is `sparseclust fit`. To change one of its steps, copy its body: the steps are public
    functions of `sparseclust_cli.analysis.pipeline`.

    Parameters
    ----------
    data : path, array, sparse matrix, DataFrame or AnnData
        The table, with samples in rows. It is left unchanged.
    clusters : int, str or iterable of int, default=None
        The number of clusters, or several to choose from, such as "2-6". None leaves it to the
        method, if the method can choose.
    method : str, default=None
        A name from `sparseclust list methods`, or a class as "module:Name" or "file.py:Name".
        None means "auto", or "spike_slab" if there are `params`.
    params : mapping, default=None
        The method's parameters.
    transform : str, default=None
        "auto", "none", "counts", "tpm", "intensities", "proportions", "standardize" or "ranks".
        None means "auto" for the default method, and "none" for any other.
    standardize : bool, default=False
        Whether to scale each feature to unit variance, after any `transform` that is named.
    subject : str, default=None
        A column in which the repeats of one subject share a value. They do not count as
        independent evidence in the test or the refits.
    adjust : str or sequence of str, default=()
        Columns of covariates, such as age, to regress out of every feature.
    embedding : str, default=None
        Coordinates that the file holds, such as "X_harmony", to cluster on. The features then
        only describe the clusters.
    subset : str, sequence of str or mapping, default=None
        Analyse only some samples: "COLUMN=VALUE", several of those, or a mapping from a column
        to a value or a list of values.
    within : str, default=None
        Analyse only some clusters of an earlier fit, given as its folder and their numbers:
        "found:2" or "found:1,3".
    gene_sets : path or mapping, default=None
        A GMT file, or each set's genes by the set's name, to rank for each cluster.
    survival : str or pair of str, default=None
        The columns of a time and an event, as in "time,dead", by which to compare the clusters.
    figures : {"png", "svg", "pdf"}, default="png"
        The format of the figures that are written.
    seed : int, default=0
        The seed of every random draw.
    resamples : int, default=None
        How many refits on 80% of the samples measure stability. None means 20, or 5 for a large
        table or a slow method. 0 skips them.
    jobs : int, default=None
        How many cores to use; None for all. The result is the same for any number.
    out : path, default=None
        A folder for the labels, the tables, the model and the report. None writes nothing.
    progress : Progress, default=None
        Hears of each step, note and early caution.
    command : str, default=None
        What the report quotes as the way to repeat it. None means this call.
    **reading
        How to read the table, as `read_table` describes: `transpose`, `samples`, `features`,
        `truth`, `batch`, `layer`, `feature_type`, `long`, `repeats`, `missing`, `missing_code`,
        `categories`, `annotate`, `header`, `id_column`, `ignore`, `keep`, `delimiter`, `decimal`,
        `encoding`, `skip_rows` and `sheet`.

    Returns
    -------
    Analysis
        The clusters with the evidence for them.

    Raises
    ------
    InputError
        If an option or the table cannot be used. The message names the likely fix.

    References
    ----------
    Hennig, C. (2007). Cluster-wise assessment of cluster stability.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import analyse
    >>> X = np.random.default_rng(0).normal(size=(60, 100))
    >>> X[:20, :10] += 4
    >>> result = analyse(X, resamples=2)
    >>> result.verdict, result.sizes.tolist(), result.firmness
    ('separate', [20, 40], 'stable')
    """
    options = FitOptions.among(locals())
    with supervised(data, options, out, progress) as supervisor:
        # In one line, so that a large table is not kept beside its copy without the empty samples.
        checked = check_samples(read(data, options), options)
        prepared = prepare(checked, options)
        supervisor.announce(prepared)

        test = assess(prepared, options)
        found = cluster(prepared, test, options)
        supervisor.save_labels(describe(prepared, found, None, options))

        refits = refit(prepared, found, options, progress)
        analysis = describe(prepared, found, refits, options)
        present(analysis, supervisor.folder, progress)
    return analysis


def assess(prepared: PreparedData, options: FitOptions) -> Significance | None:
    """Test whether one population could have given the samples.

    Parameters
    ----------
    prepared : PreparedData
        From `prepare`.
    options : FitOptions
        Its `seed` fixes the null tables.

    Returns
    -------
    Significance or None
        The test with its `p_value`. None if the method's parameters switch it off.
    """
    return options.chosen_method.assess(prepared.reduced, options.seed)


def cluster(prepared: PreparedData, test: Significance | None, options: FitOptions) -> Clustering:
    """Fit the method, and choose the number of clusters if there are several to try.

    Parameters
    ----------
    prepared : PreparedData
        From `prepare`.
    test : Significance or None
        From `assess`, or None to go without. If it finds no evidence of clusters, the default
        method leaves the samples in one, where `clusters` allows that. Other methods ignore it.
    options : FitOptions
        Its `method`, `params`, `clusters`, `seed` and `jobs` apply here.

    Returns
    -------
    Clustering
        The `labels`, which count from 0, with the `verdict` and the `fitted` estimator.
    """
    found = options.chosen_method.cluster(
        prepared.clustered, prepared.reduced, test, seed=options.seed, n_jobs=options.n_jobs
    )
    return found.described_by(prepared.features, prepared.clustered.are_coordinates)


def refit(
    prepared: PreparedData, found: Clustering, options: FitOptions, progress: Progress | None = None
) -> Refits | None:
    """Cluster subsets of 80% of the samples again, to see how much of the answer survives.

    Parameters
    ----------
    prepared : PreparedData
        From `prepare`.
    found : Clustering
        From `cluster`. Every refit has the same number of clusters.
    options : FitOptions
        Its `resamples`, `seed` and `jobs` apply here.
    progress : Progress, default=None
        Hears of each refit.

    Returns
    -------
    Refits or None
        How many were tried, and the `stability` that they show. None if there is only one cluster,
        or `resamples` is 0.
    """
    method = options.chosen_method
    progress = progress or Progress()
    n_refits = options.resamples
    if n_refits is None:
        n_refits = default_resamples(found.X, method.rough_seconds(*found.values.shape))
    if found.n_clusters == 1 or not n_refits:
        return None
    progress.say(
        f"Fitted {method.name}. Checking stability with {count(n_refits, 'refit')} "
        f"(see {option('resamples')})."
    )
    workers = Workers(options.n_jobs, method.plugins.activate)
    with progress.step("Refitting", n_refits) as advance:
        stability = measure_stability(
            found,
            method.refitter(prepared.clustered, found),
            n_refits=n_refits,
            seed=options.seed,
            run_all=workers.on_threads if method.refits_on_threads else workers.map,
            advance=advance,
        )
    return Refits(n_refits, stability)


def describe(
    prepared: PreparedData, found: Clustering, refits: Refits | None, options: FitOptions
) -> Analysis:
    """Gather the result. Its markers, associations and model are worked out on first use.

    Parameters
    ----------
    prepared : PreparedData
        From `prepare`.
    found : Clustering
        From `cluster`.
    refits : Refits or None
        From `refit`, or None to go without.
    options : FitOptions
        The result keeps them, for its report.

    Returns
    -------
    Analysis
        What `analyse` returns.
    """
    return Analysis(
        options=options,
        prepared=prepared,
        found=found,
        stability=refits.stability if refits else None,
        n_refits=refits.n_tried if refits else 0,
        figures=options.figures,
    )


def present(
    analysis: Analysis, out: str | Path | OutputFolder | None, progress: Progress | None = None
) -> None:
    """Write the labels, the tables, the model, the figures and the report.

    Parameters
    ----------
    analysis : Analysis
        From `describe`.
    out : path, OutputFolder or None
        A folder, in which only the files of an earlier fit are replaced. An `OutputFolder` is one
        that the caller has already locked. None writes nothing.
    progress : Progress, default=None
        Hears of the step.
    """
    if out is None:
        return
    progress = progress or Progress()
    is_locked = isinstance(out, OutputFolder)
    folder = out if isinstance(out, OutputFolder) else OutputFolder(Path(out), outputs.FIT_FILES)
    with nullcontext() if is_locked else folder, progress.step("Writing the report"):
        outputs.write_all(folder, analysis, analysis.cautions, analysis.options.n_jobs)
