"""Terminal output. Users' text is never read as markup or as escape codes."""

import re
from collections.abc import Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from sparseclust_cli.rendering.document import Grid, plain

out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def say(text: str = "", style: str | None = None) -> None:
    out.print(_safe(text, out), style=style)


def complain(text: str) -> None:
    err.print(_safe(text, err), style="red")


def show_grid(grid: Grid) -> None:
    rows = [[plain(cell) for cell in row] for row in grid.rows]
    show_table(grid.header, rows, grid.n_labels)


def show_table(header: Sequence[str], rows: Sequence[Sequence[str]], n_labels: int) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, name in enumerate(header):
        justify = "left" if index < n_labels else "right"
        table.add_column(Text(_safe(name, out)), justify=justify, overflow="fold")  # type: ignore[arg-type]
    for row in rows:
        table.add_row(*(Text(_safe(cell, out)) for cell in row))
    console = out if out.is_terminal else Console(width=160)
    console.print(table, soft_wrap=False)


def _safe(text: str, console: Console) -> str:
    shown = re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", " ", text)
    return shown.encode(console.encoding, errors="backslashreplace").decode(console.encoding)
