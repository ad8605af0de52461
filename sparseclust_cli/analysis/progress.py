"""How an analysis tells of its work. By itself it says nothing; the command line overrides this."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager


class Progress:
    def say(self, sentence: str) -> None:
        """Something that was read, assumed or done."""

    def caution(self, sentence: str) -> None:
        """Something that the user should know before the fit starts."""

    def labels_saved(self) -> None:
        """From now on, an interruption leaves the labels on disk."""

    @contextmanager
    def step(self, title: str, total: int | None = None) -> Iterator[Callable[[], None]]:
        """A step that may be long. If it has `total` parts, call what this yields after each."""
        yield lambda: None
