"""The `fit` and `predict` commands."""

import shlex
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer
from rich import progress as bars

from sparseclust_cli.analysis.model import FILE
from sparseclust_cli.analysis.pipeline import analyse
from sparseclust_cli.analysis.prediction import predict
from sparseclust_cli.analysis.progress import Progress
from sparseclust_cli.analysis.reading import input_files
from sparseclust_cli.analysis.report import outputs
from sparseclust_cli.analysis.report.folder import OutputFolder
from sparseclust_cli.analysis.report.sentences import (
    ONE_LEVEL_ONLY,
    how_it_was_found,
    survival_sentence,
)
from sparseclust_cli.cli import console
from sparseclust_cli.cli.options import assignments
from sparseclust_cli.common.errors import InputError


class Terminal(Progress):
    """Sentences as they come, and on a terminal a bar for the step at hand."""

    def __init__(self) -> None:
        self.has_labels = False

    def labels_saved(self) -> None:
        self.has_labels = True

    def say(self, sentence: str) -> None:
        console.say(sentence)

    def caution(self, sentence: str) -> None:
        console.say(f"Caution: {sentence}", "yellow")

    @contextmanager
    def step(self, title: str, total: int | None = None) -> Iterator[Callable[[], None]]:
        counted = [bars.MofNCompleteColumn()] if total else []
        columns = bars.TextColumn(title), bars.BarColumn(), *counted, bars.TimeElapsedColumn()
        hidden = not console.out.is_terminal
        with bars.Progress(*columns, console=console.out, transient=True, disable=hidden) as bar:
            task = bar.add_task("", total=total)
            yield lambda: bar.advance(task)


def fit_file(file: Path, out: Path, params: list[str] | None, **options: Any) -> None:
    """Run `analyse` with these options, and print what it found."""
    terminal = Terminal()
    options["params"] = assignments(params, "--param")
    try:
        analysis = analyse(file, out=out, progress=terminal, command=_command(), **options)
    except KeyboardInterrupt:
        kept = f" The labels are in {out / outputs.LABELS}." if terminal.has_labels else ""
        console.complain(f"Interrupted.{kept}")
        raise typer.Exit(130) from None
    for sentence in analysis.sentences():
        console.say(sentence, "bold")
    for sentence in how_it_was_found(analysis):
        terminal.say(sentence)
    for sentence in survival_sentence(analysis):
        terminal.say(f"{sentence} {ONE_LEVEL_ONLY}")
    for sentence in analysis.fit_cautions:
        terminal.caution(sentence)
    tables = [outputs.LABELS, outputs.MARKERS]
    tables += [name for name in (outputs.ASSOCIATIONS, outputs.ENRICHMENT) if (out / name).exists()]
    console.say(
        f"Wrote {out / outputs.PAGE} and {outputs.REPORT}, with {', '.join(tables)} and "
        f"{outputs.FEATURES} beside them."
    )


def predict_file(
    folder: Path, file: Path, out: Path, max_missing: float, reading: dict[str, Any]
) -> None:
    terminal = Terminal()
    if (out / FILE).exists():
        raise InputError(f"--out {out} holds a fit, whose labels would be lost; pass another --out")
    with OutputFolder(out, outputs.PREDICT_FILES, input_files(file, reading)) as target:
        with terminal.step("Placing"):
            prediction = predict(folder, file, max_missing=max_missing, **reading)
        with target.replacing() as staging:
            outputs.write_table(staging / outputs.LABELS, prediction.labels)
    for note in prediction.notes:
        if note not in prediction.cautions:
            terminal.say(note)
    for caution in prediction.cautions:
        terminal.caution(caution)
    console.say(f"Wrote {out / outputs.LABELS}.")


def _command() -> str:
    """The command as typed, but without --out and --jobs, which must not change what the report says."""
    words = sys.argv[1:]
    hidden = ("--out", "--jobs")
    pairs = zip(["", *words], words)
    kept = [word for before, word in pairs if before not in hidden and not word.startswith(hidden)]
    return shlex.join(["sparseclust", *kept])
