"""A report before it has a format. Every string here is plain text, which each format escapes."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

from sparseclust_cli.rendering import formulas

FIGURE_FORMATS = ("png", "svg", "pdf")


@dataclass(frozen=True)
class Span:
    """Text in a style. "alert" is for what the eye must find, and "verbatim" is never a formula."""

    text: str
    style: Literal["plain", "strong", "alert", "code", "muted", "link", "break", "verbatim"]
    target: str = ""
    #: Whether formulas in the text are typeset. See `with_formulas`.
    typeset: bool = False


BREAK = Span("", "break")
Text = str | Span | Sequence[str | Span]


@dataclass(frozen=True)
class Heading:
    text: Text
    level: int = 2
    anchor: str = ""


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Bullets:
    items: Sequence[Text]
    #: Whether the reader must not miss them.
    urgent: bool = False


@dataclass(frozen=True)
class Grid:
    """A table. The first `n_labels` columns are words, and the rest numbers."""

    header: Sequence[Text]
    rows: Sequence[Sequence[Text]]
    n_labels: int = 1
    #: Headings above the header, each with the number of columns of numbers that it spans.
    groups: Sequence[tuple[Text, int]] = ()
    #: The rows that start a new block.
    breaks: Collection[int] = ()

    def flat_header(self) -> list[Text]:
        """The header with each group's heading put before its first column's."""
        header = list(self.header)
        start = self.n_labels
        for heading, size in self.groups:
            if plain(heading):
                own = spans(header[start])
                header[start] = [*spans(heading), ": ", *own] if plain(own) else heading
            start += size
        return header


class Spot(NamedTuple):
    """A point of a picture that has a name, in shares of its width and height from the top left."""

    x: float
    y: float
    name: str


@dataclass(frozen=True)
class Picture:
    path: Path
    description: str
    #: Named on hovering, in a format that can.
    spots: Sequence[Spot] = ()
    #: In inches, for a figure that was drawn to be printed at one size.
    width: float | None = None


@dataclass(frozen=True)
class Command:
    text: str


Block = Heading | Paragraph | Bullets | Grid | Picture | Command
AnyBlock = TypeVar("AnyBlock", bound=Block)


@dataclass(frozen=True)
class Part:
    """Blocks that a page's script can find by name, to show, hide or replace them."""

    name: str
    blocks: Sequence["Block | Part"] = ()
    #: Only the script shows it, so it is in no format but HTML.
    hidden: bool = False


@dataclass(frozen=True)
class Script:
    """The package's own code and style, and the data, fit for JSON, in which users' text may be."""

    code: str
    style: str
    data: object


def on_paper(blocks: Sequence[Block | Part]) -> list[Block]:
    """What a reader sees without a script."""
    shown: list[Block] = []
    for block in blocks:
        if not isinstance(block, Part):
            shown.append(block)
        elif not block.hidden:
            shown += on_paper(block.blocks)
    return shown


def spans(text: Text) -> Sequence[str | Span]:
    return [text] if isinstance(text, str | Span) else text


def plain(text: Text) -> str:
    """The text without styles, and with any typeset formulas in plain characters."""
    return "".join(map(_plain, spans(text)))


def _plain(part: str | Span) -> str:
    if isinstance(part, str):
        return part
    if part.style == "break":
        return "\n"
    return formulas.in_unicode(part.text) if part.typeset else part.text


def pieces(span: Span) -> list[str | formulas.Formula]:
    """A span's plain stretches and its formulas, in order."""
    return formulas.split(one_line(span.text)) if span.typeset else [span.text]


def typeset(text: Text) -> Text:
    """The text, marked so that every format typesets its formulas."""
    parts = (Span(part, "plain") if isinstance(part, str) else part for part in spans(text))
    return [replace(part, typeset=part.style not in ("code", "verbatim")) for part in parts]


def with_formulas(block: AnyBlock) -> AnyBlock:
    """The block with its formulas typeset. That suits a config's text, but not names from data."""
    changes: dict[str, Any] = {}
    match block:
        case Heading(text) | Paragraph(text):
            changes["text"] = typeset(text)
        case Bullets(items):
            changes["items"] = [typeset(item) for item in items]
        case Grid(header, rows, _, groups):
            changes["header"] = [typeset(cell) for cell in header]
            changes["rows"] = [[typeset(cell) for cell in row] for row in rows]
            changes["groups"] = [(typeset(heading), size) for heading, size in groups]
        case Picture(_, description):
            changes["description"] = formulas.in_unicode(description)
    return replace(block, **changes)


def one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def paragraphs(text: str) -> list[Block]:
    # YAML's folded style leaves one line break of a blank line, so one between sentences counts too.
    parts = re.split(r"\n\n|(?<=\.)\n(?=[A-Z])", text)
    return [Paragraph(" ".join(part.split())) for part in parts if part.strip()]
