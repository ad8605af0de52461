"""One self-contained page, with its pictures and any script inline."""

import json
from base64 import b64encode
from collections.abc import Sequence
from html import escape
from pathlib import Path

from sparseclust_cli.rendering import document as doc

SUFFIX = ".html"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
       max-width: 68rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; } h1:not(:first-child) { border-top: 3px solid; margin-top: 4rem; padding-top: 1rem; }
h2 { font-size: 1.25rem; margin-top: 2rem; } h3 { font-size: 1.05rem; }
p, li { max-width: 50rem; } a { color: #005a9c; } img { max-width: 100%; }
.scroll { overflow-x: auto; } .muted { color: #5c5c5c; }
table { border-collapse: collapse; border-block: 2px solid; margin: 1rem 0;
        font-size: .875rem; font-variant-numeric: tabular-nums; }
th, td { padding: .3rem .7rem; text-align: left; vertical-align: top; }
thead th { border-bottom: 1px solid; vertical-align: bottom; } tbody tr:nth-child(even) { background: #f5f5f5; }
.number { text-align: right; } td.number { white-space: nowrap; }
pre { background: #f5f5f5; padding: .7rem; overflow-x: auto; white-space: pre-wrap; }
.urgent { background: #fff4e0; border-left: 4px solid #d55e00; padding: .7rem 1rem .7rem 2rem; max-width: 48rem; }
.map { position: relative; width: fit-content; } .map img { display: block; }
.map i { position: absolute; width: 12px; height: 12px; margin: -6px; border-radius: 50%; }
.map i:hover { outline: 2px solid; z-index: 1; }
.map i:hover::after { content: attr(title); position: absolute; left: 16px; top: -1.6em; padding: 0 .4em;
        background: #1a1a1a; color: #fff; font: 14px/1.6 system-ui, sans-serif;
        white-space: pre; pointer-events: none; }
"""
#: For pages whose tables have groups of columns, blocks of rows and alerts.
RESULTS_STYLE = """
.alert { color: #a33500; background: #ffe9d6; padding: .1rem .2rem; margin: 0 -.2rem; }
th.group { text-align: center; border-inline: .5rem solid #fff; } tbody + tbody { border-top: 1px solid #999; }
sub, sup { line-height: 0; }
"""
_TAGS = {
    "strong": "<strong>{}</strong>",
    "alert": '<strong class="alert">{}</strong>',
    "code": "<code>{}</code>",
    "muted": '<span class="muted">{}</span>',
    "break": "<br>",
}


#: The browser itself then refuses to fetch anything.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'"


def render(
    blocks: Sequence[doc.Block | doc.Part],
    folder: Path,
    script: doc.Script | None = None,
    more_style: str = "",
) -> str:
    title = next(doc.plain(block.text) for block in blocks if isinstance(block, doc.Heading))
    head = f"<style>{_STYLE}{more_style}</style>"
    body = "\n".join(map(_block, blocks))
    if script:
        # Without a "<", no name can close the element or open a comment in it.
        data = json.dumps(script.data, separators=(",", ":"), allow_nan=False).replace(
            "<", "\\u003c"
        )
        head += f'\n<style>{script.style}</style>\n<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        body += f'\n<script type="application/json" id="data">{data}</script>'
        body += f'\n<script type="module">\n{script.code}</script>'
    return (
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title>\n{head}\n<body>\n{body}\n</body>\n</html>\n"
    )


def _block(block: doc.Block | doc.Part) -> str:
    match block:
        case doc.Part(name, blocks, hidden):
            inner = "\n".join(map(_block, blocks))
            state = " hidden" if hidden else ""
            return f'<div data-part="{escape(name)}"{state}>{inner}</div>'
        case doc.Heading(text, level, anchor):
            mark = f' id="{escape(anchor)}"' if anchor else ""
            return f"<h{level}{mark}>{_text(text)}</h{level}>"
        case doc.Paragraph(text):
            return f"<p>{_text(text)}</p>"
        case doc.Bullets(items, urgent):
            opening = '<ul class="urgent">' if urgent else "<ul>"
            return opening + "".join(f"<li>{_text(item)}</li>" for item in items) + "</ul>"
        case doc.Grid():
            return f'<div class="scroll">{_table(block)}</div>'
        case doc.Picture(path, description, spots, width):
            data = b64encode(path.with_suffix(".png").read_bytes()).decode()
            # A figure for print is enlarged until its type is about as large as the tables'.
            size = f' width="{round(125 * width)}"' if width else ""
            image = f'<img alt="{escape(description)}"{size} src="data:image/png;base64,{data}">'
            return f'<div class="map">{image}{"".join(map(_spot, spots))}</div>' if spots else image
        case doc.Command(text):
            return f"<pre>{escape(text)}</pre>"


def _spot(spot: doc.Spot) -> str:
    """The style sheet shows the name, so it is never read as anything but text."""
    place = f"left:{spot.x:.2%};top:{spot.y:.2%}"
    return f'<i style="{place}" title="{escape(spot.name)}"></i>'


def _table(grid: doc.Grid) -> str:
    head = _row(grid.header, "th", grid.n_labels)
    if grid.groups:
        corner = f'<td colspan="{grid.n_labels}"></td>' if grid.n_labels else ""
        headings = (
            f'<th class="group" colspan="{size}">{_text(text)}</th>' for text, size in grid.groups
        )
        head = f"<tr>{corner}{''.join(headings)}</tr>{head}"
    rows = [_row(row, "td", grid.n_labels) for row in grid.rows]
    for index in grid.breaks:
        rows[index] = f"</tbody><tbody>{rows[index]}"
    body = "\n".join(rows)
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"


def _row(cells: Sequence[doc.Text], tag: str, n_labels: int) -> str:
    kinds = ("" if index < n_labels else ' class="number"' for index in range(len(cells)))
    return "<tr>" + "".join(f"<{tag}{k}>{_text(c)}</{tag}>" for k, c in zip(kinds, cells)) + "</tr>"


def _text(text: doc.Text) -> str:
    return "".join(
        escape(part) if isinstance(part, str) else _span(part) for part in doc.spans(text)
    )


def _span(span: doc.Span) -> str:
    text = "".join(
        escape(piece) if isinstance(piece, str) else piece.html() for piece in doc.pieces(span)
    )
    if span.style == "link":  # The page holds every study, so links stay within it.
        return f'<a href="#{escape(Path(span.target).parent.name)}">{text}</a>'
    return _TAGS.get(span.style, "{}").format(text)
