"""LaTeX: a whole article, or one table, figure or paragraph to `\\input` into someone's paper.

A table needs only the package booktabs, and a figure only graphicx. pdflatex compiles them with its
base fonts.
"""

import math
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from sparseclust_cli.rendering import document as doc
from sparseclust_cli.rendering.columns import Fitted, fit_to_width, length
from sparseclust_cli.rendering.formulas import symbol

SUFFIX = ".tex"
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{array,booktabs,graphicx,longtable}
\setlength{\parindent}{0pt}\setlength{\parskip}{1ex}\sloppy
\begin{document}
"""
_SPECIAL = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": r"\`{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "\N{EN DASH}": "--",
    "\N{EM DASH}": "---",
    "\N{LEFT SINGLE QUOTATION MARK}": "{`}",
    "\N{RIGHT SINGLE QUOTATION MARK}": "'",
    "\N{LEFT DOUBLE QUOTATION MARK}": "{``}",
    "\N{RIGHT DOUBLE QUOTATION MARK}": "''",
    "\N{SECTION SIGN}": r"\S{}",
    "\N{LATIN SMALL LETTER SHARP S}": r"\ss{}",
    "\N{LATIN SMALL LETTER O WITH STROKE}": r"\o{}",
}
_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u030c": "v",
}
_ACCENTS |= {"\u030a": "r", "\u0327": "c"}
#: A digit is half an em wide, and most text a little less. So the columns are laid out as if in a
#: fixed-width font, with half an em on each side of the gutter.
#: The usual bold is wider than the plain type, and would put a column's digits out of line.
_TABLE_STYLE = (
    r"\footnotesize\setlength{\tabcolsep}{0.5em}\def\textbf#1{{\fontseries{b}\selectfont #1}}"
)
#: In such characters: the text width of the class article at 10 pt, which few journals undercut,
#: and that of our own pages.
_PAPER_WIDTH = 78
_PAGE_WIDTH = 112
_CHARACTERS_AN_INCH = 16.3
#: A tabular cannot break across pages. This many lines leave room for a caption on an article's.
_LINES_A_PAGE = 44
_FORMS = {"strong": r"\textbf{%s}", "alert": r"\textbf{%s}", "code": r"\texttt{%s}"}


def render(blocks: Sequence[doc.Block], folder: Path) -> str:
    """A whole article."""
    body = "\n\n".join(_block(block, folder) for block in blocks)
    return f"{_PREAMBLE}{body}\n\\end{{document}}\n"


def table_fragment(
    grid: doc.Grid, caption: doc.Text, label: str, inches: float | None = None
) -> str:
    """A floating table. One that is too large for a page goes on in further floats of its number.

    `inches` is the width of the text, if that is not an article's.
    """
    width = int(_CHARACTERS_AN_INCH * inches) if inches else _PAPER_WIDTH
    floats: list[list[str]] = []
    room = 0
    for tabular, height in _tabulars(grid, width):
        if height > room:
            floats.append([])
            room = _LINES_A_PAGE
        floats[-1].append(tabular)
        room -= height + 1
    lines = []
    for index, tabulars in enumerate(floats):
        lines.append(r"\begin{table}[htbp]")
        if index:
            lines.append(r"\addtocounter{table}{-1}\caption[]{Continued.}")
        else:
            lines += [f"\\caption{{{text(caption)}}}", f"\\label{{{label}}}"]
        lines.append(rf"\smallskip\centering{_TABLE_STYLE}")
        lines += ["\n\\par\\medskip\n".join(tabulars), r"\end{table}"]
    return "\n".join(lines) + "\n"


def figure_fragment(file_name: str, caption: doc.Text, label: str) -> str:
    """A floating figure, for a picture in the fragment's own folder, wherever that is moved to."""
    lines = [
        r"\begin{figure}[htbp]",
        r"\centering",
        r"\providecommand{\CurrentFilePath}{}",
        r"\edef\picturefolder{\ifx\CurrentFilePath\empty\else\CurrentFilePath/\fi}",
        _no_wider_than_the_text(rf"\includegraphics{{\picturefolder {file_name}}}"),
        f"\\caption{{{text(caption)}}}",
        f"\\label{{{label}}}",
        r"\end{figure}",
    ]
    return "\n".join(lines) + "\n"


def text(given: doc.Text) -> str:
    """Text as it reads, with its styles and any typeset formulas."""
    return "".join(_literal(p) if isinstance(p, str) else _span(p) for p in doc.spans(given))


def _span(span: doc.Span) -> str:
    if span.style == "break":
        return r"\newline "
    body = "".join(
        _literal(piece) if isinstance(piece, str) else f"${piece.latex().rstrip()}$"
        for piece in doc.pieces(span)
    )
    # A line should not break between a symbol and its value.
    return _FORMS.get(span.style, "%s") % body.replace("$ = ", "$~=~")


def _literal(text: str) -> str:
    return "".join(map(_character, doc.one_line(text).replace("--", "-\0-"))).replace("\0", "{}")


def _character(character: str) -> str:
    if character in _SPECIAL or character.isascii():
        return _SPECIAL.get(character, character)
    if sign := symbol(character):
        return f"${sign}$"
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"  # The base fonts have no such letter.


def _block(block: doc.Block, folder: Path) -> str:
    match block:
        case doc.Heading(title, level):
            command = ("section", "subsection", "subsubsection")[level - 1]
            return f"\\{command}*{{{text(title)}}}"
        case doc.Paragraph(words):
            return text(words)
        case doc.Bullets(items):
            lines = "".join(f"\\item {text(item)}\n" for item in items)
            return f"\\begin{{itemize}}\n{lines}\\end{{itemize}}"
        case doc.Grid() if block.n_labels == len(block.header):
            return _prose_table(block)
        case doc.Grid():
            tabulars = (tabular for tabular, _ in _tabulars(block, _PAGE_WIDTH))
            return "\n\n".join(f"{{{_TABLE_STYLE}\n{tabular}}}" for tabular in tabulars)
        case doc.Picture(path, _, _, width):
            # The base packages cannot read SVG, and a PNG is always drawn beside it.
            file = path.with_suffix(".png") if path.suffix == ".svg" else path
            across = f"{min(width, 6.9):g}in" if width else r"\linewidth"
            size = rf"width={across},height=0.85\textheight,keepaspectratio"
            return f"\\includegraphics[{size}]{{{file.relative_to(folder).as_posix()}}}"
        case doc.Command(command):
            return f"{{\\raggedright\\texttt{{{_literal(command)}}}\\par}}"


def _no_wider_than_the_text(box: str) -> str:
    return rf"\resizebox{{\ifdim\width>\linewidth\linewidth\else\width\fi}}{{!}}{{{box}}}"


def _tabulars(grid: doc.Grid, width: int) -> Iterator[tuple[str, int]]:
    """Parts of a table of numbers that each fit a page, and the lines that each takes."""
    for part in fit_to_width(grid, width, _as_wide_as):
        heights = [_height(row, part.widths) for row in part.grid.rows]
        # The header, its groups and the rules take up to this many lines.
        frame = 4
        for rows in _pages(heights, part.grid.breaks, _LINES_A_PAGE - frame):
            page = replace(
                part.grid,
                rows=part.grid.rows[rows.start : rows.stop],
                breaks=[start - rows.start for start in part.grid.breaks if start in rows[1:]],
            )
            yield _tabular(Fitted(page, part.widths)), frame + sum(heights[i] for i in rows)


def _as_wide_as(cell: doc.Text) -> str:
    """The cell in as many characters as it takes digits: points are narrow, and signs wide."""
    without_points = re.sub(r"(?<=\d)\.(?=\d)", "", doc.plain(cell))
    return re.sub(r"[-+](?=\d)", "--", without_points)


def _height(row: Sequence[doc.Text], widths: list[int]) -> int:
    return (
        max(math.ceil(length(_as_wide_as(cell)) / max(w, 1)) for cell, w in zip(row, widths)) or 1
    )


def _pages(heights: list[int], breaks: Collection[int], most: int) -> Iterator[range]:
    """Runs of rows of at most that many lines, which end with a block of rows where they can."""
    start = 0
    while start < len(heights):
        stop = start + 1
        while stop < len(heights) and sum(heights[start : stop + 1]) <= most:
            stop += 1
        if stop < len(heights):
            stop = max((row for row in breaks if start < row <= stop), default=stop)
        yield range(start, stop)
        start = stop


def _tabular(part: Fitted) -> str:
    grid = part.grid
    sides = ["l" if index < grid.n_labels else "r" for index in range(len(grid.header))]
    lines = [f"\\begin{{tabular}}{{@{{}}{''.join(sides)}@{{}}}}", r"\toprule"]
    if grid.groups:
        lines += _group_lines(part)
    header = (_cell(*column, "b") for column in zip(grid.header, part.widths, sides))
    lines += [" & ".join(header) + r" \\", r"\midrule"]
    for index, row in enumerate(grid.rows):
        if index in grid.breaks:
            lines.append(r"\addlinespace")
        cells = [_cell(*column, "t") for column in zip(row, part.widths, sides)]
        cells[grid.n_labels :] = map(_with_minus_signs, cells[grid.n_labels :])
        lines.append(" & ".join(cells) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}"])


def _group_lines(part: Fitted) -> list[str]:
    headings = [""] * part.grid.n_labels
    rules = ""
    start = part.grid.n_labels
    for heading, size in part.grid.groups:
        width = sum(part.widths[start : start + size]) + 2 * (size - 1)
        headings.append(f"\\multicolumn{{{size}}}{{c}}{{{_cell(heading, width, 'c', 'b')}}}")
        if doc.plain(heading):
            rules += f"\\cmidrule(l){{{start + 1}-{start + size}}}"
        start += size
    return [" & ".join(headings) + r" \\", rules]


def _cell(cell: doc.Text, width: int, side: str, anchor: str) -> str:
    """A cell, in a box that wraps it if it is longer than its column's width in characters."""
    if length(_as_wide_as(cell)) <= width:
        return text(cell)
    ragged = {"l": r"\raggedright", "c": r"\centering", "r": r"\raggedleft"}[side]
    return f"\\parbox[{anchor}]{{{width / 2:g}em}}{{{ragged}\\strut {text(cell)}\\strut}}"


def _with_minus_signs(cell: str) -> str:
    """In text, LaTeX would print the sign of a negative number as a hyphen."""
    return re.sub(r"(^|[{( ])-(?=\d+(\.\d+)?([ ,)}]|$))", r"\1\\ensuremath{-}", cell)


def _prose_table(grid: doc.Grid) -> str:
    """A table of prose wraps its cells, with widths in step with their text."""
    columns = zip(grid.header, *grid.rows)
    lengths = [max(len(doc.plain(cell)) for cell in column) for column in columns]
    # Beyond some length a column wraps anyway, and a short one needs room for its margins.
    shares = [min(size, 45) + 5 for size in lengths]
    ragged = r">{\raggedright\arraybackslash}"
    layout = "".join(
        rf"{ragged}p{{\dimexpr{share / sum(shares):.3f}\linewidth-2\tabcolsep}}" for share in shares
    )
    head, *body = (" & ".join(map(text, row)) + r" \\" for row in (grid.header, *grid.rows))
    lines = [f"{{\\small\\begin{{longtable}}{{{layout}}}", r"\toprule", head, r"\midrule", *body]
    return "\n".join([*lines, r"\bottomrule", r"\end{longtable}}"])
