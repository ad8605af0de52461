"""The command line. Each command imports its work when called, so that `--help` is instant."""

import errno
import os
import signal
import sys
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer
from typer import Argument, Option

from sparseclust_cli import __version__
from sparseclust_cli.cli import study_commands
from sparseclust_cli.cli.reading_flags import with_reading_flags
from sparseclust_cli.common.errors import InputError, RunError
from sparseclust_cli.common.spelling import as_flag, spelled
from sparseclust_cli.common.threads import ONE_THREAD

app = typer.Typer(
    help="Sparse and semiparametric clustering: cluster your own table, or redo five papers' studies.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(asked: bool) -> None:
    if asked:
        typer.echo(f"sparseclust {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    pass


@app.command()
@with_reading_flags
def fit(
    file: Annotated[
        Path,
        Argument(
            help="A table (CSV, xlsx, parquet, npy, R, MATLAB, ARFF), a pipeline's output (h5ad, 10x, "
            "featureCounts, GEO, GCT, MaxQuant and others) or a folder of counts; may be gzipped."
        ),
    ],
    clusters: Annotated[
        str | None,
        Option(
            "--clusters",
            "-k",
            metavar="K",
            help="A number, or a range such as 2-6. [default: chosen]",
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where results go.")] = Path("found"),
    method: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="See `list methods`; or file.py:Class. [default: auto; with --param, spike_slab]",
        ),
    ] = None,
    params: Annotated[
        list[str] | None,
        Option("--param", metavar="NAME=VALUE", help="A method's parameter. Repeatable."),
    ] = None,
    seed: Annotated[int, Option(min=0, max=2**32 - 1, metavar="N")] = 0,
    transform: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="auto, none, counts, tpm, intensities, proportions, standardize or ranks. "
            "[default: auto for the method auto, and none for the others]",
        ),
    ] = None,
    standardize: Annotated[
        bool, Option("--standardize", help="Scale each column to unit variance first.")
    ] = False,
    subject: Annotated[
        str | None,
        Option(metavar="COLUMN", help="Samples that share a value are repeats of one subject."),
    ] = None,
    adjust: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="A covariate, such as age, to regress out. Repeatable."),
    ] = None,
    embedding: Annotated[
        str | None,
        Option(metavar="NAME", help="Cluster on these coordinates of an h5ad, such as X_harmony."),
    ] = None,
    subset: Annotated[
        list[str] | None,
        Option(
            metavar="COLUMN=VALUE", help="Analyse only the samples with this value. Repeatable."
        ),
    ] = None,
    within: Annotated[
        str | None,
        Option(
            metavar="DIR:CLUSTER", help="Analyse only a cluster of an earlier fit, as in found:2."
        ),
    ] = None,
    gene_sets: Annotated[
        Path | None,
        Option(metavar="FILE", help="Rank the gene sets of a GMT file for each cluster."),
    ] = None,
    survival: Annotated[
        str | None,
        Option(
            metavar="TIME,EVENT", help="Two columns by which to compare the clusters' survival."
        ),
    ] = None,
    figures: Annotated[
        str, Option(metavar="FORMAT", help="The format of figures/: png, svg or pdf.")
    ] = "png",
    resamples: Annotated[
        int | None,
        Option(
            min=0, max=10_000, metavar="N", help="Refits for stability. [default: 20; 5 if large]"
        ),
    ] = None,
    jobs: Annotated[
        int | None, Option(min=1, metavar="N", help="Cores to use. [default: all]")
    ] = None,
    **reading: Any,
) -> None:
    """Cluster your own table, and find the features that make the clusters."""
    flags = dict(locals())  # Each is the argument of `analyse` that has its name.
    from sparseclust_cli.cli.fitting import fit_file

    fit_file(**_given(flags.pop("reading")), **flags)


@app.command()
@with_reading_flags
def predict(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder that `fit` wrote.")],
    file: Annotated[Path, Argument(help="The new samples, on the scale that `fit` was given.")],
    out: Annotated[Path, Option(metavar="DIR", help="Where labels.csv goes.")] = Path("predicted"),
    max_missing: Annotated[
        float, Option(min=0, max=1, metavar="SHARE", help="Refuse if more features are missing.")
    ] = 0.25,
    **reading: Any,
) -> None:
    """Place new samples in the clusters that `fit` found."""
    from sparseclust_cli.cli.fitting import predict_file

    predict_file(folder, file, out, max_missing, _given(reading))


def _given(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


study_commands.register(app)


def main() -> None:
    os.environ.update(ONE_THREAD)
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # Its own pool hoards memory.
    for stop in (signal.SIGINT, signal.SIGTERM):  # The second is how batch systems ask.
        signal.signal(stop, signal.default_int_handler)
    try:
        with spelled(as_flag):
            app(prog_name="sparseclust")
    except InputError as error:
        _fail(str(error), 2)
    except (RunError, MemoryError) as error:
        _fail(str(error) or "out of memory", 1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            _fail(f"{place}{error.strerror}. Make room, and the same command resumes.", 1)
        _fail(f"{place}{error.strerror or error}", 2)


def _fail(message: str, status: int) -> NoReturn:
    from sparseclust_cli.cli.console import complain

    complain(f"error: {message}")
    sys.exit(status)
