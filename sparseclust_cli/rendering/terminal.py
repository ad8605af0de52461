"""Blocks as lines for a terminal or a log. No line is too wide, and no word or number is broken.

Colour only repeats what the characters say, so that a log loses nothing.
"""

import re
import shlex
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sparseclust_cli.rendering import document as doc
from sparseclust_cli.rendering.columns import GUTTER, Fitted, fit_to_width, length

_STYLES = {"strong": "bold", "alert": "bold red", "muted": "dim"}
#: For a terminal whose encoding lacks them.
_IN_ASCII = {
    "\N{CHECK MARK}": "ok",
    "\N{BALLOT X}": "X",
    "\N{MINUS SIGN}": "-",
    "\N{PLUS-MINUS SIGN}": "+-",
}


class Stretch(NamedTuple):
    """Some characters of a line, and their style as rich names it."""

    text: str
    style: str = ""


Line = list[Stretch]


@dataclass(frozen=True)
class Screen:
    width: int = 80
    encoding: str = "utf-8"
    #: Whether a long command is continued over lines. In a log it is better whole, for grep.
    folds_commands: bool = True

    def lines(self, blocks: Sequence[doc.Block]) -> list[Line]:
        return [line for block in blocks for line in self._block(block)]

    def safe(self, text: str) -> str:
        """Users' text as characters that can be shown, and that are never escape codes."""
        text = re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", " ", text)
        return text if text.isascii() else "".join(map(self._character, text))

    def wrap(self, text: str, first: str = "", later: str = "") -> list[str]:
        """Prose, with these prefixes on its first line and on the others."""
        lines = _wrapped(self.safe(text), self.width - len(first))
        return [(later if index else first) + line for index, line in enumerate(lines)]

    def _character(self, character: str) -> str:
        try:
            character.encode(self.encoding)
        except UnicodeError:
            name = unicodedata.name(character, "")
            if name.startswith("GREEK"):
                return name.split()[-1].lower().replace("lamda", "lambda")
            plain = unicodedata.normalize("NFKC", character)
            escaped = plain.encode("ascii", "backslashreplace").decode()
            return _IN_ASCII.get(character, escaped)
        return character

    def _block(self, block: doc.Block) -> Iterator[Line]:
        match block:
            case doc.Heading(text):
                yield from ([Stretch(line, "bold")] for line in self.wrap(doc.plain(text)))
            case doc.Paragraph(text):
                yield from ([Stretch(line)] for line in self.wrap(doc.plain(text)))
            case doc.Bullets(items, urgent):
                mark, style = ("! ", "yellow") if urgent else ("- ", "")
                for item in items:
                    yield from ([Stretch(x, style)] for x in self.wrap(doc.plain(item), mark, "  "))
            case doc.Grid():
                for index, part in enumerate(fit_to_width(block, self.width, self._spell)):
                    if index:
                        yield []
                    yield from self._table(part)
            case doc.Command(text):
                yield from ([Stretch(line)] for line in self._command(self.safe(text)))

    def _command(self, text: str) -> list[str]:
        """Continued with backslashes, so that it can still be pasted into a shell."""
        if not self.folds_commands or length(text) + 2 <= self.width:
            return [f"  {text}"]
        lines = [" "]
        for word in map(shlex.quote, shlex.split(text)):
            if lines[-1].strip() and length(f"{lines[-1]} {word} \\") > self.width:
                lines[-1] += " \\"
                lines.append("   ")
            lines[-1] += f" {word}"
        return lines

    def _spell(self, text: doc.Text) -> str:
        """A cell's text. Bold is lost in a log, so a star repeats it."""
        star = "* " if _style(text) == _STYLES["strong"] else ""
        return star + self.safe(doc.plain(text))

    def _table(self, part: Fitted) -> Iterator[Line]:
        grid = part.grid
        sides = ["<" if index < grid.n_labels else ">" for index in range(len(grid.header))]
        if grid.groups:
            widths = part.widths[: grid.n_labels]
            headings: list[doc.Text] = [""] * grid.n_labels
            start = grid.n_labels
            for heading, size in grid.groups:
                widths.append(sum(part.widths[start : start + size]) + GUTTER * (size - 1))
                headings.append(heading)
                start += size
            yield from self._row(headings, widths, ["^"] * len(widths), is_header=True)
        yield from self._row(grid.header, part.widths, sides, is_header=True)
        yield [Stretch((" " * GUTTER).join("-" * width for width in part.widths), "dim")]
        for index, row in enumerate(grid.rows):
            if index in grid.breaks:
                yield []
            yield from self._row(row, part.widths, sides)

    def _row(
        self,
        cells: Sequence[doc.Text],
        widths: list[int],
        sides: list[str],
        is_header: bool = False,
    ) -> Iterator[Line]:
        texts = [
            [_cut(line, width) for line in _wrapped(self._spell(cell), width)]
            for cell, width in zip(cells, widths)
        ]
        height = max(map(len, texts))
        for column in texts:
            blank = [""] * (height - len(column))
            column[:] = blank + column if is_header else column + blank
        styles = ["bold" if is_header else _style(cell) for cell in cells]
        for row in zip(*texts):
            padded = map(_padded, row, widths, sides)
            line = [Stretch(text + " " * GUTTER, style) for text, style in zip(padded, styles)]
            while line and not line[-1].text.strip():
                line.pop()
            if line:
                yield [*line[:-1], Stretch(line[-1].text.rstrip(), line[-1].style)]


def _wrapped(text: str, width: int) -> list[str]:
    """Broken only at spaces. A word that is wider than that gets a line to itself."""
    lines = []
    for given in text.split("\n"):
        if length(given) <= width:
            lines.append(given)
            continue
        lines.append("")
        for word in given.split():
            if lines[-1] and length(f"{lines[-1]} {word}") > width:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
    return lines


def _cut(text: str, width: int) -> str:
    if length(text) <= width:
        return text
    while text and length(text) > width - 3:
        text = text[:-1]
    return f"{text}..."[:width]


def _padded(text: str, width: int, side: str) -> str:
    spare = width - length(text)
    left = {"<": 0, "^": spare // 2, ">": spare}[side]
    return " " * left + text + " " * (spare - left)


def _style(cell: doc.Text) -> str:
    styles = (_STYLES.get(part.style) for part in doc.spans(cell) if isinstance(part, doc.Span))
    return next(filter(None, styles), "")
