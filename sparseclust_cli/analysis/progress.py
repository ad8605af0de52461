"""What surrounds the steps of `fit`: telling of progress, holding the folder, and saving early."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from sparseclust_cli.analysis.findings import ClusterFindings
from sparseclust_cli.analysis.options import FitOptions
from sparseclust_cli.analysis.preparation import PreparedData
from sparseclust_cli.analysis.reading import input_files
from sparseclust_cli.analysis.report import outputs
from sparseclust_cli.analysis.report.folder import OutputFolder
from sparseclust_cli.analysis.report.sentences import what_was_read
from sparseclust_cli.common.spelling import option

#: A fit that is likely to take more seconds than this says so first.
_LONG_SECONDS = 30


class Progress:
    """Hears how an analysis goes. It says nothing itself: override the methods that you need.

    Examples
    --------
    >>> import numpy as np
    >>> from sparseclust_cli import Progress, analyse
    >>> class Printer(Progress):
    ...     def say(self, sentence):
    ...         print(sentence)
    >>> X = np.random.default_rng(0).normal(size=(30, 4))
    >>> result = analyse(X, 2, method="kmeans", resamples=0, progress=Printer())
    Read 30 samples and 4 features.
    There is no header, so columns are named by their position.
    """

    def say(self, sentence: str) -> None:
        """Hear of something that was read, assumed or done."""

    def caution(self, sentence: str) -> None:
        """Hear of something that the user should know before the fit starts."""

    def labels_saved(self) -> None:
        """Hear that from now on an interruption leaves the labels on disk."""

    @contextmanager
    def step(self, title: str, total: int | None = None) -> Iterator[Callable[[], None]]:
        """Surround a step that may be long. What this yields is called after each of `total` parts."""
        yield lambda: None


@contextmanager
def reproducible(options: FitOptions) -> Iterator[None]:
    """Run steps as `analyse` does: on one numerical thread, without warnings, and with plug-ins.

    More numerical threads would change the last digits, and with them sometimes the clusters.

    Parameters
    ----------
    options : FitOptions
        If its method is a plug-in, any processes that the plug-in starts can import it.
    """
    with (
        threadpool_limits(1),
        warnings.catch_warnings(action="ignore"),
        options.chosen_method.plugins.shared(),
    ):
        yield


@dataclass(frozen=True)
class Supervisor:
    """What `analyse` tells and saves between its steps. None of it changes the result."""

    progress: Progress
    #: Locked for the length of the analysis; None if nothing is to be written.
    folder: OutputFolder | None
    #: Holds the `Progress.step` that is under way.
    _under_way: ExitStack

    def announce(self, prepared: PreparedData) -> None:
        """Say what was read and done, before the long part starts."""
        self._under_way.close()
        table = prepared.raw
        notes = [what_was_read(prepared), *table.notes, *prepared.notes, *prepared.outcome_notes]
        for note in notes:
            if note in table.warnings:
                self.progress.caution(note)
            else:
                self.progress.say(note)
        for caution in (*prepared.cautions, *_slowness(prepared)):
            self.progress.caution(caution)
        self._under_way.enter_context(self.progress.step("Clustering"))

    def save_labels(self, findings: ClusterFindings) -> None:
        """Write the labels before the refits, which may be long enough to interrupt."""
        if self.folder:
            outputs.write_answer(self.folder, findings)
            self.progress.labels_saved()
        self._under_way.close()


@contextmanager
def supervised(
    data: Any, options: FitOptions, out: str | Path | None, progress: Progress | None
) -> Iterator[Supervisor]:
    """Lock any folder, refusing one whose files would be lost, and run reproducibly."""
    progress = progress or Progress()
    with ExitStack() as stack:
        folder = None
        if out is not None:
            inputs = [*input_files(data, options.reading), *options.selection.files]
            folder = stack.enter_context(OutputFolder(Path(out), outputs.FIT_FILES, inputs))
        stack.enter_context(reproducible(options))
        under_way = stack.enter_context(ExitStack())
        under_way.enter_context(progress.step("Reading"))
        yield Supervisor(progress, folder, under_way)


def _slowness(prepared: PreparedData) -> Iterator[str]:
    method = prepared.method
    n_fits = len(method.counts) if method.counts else 1
    seconds = n_fits * method.rough_seconds(*prepared.clustered.X.shape)
    if seconds > _LONG_SECONDS:
        span = f"{seconds:.0f} seconds" if seconds < 120 else f"{seconds / 60:,.0f} minutes"
        yield (
            f"On a table of this size {method.name} is slow: very roughly {span}, and about as "
            f"long for each refit. See {option('resamples')}, or use fewer features or the default method."
        )
