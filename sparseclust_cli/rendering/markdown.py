"""GitHub-flavoured Markdown."""

import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import quote

from sparseclust_cli.rendering import document as doc

SUFFIX = ".md"
_ENTITIES = {"<": "&lt;", ">": "&gt;", "&": "&amp;"}
# An underscore inside a word is no markup, and names such as sas_gs stay readable in the source.
_MARKUP = re.compile(r"[\\`*\[\]|$~#<>&]|(?<![^\W_])_|_(?![^\W_])|(?<=\w):(?=//)|(?<=www)\.")


def render(blocks: Sequence[doc.Block], folder: Path) -> str:
    return "\n\n".join(_block(block, folder) for block in blocks) + "\n"


def escape(text: str) -> str:
    return _MARKUP.sub(lambda found: _ENTITIES.get(found[0], "\\" + found[0]), doc.one_line(text))


def _block(block: doc.Block, folder: Path) -> str:
    match block:
        case doc.Heading(text, level):
            return f"{'#' * level} {_text(text)}"
        case doc.Paragraph(text):
            return _line(text)
        case doc.Bullets(items):
            return "\n".join(f"- {_line(item)}" for item in items)
        case doc.Grid(header, rows, n_labels):
            rule = [":--" if index < n_labels else "--:" for index in range(len(header))]
            lines = [map(_text, block.flat_header()), rule, *(map(_text, row) for row in rows)]
            return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
        case doc.Picture(path, description):
            link = f"[{escape(description)}]({quote(path.relative_to(folder).as_posix())})"
            return link if path.suffix == ".pdf" else f"!{link}"  # No viewer shows a PDF inline.
        case doc.Command(text):
            fence = "`" * max([2, *map(len, re.findall("`+", text))]) + "`"
            return f"{fence}sh\n{text}\n{fence}"


def _line(text: doc.Text) -> str:
    """Text that starts a line, where it could be taken for a list or a rule."""
    return re.sub(r"^(\d*)([-+=]|(?<=\d)[.)](?= |$))", r"\1\\\2", _text(text).strip())


def _text(text: doc.Text) -> str:
    return "".join(
        escape(part) if isinstance(part, str) else _span(part) for part in doc.spans(text)
    )


def _span(span: doc.Span) -> str:
    text = escape(doc.plain(span))
    match span.style:
        case "strong" | "alert":
            return f"**{text}**"
        case "code" if re.fullmatch(r"[\w ./=-]+", span.text):
            return f"`{span.text}`"
        case "link":
            return f"[{text}]({quote(span.target)})"
        case "break":
            return "<br>"
    return text
