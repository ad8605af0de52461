"""The `run` and `merge` commands."""

import faulthandler
import shlex
import sys
import traceback
from collections import Counter
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path

from sparseclust_cli.cli import console
from sparseclust_cli.cli.progress import Display
from sparseclust_cli.common.errors import InputError, count
from sparseclust_cli.studies.report import tables
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.results.log import FitLog
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.runner.backends import Backend, open_backend
from sparseclust_cli.studies.runner.run import Run, execute, replay, survey
from sparseclust_cli.studies.runner.shards import merge

_MAX_ROWS_SHOWN = 60


def run_all(runs: list[Run], fail_fast: bool) -> int:
    options = runs[0].options
    for name, n_uses in Counter(run.study.name for run in runs).items():
        if n_uses > 1:
            raise InputError(f"two configs would share the folder '{name}'; give one a `name`")
    display = Display(fail_fast)
    n_failed = 0
    try:
        with ExitStack() as stack:

            @cache  # Workers start only if there is work, and then serve every study.
            def backend() -> Backend:
                return stack.enter_context(
                    closing(open_backend(options.jobs, options.scheduler, options.wait))
                )

            if options.scheduler:
                backend()  # A wrong address is refused before any folder is touched.
            for run in runs:
                results, failed = execute(run, backend, display)
                n_failed += failed
                if not run.shard:
                    _summarize(results, with_table=len(runs) == 1)
    except KeyboardInterrupt:
        console.complain("Interrupted. Finished fits are saved, and the same command resumes.")
        return 130
    if shard := runs[0].shard:
        console.say(
            f"Shard {shard} is done. When all are, give their folders to: sparseclust merge"
        )
    else:
        _suggest_report(Path(options.out))
    if n_failed:
        console.complain(
            f"{count(n_failed, 'fit')} failed, and will be tried again on the next run."
        )
        console.complain(f"To see the traceback of one, run:\n  {display.first_replay}")
    return int(n_failed > 0)


def merge_all(folders: list[Path], out: Path) -> int:
    merged = merge(folders, out, console.say)
    for results in merged:
        console.say(f"{results.manifest.study}: merged {count(len(results.fits), 'fit')}", "bold")
        _summarize(results, with_table=len(merged) == 1)
    _suggest_report(out)
    return int(any(len(Findings(results).failures) for results in merged))


def preview(runs: list[Run]) -> int:
    for run in runs:
        plan, *_ = survey(run, FitLog(run.folder), console.say)
        console.say(f"{run.study.name}: {count(plan.to_run, 'fit')} to run, {plan.reused:,} reused")
    return 0


def replay_one(runs: list[Run], replicate: int) -> int:
    chosen = [(run, unit) for run in runs for unit in run.units]
    if len(chosen) > 1:
        raise InputError(f"--replay redoes one fit, not {len(chosen)}; fix each factor with --only")
    [(run, unit)] = chosen
    if unit.source.absent:
        raise InputError(unit.source.absent)
    faulthandler.enable()  # A crash or a hang then shows where it happened, too.
    if run.options.timeout:
        faulthandler.dump_traceback_later(run.options.timeout, exit=True)
    try:
        scores = replay(run.study, unit, replicate)
    except (Exception, SystemExit):
        traceback.print_exc(file=sys.stderr)
        return 1
    finally:
        faulthandler.cancel_dump_traceback_later()
    for name, value in scores.items():
        console.say(f"{name}: {value!r}")
    return 0


def _suggest_report(out: Path) -> None:
    console.say(f"Next: sparseclust report {shlex.quote(str(out))}")


def _summarize(results: Results, with_table: bool) -> None:
    for table in (
        tables.declared_tables(results)[:1] if with_table and len(results.cells) < 2000 else ()
    ):
        grid = tables.result_table(results, table)
        if grid and len(grid.rows) <= _MAX_ROWS_SHOWN:
            console.say(f"\n{tables.title_of(results, table)}", "bold")
            console.show_grid(grid)
            console.say()
    for sentence in Findings(results).sentences():
        console.say(f"  {sentence}")
