"""Run, load and report studies from Python."""

import json
import logging
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.studies.config.levels import only_options
from sparseclust_cli.studies.config.study import load_study
from sparseclust_cli.studies.results.stored import read_stored, study_folders
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.runner.backends import open_backend
from sparseclust_cli.studies.runner.batch import Fit
from sparseclust_cli.studies.runner.run import Run, Watcher, execute
from sparseclust_cli.studies.runner.shards import merge, parse_shard


class _Logging(Watcher):
    def notice(self, text: str) -> None:
        logging.getLogger("sparseclust").warning(text)

    def failed(self, fit: Fit, error: str, replay: str) -> None:
        self.notice(f"failed: {fit.describe()}: {error}")


def run_study(
    config: str | Path,
    out: str | Path = "results",
    *,
    replicates: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    only: Mapping[str, Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    data_dir: str | Path | None = None,
    timeout: float | None = None,
    scheduler: str | None = None,
    fresh: bool = False,
    quick: bool = False,
    wait: float = 300,
    shard: str | None = None,
    redo: str | Sequence[str] = (),
    keep_old: bool = False,
) -> Results:
    """What `sparseclust run` does. `settings` maps dotted paths to values, as `--set` does.

    Failed fits do not raise: they are rows of `Results.replicates` whose status is "failed".
    Each is logged when it happens, as a warning of the logger "sparseclust".
    """
    run = prepare_run(
        config,
        Path(out),
        changes={**(settings or {}), **named_changes(replicates, seed)},
        only={k: v if isinstance(v, list | tuple) else [v] for k, v in (only or {}).items()},
        data_dir=Path(data_dir) if data_dir else None,
        timeout=timeout,
        fresh=fresh,
        quick=quick,
        shard=shard,
        redo=[redo] if isinstance(redo, str) else redo,
        keep_old=keep_old,
    )
    with closing(open_backend(jobs, scheduler, wait)) as backend:
        return execute(run, lambda: backend, _Logging())[0]


def merge_results(folders: Sequence[str | Path], out: str | Path = "results") -> list[Results]:
    """What `sparseclust merge` does. Returns the results of each study in the shards."""
    return merge(list(map(Path, folders)), Path(out), _Logging().notice)


def load_results(folder: str | Path) -> Results:
    """One study's results, with DataFrames `replicates`, `summary` and `curves`."""
    found = study_folders(Path(folder))
    if len(found) > 1:
        raise InputError(f"{folder} holds {len(found)} studies; name one, such as {found[0]}")
    return Results.of(read_stored(found[0]))


def write_report(folder: str | Path, format: str = "markdown") -> Path:
    """What `sparseclust report` does. Returns the page to open first."""
    from sparseclust_cli.studies.report.write import write_reports

    return write_reports(Path(folder), format)[0]


def named_changes(replicates: int | None, seed: int | None) -> dict[str, int]:
    pairs = ("replicates", replicates), ("seed", seed)
    return {name: value for name, value in pairs if value is not None}


def prepare_run(
    config: str | Path,
    out: Path,
    *,
    changes: Mapping[str, Any],
    only: Mapping[str, Any],
    data_dir: Path | None,
    timeout: float | None,
    fresh: bool,
    quick: bool,
    shard: str | None = None,
    redo: Sequence[str] = (),
    keep_old: bool = False,
) -> Run:
    """Load and check a study, and spell out the command that would run it."""
    if timeout is not None and not 0 < timeout < 1e8:
        raise InputError(f"--timeout must be a positive number of seconds, not {timeout:g}")
    study = load_study(config, changes, data_dir, quick)
    command = [
        "sparseclust",
        "run",
        str(config),
        *(["--data-dir", str(data_dir)] if data_dir else []),
    ]
    for path, value in changes.items():
        text = json.dumps(value)
        command += (
            [f"--{path}", text] if path in ("replicates", "seed") else ["--set", f"{path}={text}"]
        )
    options = [*["--quick"] * quick, *only_options(only)]
    options += ["--shard", shard] if shard else []
    options += ["--out", str(out)] if out != Path("results") else []
    chosen = {**study.config.quick.only, **only} if quick else only
    share = None if shard is None else parse_shard(shard)
    redone = {unit.name for unit in study.select({"method": redo}, "--redo")} if redo else set()
    run = Run(study, out, command, options, chosen, timeout, fresh, share, sorted(redone), keep_old)
    if left_out := redone - {unit.name for unit in run.units()}:
        raise InputError(
            f"--redo names {listing(sorted(left_out))}, which this run does not select"
        )
    return run
