"""Run, load and report studies from Python."""

import inspect
import logging
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import ParamSpec

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.studies.results.stored import read_stored, study_folders
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.runner.backends import open_backend
from sparseclust_cli.studies.runner.batch import Fit
from sparseclust_cli.studies.runner.options import RunOptions
from sparseclust_cli.studies.runner.plan import Run
from sparseclust_cli.studies.runner.repeating import replay_stored
from sparseclust_cli.studies.runner.run import Watcher, execute
from sparseclust_cli.studies.runner.shards import merge

Fields = ParamSpec("Fields")


class _Logging(Watcher):
    def notice(self, text: str) -> None:
        logging.getLogger("sparseclust").warning(text)

    def failed(self, fit: Fit, error: str, replay: str) -> None:
        self.notice(f"failed: {fit.describe()}: {error}")


def _replayable(results: Results) -> Results:
    return replace(results, replayer=replay_stored)


def _called_with_fields_of(
    options: Callable[Fields, RunOptions],
) -> Callable[[Callable[[RunOptions], Results]], Callable[Fields, Results]]:
    """Let callers, editors and `help` see the options' fields as a function's own parameters."""

    def decorate(function: Callable[[RunOptions], Results]) -> Callable[Fields, Results]:
        @wraps(function)
        def with_fields(*positional: Fields.args, **named: Fields.kwargs) -> Results:
            return function(options(*positional, **named))

        signature = inspect.signature(options).replace(return_annotation=Results)
        vars(with_fields)["__signature__"] = signature
        return with_fields

    return decorate


@_called_with_fields_of(RunOptions)
def run_study(options: RunOptions) -> Results:
    """Make the fits of a study that are not yet stored, as `sparseclust run` does.

    A fit that fails raises nothing. It is logged at once, as a warning of the logger "sparseclust",
    and its rows in `Results.replicates` have the status "failed".

    Parameters
    ----------
    config : str or Path
        The study's YAML file, or the name of a bundled study.
    out : str or Path, default="results"
        The folder in which the study gets a subfolder.
    replicates : int, optional
        The number of replicates of each cell, in place of the config's.
    seed : int, optional
        The seed from which all others derive, in place of the config's.
    jobs : int, optional
        How many fits to make at a time; by default one for each core. It changes no value.
    only : mapping, optional
        For some factors, or "method", the level or the list of levels to run.
    settings : mapping, optional
        Changes to the config, by dotted path, as in ``{"data.n_features": 200}``.
    data_dir : str or Path, optional
        The folder of public data sets; by default the user's cache.
    timeout : float, optional
        The seconds after which a fit counts as failed.
    scheduler : str, optional
        The address of a Dask scheduler, on whose cluster the fits are then made.
    fresh : bool, default=False
        Whether to discard the study's stored fits first.
    quick : bool, default=False
        Whether to run only the small version that the config defines.
    wait : float, default=300
        The seconds to wait for a Dask worker.
    shard : str, optional
        "I/N" splits the fits into N parts and runs part I, counted from 1. See `merge_results`.
    redo : str or sequence of str, default=()
        Methods whose stored fits are discarded first.
    keep_old : bool, default=False
        Whether to keep stored fits although the code has changed since, as after an upgrade.

    Returns
    -------
    Results
        All the study's results, whether they were made now or stored before.

    Raises
    ------
    InputError
        If the config or an argument is wrong. Nothing has been fitted then.

    References
    ----------
    Morris, White and Crowther (2019). Using simulation studies to evaluate statistical methods.
    Statistics in Medicine 38, 2074-2102.

    Examples
    --------
    >>> from sparseclust_cli import run_study
    >>> cell = {"separation": 1.0, "n_features": 100, "method": "if_pca"}
    >>> results = run_study("sas_grid", replicates=2, only=cell, jobs=1)
    >>> results.summary[["method", "metric", "n"]].head(1)
       method metric  n
    0  if_pca   rand  2
    """
    run = Run.of(options)
    with closing(open_backend(options.jobs, options.scheduler, options.wait)) as backend:
        results, _ = execute(run, lambda: backend, _Logging())
    return _replayable(results)


def merge_results(folders: Sequence[str | Path], out: str | Path = "results") -> list[Results]:
    """Join the parts of studies that were split with `shard`, as `sparseclust merge` does.

    Parameters
    ----------
    folders : sequence of str or Path
        The `out` folder of each part.
    out : str or Path, default="results"
        The folder in which each joined study gets a subfolder.

    Returns
    -------
    list of Results
        One for each study in the parts.

    Raises
    ------
    InputError
        If a part is missing, unfinished or from other settings. Nothing has been written then.

    Examples
    --------
    >>> from sparseclust_cli import merge_results, run_study
    >>> cell = {"separation": 1.0, "n_features": 100, "method": "if_pca"}
    >>> for part in (1, 2):
    ...     _ = run_study("sas_grid", f"part{part}", replicates=4, only=cell, shard=f"{part}/2")
    >>> [results] = merge_results(["part1", "part2"])
    >>> len(results.fits)
    4
    """
    merged = merge([Path(folder) for folder in folders], Path(out), _Logging().notice)
    return [_replayable(results) for results in merged]


def load_results(folder: str | Path) -> Results:
    """Read a study's stored results, in any released format. None of the study's code is run.

    Parameters
    ----------
    folder : str or Path
        The study's own folder, or a results folder that holds only that study.

    Returns
    -------
    Results
        With the data frames `replicates`, `summary` and `curves`.

    Examples
    --------
    >>> from sparseclust_cli import load_results, run_study
    >>> cell = {"separation": 1.0, "n_features": 100, "method": "if_pca"}
    >>> _ = run_study("sas_grid", replicates=2, only=cell, jobs=1)
    >>> load_results("results/sas_grid").replicates["replicate"].unique().tolist()
    [0, 1]
    """
    found = study_folders(Path(folder))
    if len(found) > 1:
        raise InputError(f"{folder} holds {len(found)} studies; name one, such as {found[0]}")
    return _replayable(Results.of(read_stored(found[0])))


def write_report(folder: str | Path, format: str = "markdown", figures: str | None = None) -> Path:
    """Write a report on each study in a folder, and an index, as `sparseclust report` does.

    Parameters
    ----------
    folder : str or Path
        A results folder, or one study's folder in it.
    format : {"markdown", "html", "latex"}, default="markdown"
        The format of the pages. "latex" also writes each table and figure, and a paragraph on the
        design, as a file to input into a paper, and each table's numbers as CSV.
    figures : {"png", "svg", "pdf"}, optional
        The format of the figures; by default "pdf" for LaTeX, and otherwise "png".

    Returns
    -------
    Path
        The page to open first.

    Raises
    ------
    InputError
        If the config asks for a table or figure that cannot be made. All else has been written.

    Examples
    --------
    >>> from sparseclust_cli import run_study, write_report
    >>> cell = {"separation": 1.0, "n_features": 100, "method": "if_pca"}
    >>> _ = run_study("sas_grid", replicates=2, only=cell, jobs=1)
    >>> write_report("results/sas_grid", "html").name
    'report.html'
    """
    # Only reports need matplotlib, which is slow to import.
    from sparseclust_cli.studies.report.write import write_reports

    reports = write_reports(Path(folder), format, figures)
    reports.raise_config_errors()
    return reports.page
