"""Show a run: a bar on a terminal, and plain lines in a log."""

import time

from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

from sparseclust_cli.cli import console
from sparseclust_cli.common.errors import RunError, count
from sparseclust_cli.rendering.document import Command, Paragraph
from sparseclust_cli.studies.report.wording import duration
from sparseclust_cli.studies.runner.batch import Fit
from sparseclust_cli.studies.runner.plan import Plan
from sparseclust_cli.studies.runner.run import Watcher

#: In a log, the first line of progress comes after this many seconds. The waits then double, up to
#: the longest, so that a long run does not bury its summary.
_FIRST_WAIT = 15
_LONGEST_WAIT = 600
#: Of each method. The summary counts them all.
_FAILURES_SHOWN = 3


def describe_plan(plan: Plan) -> str:
    text = f"{count(plan.to_run, 'fit')} to run, {plan.reused:,} reused"
    if plan.to_score:
        text += f", {len(plan.to_score):,} of them to score again"
    if plan.may_grow:
        text += "; until_se may add more"
    return text


class Display(Watcher):
    def __init__(self, fail_fast: bool) -> None:
        self.first_replay: str | None = None
        self._fail_fast = fail_fast
        self._bar: Progress | None = None
        self._failures: dict[str, int] = {}

    def notice(self, text: str) -> None:
        console.say(text, "yellow")

    def started(self, study: str, plan: Plan) -> None:
        console.say(f"{study}: {describe_plan(plan)}", "bold")
        self._study = study
        self._total = plan.n_tasks
        self._done = 0
        self._failures = {}
        self._started = self._last_line = time.monotonic()
        self._wait = _FIRST_WAIT
        if console.out.is_terminal and plan.n_tasks:
            columns = BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TimeRemainingColumn()
            self._bar = Progress(
                *columns,
                TextColumn("left"),
                console=console.out,
                refresh_per_second=4,
                speed_estimate_period=120,
            )
            self._task = self._bar.add_task("", total=plan.n_tasks)
            self._bar.start()

    def extended(self, n_tasks: int) -> None:
        self._total += n_tasks
        if self._bar:
            self._bar.update(self._task, total=self._total)

    def advanced(self, n_fits: int) -> None:
        self._done += n_fits
        now = time.monotonic()
        if self._bar:
            self._bar.advance(self._task, n_fits)
        elif n_fits and now - self._last_line > self._wait:
            left = (now - self._started) * (self._total - self._done) / self._done
            console.say(
                f"{self._study}: {self._done:,} of {self._total:,} fits, about {duration(max(left, 1))} left"
            )
            self._last_line = now
            self._wait = min(2 * self._wait, _LONGEST_WAIT)

    def failed(self, fit: Fit, error: str, replay: str) -> None:
        name = fit.unit.name
        self._failures[name] = seen = self._failures.get(name, 0) + 1
        if seen <= _FAILURES_SHOWN:
            console.say(f"failed: {fit.describe()}: {error}", "red")
        elif seen == _FAILURES_SHOWN + 1:
            console.say(f"more fits of {name} are failing; the report will count them", "red")
        self.first_replay = self.first_replay or replay
        if self._fail_fast:
            console.show([Paragraph("To see its traceback, run:"), Command(replay)])
            raise RunError("stopped at the first failed fit")

    def stopped(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None
