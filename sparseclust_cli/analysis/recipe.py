"""What `sparseclust fit` does, as a short recipe of public steps."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from joblib import cpu_count
from threadpoolctl import threadpool_limits

from sparseclust_cli.analysis import outputs
from sparseclust_cli.analysis.clustering import (
    Clustering,
    cluster,
    cluster_prepared,
    with_arguments,
)
from sparseclust_cli.analysis.finding import what_was_read
from sparseclust_cli.analysis.preparation import Prepared, prepare
from sparseclust_cli.analysis.progress import Progress
from sparseclust_cli.analysis.reading import input_files, is_path, read
from sparseclust_cli.analysis.request import Clusters, Request
from sparseclust_cli.analysis.result import Analysis
from sparseclust_cli.analysis.stability import FAIR, assess, default_resamples, with_null
from sparseclust_cli.common.errors import count
from sparseclust_cli.common.parallel import Workers
from sparseclust_cli.common.parameters import Count, CountOrZero, check_arguments
from sparseclust_cli.data.reading.table import Table
from sparseclust_cli.methods.auto.working import Values

#: A fit that is likely to take more seconds than these gets fewer refits, and says so first.
_SLOW, _LONG = 5, 30


def analyse(
    data: Any,
    clusters: Clusters = None,
    *,
    method: str | None = None,
    params: Mapping[str, Any] | None = None,
    transform: str | None = None,
    standardize: bool = False,
    seed: CountOrZero = 0,
    resamples: CountOrZero | None = None,
    jobs: Count | None = None,
    out: str | Path | None = None,
    progress: Progress | None = None,
    command: str | None = None,
    **reading: Any,
) -> Analysis:
    """Cluster a table, and say how far to trust the clusters and what sets them apart.

    `data` is a path, an array, a sparse matrix, a DataFrame or an AnnData, with samples in rows. The
    arguments are the options of `sparseclust fit`, and `reading` takes those of `read_table`, such
    as `samples`, `truth` and `batch`. Files are written only if `out` names a folder.
    """
    check_arguments(_numbers, {"seed": seed, "resamples": resamples, "jobs": jobs})
    progress, jobs = progress or Progress(), jobs or cpu_count()
    request = Request.of(method, params, clusters, transform, standardize)
    if out is not None:
        outputs.check_folder(Path(out), input_files(data, reading))
    name = Path(data).name if is_path(data) else "the table"
    command = command or _call(name, request, seed, resamples, reading)
    # More numerical threads would change the last digits, and with them sometimes the clusters.
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"), request.plugins.shared():
        with progress.step("Reading"):
            table = read(
                data, **reading | {"categorical": request.categorical, "sparse": request.prepares}
            )
            prepared = prepare(table, request)
        _announce(table, prepared, request, progress)
        with progress.step("Clustering"):
            found = find_clusters(table, prepared, request, seed, jobs)
            analysis = Analysis(name, command, seed, request, table, prepared, found)
            if out is not None:  # Before the refits, which may be long enough to interrupt.
                outputs.write_answer(Path(out), analysis)
                progress.labels_saved()
        analysis = with_stability(analysis, resamples, jobs, progress)
        if out is not None:
            with progress.step("Writing the report"):
                outputs.write_report(Path(out), analysis, jobs)
    return analysis


def find_clusters(
    table: Table, prepared: Prepared, request: Request, seed: int, jobs: int
) -> Clustering:
    if not request.prepares:
        return cluster(request.call, prepared.X, request.counts, seed)
    values = Values(table.X, prepared.X, prepared.steps[-1], table.batch)
    return cluster_prepared(with_arguments(request.call, n_jobs=jobs), values, request.counts, seed)


def with_stability(
    analysis: Analysis, resamples: int | None, jobs: int, progress: Progress
) -> Analysis:
    found, request = analysis.found, analysis.request
    slow = _rough_seconds(request, analysis.table) > _SLOW
    n_refits = default_resamples(found.X, slow) if resamples is None else resamples
    if found.n_clusters == 1 or not n_refits:
        return analysis
    progress.say(
        f"Fitted {request.method}. Checking stability with {count(n_refits, 'refit')} (see --resamples)."
    )
    workers = Workers(jobs, request.plugins.activate)
    with progress.step("Refitting", n_refits) as advance:
        stability = assess(request.call, found, n_refits, analysis.seed, workers, advance)
    # Only a result that might be called stable needs the comparison.
    if stability and stability.reaches(FAIR) and not found.is_doubted and not request.categorical:
        with progress.step("Refitting similar data without clusters"):
            stability = with_null(stability, request.call, found, analysis.seed, workers)
    return replace(analysis, stability=stability, n_refits=n_refits)


def _announce(table: Table, prepared: Prepared, request: Request, progress: Progress) -> None:
    for note in (what_was_read(table), *table.notes, *prepared.notes):
        (progress.caution if note in table.warnings else progress.say)(note)
    for caution in prepared.cautions:
        progress.caution(caution)
    if (seconds := _rough_seconds(request, table) * len(request.counts or [1])) > _LONG:
        span = f"{seconds:.0f} seconds" if seconds < 120 else f"{seconds / 60:,.0f} minutes"
        progress.caution(
            f"On a table of this size {request.method} is slow: very roughly {span}, and about as "
            "long for each refit. See --resamples, or use fewer features or the default method."
        )


def _rough_seconds(request: Request, table: Table) -> float:
    return getattr(request.estimator, "rough_seconds", lambda *shape: 0.0)(*table.X.shape)


def _numbers(seed: CountOrZero, resamples: CountOrZero | None, jobs: Count | None) -> None:
    """The signature of the numeric options, to check them by."""


def _call(name: str, request: Request, seed: int, resamples: int | None, reading: dict) -> str:
    options: dict[str, Any] = {"clusters": request.counts, "method": request.method, "seed": seed}
    options |= {"params": request.call.arguments or None, "resamples": resamples}
    options |= {
        "transform": request.transforms[0],
        "standardize": len(request.transforms) > 1 or None,
    }
    options |= {k: v if isinstance(v, str | int | None) else ... for k, v in reading.items()}
    given = (f"{k}={'...' if v is ... else repr(v)}" for k, v in options.items() if v is not None)
    return f"analyse({'data' if name == 'the table' else repr(name)}, {', '.join(given)})"
