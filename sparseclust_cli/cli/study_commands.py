"""The commands about studies. Each imports its work when called, so that `--help` is instant."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

Configs = Annotated[
    list[str],
    Argument(metavar="CONFIG...", help="A study's YAML file, or a name from `list studies`."),
]
Changes = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="PATH=VALUE",
        help="Change a setting of the config, as in data.n_features=200, or 100,200 for two levels. Repeatable.",
    ),
]
Only = Annotated[
    list[str] | None,
    Option(
        metavar="FACTOR=VALUE[,VALUE]",
        help="Use only these values of a setting that the study varies, or of method. Repeatable.",
    ),
]
DataDir = Annotated[
    Path | None, Option(metavar="DIR", help="Folder of public data. [default: the user's cache]")
]
Jobs = Annotated[
    int | None,
    Option(min=1, metavar="N", help="Make N fits at a time. [default: one for each core]"),
]
Timeout = Annotated[
    float | None,
    Option(metavar="SECONDS", help="Count a fit as failed if it takes longer than this."),
]
BaseSeed = Annotated[int | None, Option(min=0, metavar="N", help="Replace the config's seed.")]


def register(app: typer.Typer) -> None:
    for command in (
        init,
        run,
        show,
        report,
        verify,
        merge,
        list_,
        validate,
        schema,
        generate,
        fetch,
    ):
        app.command(command.__name__.rstrip("_"))(command)


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="A folder for the new study.")],
) -> None:
    """Start a study of your own: a small config that runs as it stands, and a method to edit."""
    from sparseclust_cli.cli.starting import write_template

    write_template(folder)


def schema() -> None:
    """Print the JSON Schema of a study's config, by which an editor can complete and check it."""
    from sparseclust_cli.cli.starting import schema_text

    typer.echo(schema_text(), nl=False)


def verify(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="A study's folder, such as results/sas_grid.")
    ],
    fits: Annotated[
        int,
        Option(min=1, metavar="N", help="How many fits to repeat; at least one of each method."),
    ] = 20,
    jobs: Jobs = None,
    data_dir: DataDir = None,
    timeout: Timeout = None,
) -> None:
    """Repeat a sample of a study's stored fits, and say what differs.

    This runs the code that is stored in the study's folder, so use it only on a folder that you
    would trust as a script. It needs nothing else but any data files, and it writes nothing. It exits
    with 1 if a value differs.
    """
    from sparseclust_cli.cli.running import verify_all

    raise typer.Exit(verify_all(folder, fits, jobs, data_dir, timeout))


def run(
    context: typer.Context,
    configs: Configs,
    out: Annotated[
        Path, Option(metavar="DIR", help="The folder in which each study gets a subfolder.")
    ] = Path("results"),
    replicates: Annotated[
        int | None, Option(min=1, metavar="N", help="Repeat each combination of settings N times.")
    ] = None,
    seed: BaseSeed = None,
    jobs: Jobs = None,
    only: Only = None,
    settings: Changes = None,
    data_dir: DataDir = None,
    timeout: Timeout = None,
    scheduler: Annotated[
        str | None,
        Option(metavar="ADDRESS", help="Run on the Dask cluster whose scheduler has this address."),
    ] = None,
    wait: Annotated[
        float, Option(min=0, metavar="SECONDS", help="How long to wait for a Dask worker.")
    ] = 300,
    quick: Annotated[
        bool, Option("--quick", help="Run the small version that each config defines.")
    ] = False,
    fresh: Annotated[
        bool, Option("--fresh", help="Discard the study's stored fits first.")
    ] = False,
    fail_fast: Annotated[bool, Option("--fail-fast", help="Stop at the first failed fit.")] = False,
    dry_run: Annotated[bool, Option("--dry-run", help="Only say what would be computed.")] = False,
    replay: Annotated[
        int | None,
        Option(
            min=0,
            metavar="REPLICATE",
            help="Redo this replicate of the one fit that --only selects, and show any traceback.",
        ),
    ] = None,
    shard: Annotated[
        str | None,
        Option(
            metavar="I/N",
            help="Split the fits into N parts and run part I, counted from 1. `merge` joins the parts.",
        ),
    ] = None,
    redo: Annotated[
        list[str] | None,
        Option(metavar="METHOD", help="Discard a method's stored fits first. Repeatable."),
    ] = None,
    keep_old: Annotated[
        bool,
        Option(
            "--keep-old",
            help="Keep stored fits although the code has changed since, as after an upgrade.",
        ),
    ] = False,
) -> None:
    """Run studies that compare clustering methods.

    A fit is one method applied to one data set. Fits that are already stored are not made again.
    """
    from sparseclust_cli.cli import options, running
    from sparseclust_cli.studies.runner.options import RunOptions
    from sparseclust_cli.studies.runner.plan import Run

    # Every flag but these is a field of `RunOptions`, by the same name.
    own = ("configs", "fail_fast", "dry_run", "replay")
    flags = {name: value for name, value in context.params.items() if name not in own}
    flags["settings"] = options.assignments(settings, "--set")
    flags["only"] = options.filters(only)
    runs = [Run.of(RunOptions(config, **flags)) for config in dict.fromkeys(configs)]
    if replay is not None:
        raise typer.Exit(running.replay_one(runs, replay))
    if dry_run:
        raise typer.Exit(running.preview(runs))
    raise typer.Exit(running.run_all(runs, fail_fast))


def merge(
    folders: Annotated[
        list[Path], Argument(metavar="DIR...", help="The --out folder of each part.")
    ],
    out: Annotated[Path, Option(metavar="DIR", help="Where the joined results go.")] = Path(
        "results"
    ),
) -> None:
    """Join the parts of a study that was split with `run --shard`."""
    from sparseclust_cli.cli.running import merge_all

    raise typer.Exit(merge_all(folders, out))


def show(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="A study's folder, such as results/sas_grid.")
    ] = Path("results"),
    spread: Annotated[
        str | None,
        Option(
            metavar="sd|se|interval|none",
            help="What stands in parentheses. [default: as the config says]",
        ),
    ] = None,
) -> None:
    """Print a study's full tables."""
    from sparseclust_cli.cli.reporting import show_folder

    show_folder(folder, spread)


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="The folder that `run` wrote.")] = Path(
        "results"
    ),
    format: Annotated[
        str,
        Option(
            metavar="markdown|html|latex",
            help="The format of the reports. latex also writes each table and "
            "figure as a file to input into a paper.",
        ),
    ] = "markdown",
    figures: Annotated[
        str | None,
        Option(
            metavar="png|svg|pdf",
            help="The format of the figures. [default: pdf for latex, else png]",
        ),
    ] = None,
    check: Annotated[
        bool,
        Option(
            "--check",
            help="Exit with 1 if a fit failed, or if a result contradicts a published value, an "
            "expected value or a claim in a way that the config does not explain.",
        ),
    ] = False,
) -> None:
    """Write a report on each study in a results folder, and an index of them all."""
    from sparseclust_cli.cli.reporting import report_folder

    raise typer.Exit(report_folder(folder, format, figures, check))


def list_(
    what: Annotated[
        str | None,
        Argument(
            help="One of studies, methods, generators, metrics and datasets, to list those. "
            "Or the name of a study, method, generator or metric, to see its details."
        ),
    ] = None,
) -> None:
    """List the built-in studies, methods, data generators, metrics and data sets."""
    from sparseclust_cli.cli import listing

    listing.show(what)


def validate(configs: Configs, changes: Changes = None, data_dir: DataDir = None) -> None:
    """Check configs without running them."""
    from sparseclust_cli.cli import options
    from sparseclust_cli.cli.inspecting import validate_all

    raise typer.Exit(validate_all(configs, options.assignments(changes, "--set"), data_dir))


def generate(
    source: Annotated[str, Argument(help="A generator, a study or a public data set.")],
    out: Annotated[Path, Option(metavar="FILE", help="A .csv, .tsv or .parquet.")] = Path(
        "data.csv"
    ),
    params: Annotated[
        list[str] | None,
        Option("--param", metavar="NAME=VALUE", help="A data setting. Repeatable."),
    ] = None,
    changes: Changes = None,
    only: Only = None,
    seed: BaseSeed = None,
    replicate: Annotated[int, Option(min=0, metavar="N", help="Which of a study's draws.")] = 0,
    data_dir: DataDir = None,
) -> None:
    """Write one simulated or public data set, with its true labels."""
    from sparseclust_cli.cli import options
    from sparseclust_cli.cli.inspecting import generate_file

    settings = {f"data.{k}": v for k, v in options.assignments(params, "--param").items()}
    settings |= options.assignments(changes, "--set") | ({} if seed is None else {"seed": seed})
    generate_file(
        source,
        out,
        changes=settings,
        only=options.filters(only),
        replicate=replicate,
        data_dir=data_dir,
    )


def fetch(
    names: Annotated[
        list[str] | None,
        Argument(
            metavar="[NAME...]",
            help="Data sets (see `list datasets`), or studies whose data you want. [default: all]",
        ),
    ] = None,
    data_dir: DataDir = None,
    mirror: Annotated[
        str | None,
        Option(
            metavar="URL|DIR",
            envvar="SPARSECLUST_MIRROR",
            help="A server or folder with the publishers' paths.",
        ),
    ] = None,
) -> None:
    """Download the public data sets that some studies use."""
    from sparseclust_cli.cli.fetching import fetch_all

    raise typer.Exit(fetch_all(names or [], data_dir, mirror))
