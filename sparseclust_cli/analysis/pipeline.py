"""What `sparseclust fit` does, as a short recipe of public steps."""

import warnings
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any

from joblib import cpu_count
from threadpoolctl import threadpool_limits

from sparseclust_cli.analysis.clustering import call_for, find_clusters
from sparseclust_cli.analysis.design import Design
from sparseclust_cli.analysis.options import Clusters, Request
from sparseclust_cli.analysis.preparation import Prepared, prepare
from sparseclust_cli.analysis.progress import Progress
from sparseclust_cli.analysis.reading import input_files, is_path, read
from sparseclust_cli.analysis.report import outputs
from sparseclust_cli.analysis.report.finding import sizes_read
from sparseclust_cli.analysis.report.folder import OutputFolder
from sparseclust_cli.analysis.result import Analysis
from sparseclust_cli.analysis.samples import SampleCheck, check_samples
from sparseclust_cli.analysis.selection import Selection, Subset
from sparseclust_cli.analysis.statistics.gene_sets import GeneSets, GeneSetSource, read_gene_sets
from sparseclust_cli.analysis.statistics.stability import assess, default_resamples
from sparseclust_cli.analysis.statistics.survival import Survival, survival_columns
from sparseclust_cli.common.errors import count
from sparseclust_cli.common.parallel import Workers
from sparseclust_cli.common.parameters import Count, CountOrZero, check_arguments
from sparseclust_cli.io.options import as_list
from sparseclust_cli.io.table import Table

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
    subject: str | None = None,
    adjust: str | Sequence[str] = (),
    embedding: str | None = None,
    subset: Subset = None,
    within: str | None = None,
    gene_sets: GeneSetSource | None = None,
    survival: str | Sequence[str] | None = None,
    figures: str = "png",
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
    progress = progress or Progress()
    jobs = jobs or cpu_count()
    request = Request.of(method, params, clusters, transform, standardize)
    design = Design.of(subject, adjust or (), embedding, reading.get("missing_code", ()))
    name = Path(data).name if is_path(data) else "the table"
    selection = Selection.of(subset, within)
    outcome = survival_columns(survival)
    figures = outputs.figure_format(figures)
    sets = None if gene_sets is None else read_gene_sets(gene_sets)
    asked = {"subset": subset, "within": within, "gene_sets": gene_sets, "survival": survival}
    command = command or _call(name, request, design, seed, resamples, asked | reading)
    inputs = [*input_files(data, reading), *selection.files]
    with (
        nullcontext()
        if out is None
        else OutputFolder(Path(out), outputs.FIT_FILES, inputs) as folder,
        # More numerical threads would change the last digits, and with them sometimes the clusters.
        threadpool_limits(1),
        warnings.catch_warnings(action="ignore"),
        request.plugins.shared(),
    ):
        with progress.step("Reading"):
            table = _read(data, request, [*design.columns, *selection.values, *outcome], reading)
            table, check = check_samples(selection.apply(table), request.named_transform)
            prepared = prepare(table, check, request, design)
            matched = GeneSets.of(sets, table) if sets is not None else None
            times = Survival.of(table, outcome, prepared.table.subjects) if outcome else None
        notes = [part.note for part in (matched, times) if part]
        _announce(table, check, prepared, request, notes, progress)
        with progress.step("Clustering"):
            found = find_clusters(prepared, request, seed, jobs)
            analysis = Analysis(name, command, seed, request, table, check, prepared, found)
            analysis = replace(
                analysis, selection=selection, gene_sets=matched, survival=times, figures=figures
            )
            if folder:  # Before the refits, which may be long enough to interrupt.
                outputs.write_answer(folder, analysis)
                progress.labels_saved()
        analysis = with_stability(analysis, resamples, jobs, progress)
        if folder:
            with progress.step("Writing the report"):
                outputs.write_all(folder, analysis, analysis.cautions, jobs)
    return analysis


def with_stability(
    analysis: Analysis, resamples: int | None, jobs: int, progress: Progress
) -> Analysis:
    found = analysis.found
    request = analysis.request
    slow = request.rough_seconds(*found.values.shape) > _SLOW
    n_refits = default_resamples(found.X, slow) if resamples is None else resamples
    if found.n_clusters == 1 or not n_refits:
        return analysis
    progress.say(
        f"Fitted {request.method}. Checking stability with {count(n_refits, 'refit')} (see --resamples)."
    )
    workers = Workers(jobs, request.plugins.activate)
    with progress.step("Refitting", n_refits) as advance:
        stability = assess(
            call_for(request, analysis.prepared), found, n_refits, analysis.seed, workers, advance
        )
    return replace(analysis, stability=stability, n_refits=n_refits)


def _read(data: Any, request: Request, about_samples: list[str], reading: dict[str, Any]) -> Table:
    """The columns that an option names describe the samples, and are never clustered on."""
    options = {"annotate": [*about_samples, *as_list(reading.get("annotate", ()))]}
    needs = {"categorical": request.categorical, "sparse": request.prepares}
    takes_text = request.takes_categories or request.categorical
    defaults: dict[str, Any] = {} if takes_text else {"categories": "annotate"}
    return read(data, **defaults | reading | options | needs)


def _announce(
    table: Table,
    check: SampleCheck,
    prepared: Prepared,
    request: Request,
    notes: list[str],
    progress: Progress,
) -> None:
    sizes = sizes_read(len(check.names), len(table.features))
    for note in (sizes, *table.notes, *prepared.notes, *notes):
        (progress.caution if note in table.warnings else progress.say)(note)
    for caution in prepared.cautions:
        progress.caution(caution)
    seconds = request.rough_seconds(*prepared.clustered.X.shape) * len(request.counts or [1])
    if seconds > _LONG:
        span = f"{seconds:.0f} seconds" if seconds < 120 else f"{seconds / 60:,.0f} minutes"
        progress.caution(
            f"On a table of this size {request.method} is slow: very roughly {span}, and about as "
            "long for each refit. See --resamples, or use fewer features or the default method."
        )


def _numbers(seed: CountOrZero, resamples: CountOrZero | None, jobs: Count | None) -> None:
    """The signature of the numeric options, to check them by."""


def _call(
    name: str, request: Request, design: Design, seed: int, resamples: int | None, reading: dict
) -> str:
    options: dict[str, Any] = {"clusters": request.counts, "method": request.method, "seed": seed}
    options |= {"params": request.call.arguments or None, "resamples": resamples}
    options |= {
        "transform": request.transforms[0],
        "standardize": len(request.transforms) > 1 or None,
    }
    options |= {name: vars(design)[name] or None for name in ("subject", "adjust", "embedding")}
    options |= {k: v if isinstance(v, str | int | None) else ... for k, v in reading.items()}
    given = (f"{k}={'...' if v is ... else repr(v)}" for k, v in options.items() if v is not None)
    return f"analyse({'data' if name == 'the table' else repr(name)}, {', '.join(given)})"
