"""The `run`, `merge` and `verify` commands."""

import faulthandler
import sys
import traceback
from collections import Counter
from contextlib import ExitStack, closing
from functools import cache
from pathlib import Path

from sparseclust_cli.cli import console
from sparseclust_cli.cli.progress import Display, describe_plan
from sparseclust_cli.cli.reporting import next_steps
from sparseclust_cli.common.errors import InputError, count
from sparseclust_cli.rendering.document import Block, Bullets, Command, Heading, Paragraph
from sparseclust_cli.studies.report import digest
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.results.log import FitLog
from sparseclust_cli.studies.results.stored import SUMMARY, read_stored, study_folders
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.runner import fitting
from sparseclust_cli.studies.runner.backends import Backend, open_backend
from sparseclust_cli.studies.runner.batch import Fit
from sparseclust_cli.studies.runner.plan import Run
from sparseclust_cli.studies.runner.repeating import in_this_process, verify
from sparseclust_cli.studies.runner.run import execute, survey
from sparseclust_cli.studies.runner.shards import merge

#: What a run may end with. With its opening and a log's lines of progress, it fits forty lines.
_MOST_LINES = 33
_MOST_DIFFERENCES = 10


def run_all(runs: list[Run], fail_fast: bool) -> int:
    options = runs[0].options
    for name, n_uses in Counter(run.study.name for run in runs).items():
        if n_uses > 1:
            raise InputError(f"two configs would share the folder '{name}'; give one a `name`")
    display = Display(fail_fast)
    n_failed = 0
    studies = []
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
                studies.append(Findings(results))
                if len(runs) > 1 and not run.shard:
                    console.say(f"  {digest.one_line(studies[-1])}")
    except KeyboardInterrupt:
        console.complain("Interrupted. Finished fits are saved, and the same command resumes.")
        return 130
    ending: list[Block] = []
    if n_failed:
        retried = "The next run tries the failed fits again. To see the traceback of one, run:"
        ending += [Paragraph(retried), Command(str(display.first_replay))]
    if shard := runs[0].shard:
        done = f"Shard {shard} is done. When all are, give their folders to: sparseclust merge"
        console.show([*ending, Paragraph(done)])
    else:
        _conclude(studies, [*ending, *next_steps(studies, Path(options.out))])
    return 1 if n_failed else 0


def merge_all(folders: list[Path], out: Path) -> int:
    studies = [Findings(results) for results in merge(folders, out, console.say)]
    for findings in studies:
        results = findings.results
        console.say(f"{results.manifest.study}: merged {count(results.n_fits, 'fit')}", "bold")
    _conclude(studies, next_steps(studies, out))
    return 1 if any(len(findings.results.failures) for findings in studies) else 0


def _conclude(studies: list[Findings], ending: list[Block]) -> None:
    screen = console.screen()
    if len(studies) == 1:
        summary = digest.digest(studies[0], screen, _MOST_LINES - len(screen.lines(ending)))
    else:
        summary = [Paragraph(sentence) for sentence in digest.totals(studies)]
    console.show([Paragraph(""), *summary, *ending])


def preview(runs: list[Run]) -> int:
    for run in runs:
        plan = survey(run, FitLog(run.folder), console.say).plan
        console.say(f"{run.study.name}: {describe_plan(plan)}")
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
        with in_this_process(run.study.plugins, Fit(unit, replicate)):
            data = fitting.draw(unit.source, unit.seed, replicate)
            scores = fitting.score(unit, replicate, data, fitting.fit(unit, replicate, data))
    except (Exception, SystemExit):
        traceback.print_exc(file=sys.stderr)
        return 1
    finally:
        faulthandler.cancel_dump_traceback_later()
    for score in scores:
        if score.value is not None:
            name = f"{score.metric} {score.name}" if score.name else score.metric
            console.say(f"{name}: {score.value!r}")
    return 0


def verify_all(
    folder: Path, n_fits: int, jobs: int | None, data_dir: Path | None, timeout: float | None
) -> int:
    status = 0
    with closing(open_backend(jobs, scheduler=None)) as backend:
        for path in study_folders(folder):
            results = Results.of(read_stored(path))
            found = verify(results, backend, n_fits=n_fits, data_dir=data_dir, timeout=timeout)
            outcome = f"all {count(found.n_values, 'value')} agree"
            if found.differences:
                outcome = f"{len(found.differences):,} of {count(found.n_values, 'value')} differ"
                status = 1
            n_sound = int((results.fits["status"] == "ok").sum())
            noun = "fit" if n_sound == len(results.fits) else "successful fit"
            repeated = f"repeated {found.n_fits:,} of {count(n_sound, noun)}"
            blocks: list[Block] = [Heading(f"{results.manifest.study}: {repeated}, and {outcome}.")]
            shown = found.differences[:_MOST_DIFFERENCES]
            if len(shown) < len(found.differences):
                shown.append(f"and {len(found.differences) - len(shown):,} more")
            if not found.summary_agrees:
                shown.append(
                    f"But {path / SUMMARY} does not have the means of the stored replicates."
                )
                status = 1
            blocks.append(Bullets(shown, urgent=True))
            if found.circumstances:
                blocks += [Paragraph("Since the fits were made:"), Bullets(found.circumstances)]
            else:
                blocks.append(
                    Paragraph("The files, the versions and the kind of machine are the same.")
                )
            console.show(blocks)
    return status
