"""A LaTeX article with booktabs tables, which pdflatex compiles with its base packages."""

import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path

from sparseclust_cli.rendering import document as doc
from sparseclust_cli.rendering.latex_math import formula, symbol

SUFFIX = ".tex"
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{array,booktabs,graphicx,longtable}
\setlength{\parindent}{0pt}\setlength{\parskip}{1ex}\sloppy
\newcommand{\fitwidth}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{#1}}
\newcommand{\lines}[1]{\begin{tabular}[t]{@{}r@{}}#1\end{tabular}}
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
#: Text opts in to mathematics with these brackets. Dollar signs stay text, since prices have them.
_FORMULA = re.compile(r"(\\\(.{1,200}?\\\))")
#: A table of numbers is cut after this many printed lines, since it cannot break across pages.
_LINES_A_PAGE = 44


def render(blocks: Sequence[doc.Block], folder: Path) -> str:
    return (
        _PREAMBLE + "\n\n".join(_block(block, folder) for block in blocks) + "\n\\end{document}\n"
    )


def escape(text: str) -> str:
    """Text as it reads, but for simple formulas between backslashed round brackets."""
    parts = enumerate(_FORMULA.split(doc.one_line(text)))
    return "".join((i % 2 and formula(part[2:-2])) or _literal(part) for i, part in parts)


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
        case doc.Heading(text, level):
            return f"\\{'sub' * (level - 1)}section*{{{escape(text)}}}"
        case doc.Paragraph(text):
            return _text(text)
        case doc.Bullets(items):
            lines = "".join(f"\\item {_text(item)}\n" for item in items)
            return f"\\begin{{itemize}}\n{lines}\\end{{itemize}}"
        case doc.Grid():
            return _words(block) if block.n_labels == len(block.header) else _numbers(block)
        case doc.Picture(path):
            size = r"width=\linewidth,height=0.6\textheight,keepaspectratio"
            return f"\\includegraphics[{size}]{{{path.relative_to(folder).as_posix()}}}"
        case doc.Command(text):
            return f"{{\\raggedright\\texttt{{{_literal(text)}}}\\par}}"


def _numbers(grid: doc.Grid) -> str:
    columns = "l" * grid.n_labels + "r" * (len(grid.header) - grid.n_labels)
    height = max((doc.plain(cell).count("\n") + 1 for row in grid.rows for cell in row), default=1)
    step = _LINES_A_PAGE // height
    pages = (grid.rows[start : start + step] for start in range(0, len(grid.rows), step))
    return "\n\n".join(
        f"\\fitwidth{{\\small{_tabular('tabular', columns, grid.header, rows)}}}" for rows in pages
    )


def _words(grid: doc.Grid) -> str:
    """A table of prose wraps its cells, with widths in step with their text."""
    lengths = [
        max(len(doc.plain(cell)) for cell in column) for column in zip(grid.header, *grid.rows)
    ]
    shares = [min(length, 45) + 5 for length in lengths]
    columns = "".join(
        f">{{\\raggedright\\arraybackslash}}p{{\\dimexpr{share / sum(shares):.3f}\\linewidth-2\\tabcolsep}}"
        for share in shares
    )
    return f"{{\\small{_tabular('longtable', columns, grid.header, grid.rows)}}}"


def _tabular(
    kind: str, columns: str, header: Sequence[str], rows: Sequence[Sequence[doc.Text]]
) -> str:
    head, *body = (" & ".join(map(_cell, row)) + " \\\\" for row in (header, *rows))
    lines = [
        f"\\begin{{{kind}}}{{{columns}}}",
        "\\toprule",
        head,
        "\\midrule",
        *body,
        "\\bottomrule",
    ]
    return "\n".join([*lines, f"\\end{{{kind}}}"])


def _cell(text: doc.Text) -> str:
    return f"\\lines{{{_text(text)}}}" if doc.BREAK in doc.spans(text) else _text(text)


def _text(text: doc.Text) -> str:
    forms = {"strong": "\\textbf{{{}}}", "code": "\\texttt{{{}}}", "break": "\\\\"}
    return "".join(
        escape(part)
        if isinstance(part, str)
        else forms.get(part.style, "{}").format(escape(part.text))
        for part in doc.spans(text)
    )
