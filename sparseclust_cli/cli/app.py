"""The command line. Each command imports its work when called, so that `--help` is instant."""

import errno
import os
import signal
import sys
from pathlib import Path
from typing import Annotated, NoReturn

import typer
from typer import Argument, Option

from sparseclust_cli import __version__
from sparseclust_cli.cli import study_commands
from sparseclust_cli.common.errors import InputError, RunError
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
            "--clusters", "-k", metavar="K", help="A number, or a range such as 2-6. [default: 1-8]"
        ),
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Where results go.")] = Path("found"),
    method: Annotated[
        str, Option(metavar="NAME", help="See `list methods`; or file.py:Class.")
    ] = "spike_slab",
    params: Annotated[
        list[str] | None,
        Option("--param", metavar="NAME=VALUE", help="A method's parameter. Repeatable."),
    ] = None,
    seed: Annotated[int, Option(min=0, max=2**32 - 1, metavar="N")] = 0,
    standardize: Annotated[
        bool, Option("--standardize", help="Scale columns first; spike_slab always does.")
    ] = False,
    resamples: Annotated[
        int | None,
        Option(
            min=0, max=10_000, metavar="N", help="Refits for stability. [default: 20; 5 if large]"
        ),
    ] = None,
    transpose: Annotated[
        bool | None,
        Option(
            "--transpose/--no-transpose",
            help="Features, such as genes, are in rows, or in columns. [default: as the format has them]",
        ),
    ] = None,
    samples: Annotated[
        str | None, Option(metavar="FILE", help="A sample sheet, joined by sample name.")
    ] = None,
    truth: Annotated[
        str | None,
        Option(metavar="COLUMN", help="True classes to compare with: a column, or a file of them."),
    ] = None,
    batch: Annotated[
        str | None, Option(metavar="COLUMN", help="Batches, whose shifts are removed first.")
    ] = None,
    layer: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="Which values: an h5ad layer or raw, a MaxQuant family, a STAR strand.",
        ),
    ] = None,
    feature_type: Annotated[
        str | None,
        Option(metavar="NAME", help="A type of 10x feature, or all. [default: Gene Expression]"),
    ] = None,
    long: Annotated[
        bool | None, Option("--long/--no-long", help="Whether rows are (sample, feature, value).")
    ] = None,
    repeats: Annotated[
        str, Option(metavar="refuse|sum|mean", help="For a pair that a long table repeats.")
    ] = "refuse",
    missing: Annotated[
        str | None,
        Option(
            metavar="RULE",
            help="For missing, infinite or text cells: refuse, impute, lowest, drop-rows or "
            "drop-columns. [default: refuse; lowest for MaxQuant]",
        ),
    ] = None,
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether the first row is names.")
    ] = None,
    id_column: Annotated[
        str | None, Option(metavar="COLUMN", help="The column of names, or none.")
    ] = None,
    ignore: Annotated[
        list[str] | None, Option(metavar="COLUMN", help="Leave a column out. Repeatable.")
    ] = None,
    keep: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="Use a column that looks like an ID. Repeatable."),
    ] = None,
    delimiter: Annotated[
        str | None, Option(metavar="CHAR", help="One character, tab, space or none.")
    ] = None,
    decimal: Annotated[str | None, Option(metavar=".|,", help="The decimal mark.")] = None,
    encoding: Annotated[
        str | None, Option(metavar="NAME", help="Such as cp1251 or shift_jis.")
    ] = None,
    skip_rows: Annotated[
        int, Option(min=0, metavar="N", help="Lines to pass over at the top.")
    ] = 0,
    sheet: Annotated[
        str | None, Option(metavar="NAME", help="The Excel sheet or R object.")
    ] = None,
) -> None:
    """Cluster your own table, and find the features that make the clusters."""
    from sparseclust_cli.cli import options
    from sparseclust_cli.cli.fitting import fit_file

    layout = {"transpose": transpose, "header": header, "skip_rows": skip_rows, "sheet": sheet}
    columns = {"truth": truth, "id_column": id_column, "ignore": ignore or [], "keep": keep or []}
    cells = {"missing": missing, "delimiter": delimiter, "decimal": decimal, "encoding": encoding}
    about = {"samples": samples, "batch": batch}
    values = {"layer": layer, "feature_type": feature_type, "long": long, "repeats": repeats}
    fit_file(
        file,
        out,
        method,
        options.assignments(params, "--param"),
        clusters,
        seed=seed,
        scale=standardize,
        resamples=resamples,
        reading={**layout, **columns, **cells, **about, **values},
    )


study_commands.register(app)


def main() -> None:
    os.environ.update(ONE_THREAD)
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # Its own pool hoards memory.
    for stop in (signal.SIGINT, signal.SIGTERM):  # The second is how batch systems ask.
        signal.signal(stop, signal.default_int_handler)
    try:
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
