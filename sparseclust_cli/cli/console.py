"""Terminal output. Users' text is never read as markup or as escape codes."""

import os
from collections.abc import Sequence

from rich.console import Console
from rich.text import Text

from sparseclust_cli.rendering.document import Block
from sparseclust_cli.rendering.terminal import Screen

#: Tables and summaries in a log are as wide as the terminal that is most likely to show it.
_LOG_WIDTH = 80

out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def screen(console: Console = out) -> Screen:
    width = _known_width(console)
    return Screen(width or _LOG_WIDTH, console.encoding, folds_commands=width is not None)


def say(text: str = "", style: str | None = None) -> None:
    _message(out, text, style)


def complain(text: str) -> None:
    _message(err, text, "red")


def show(blocks: Sequence[Block], console: Console = out) -> None:
    for line in screen(console).lines(blocks):
        console.print(Text.assemble(*line))


def _message(console: Console, text: str, style: str | None) -> None:
    """Wrapped between words on a terminal. In a log it stays one line, which grep can find."""
    shown = screen(console)
    lines = shown.wrap(text) if _known_width(console) else [shown.safe(text)]
    console.print("\n".join(lines), style=style)


def _known_width(console: Console) -> int | None:
    if os.environ.get("COLUMNS", "").isdigit():
        return int(os.environ["COLUMNS"]) or None
    return console.width if console.is_terminal else None
