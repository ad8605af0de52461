"""Weka's ARFF, dense or sparse. scipy's reader takes neither sparse rows nor text attributes."""

import re
from dataclasses import dataclass

import numpy as np

from sparseclust_cli.common.errors import InputError, count, shorten
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.decoding import decode
from sparseclust_cli.io.formats.base import Format
from sparseclust_cli.io.matrix import Matrix, require_room
from sparseclust_cli.io.names import is_cut
from sparseclust_cli.io.options import ReadOptions, as_list
from sparseclust_cli.io.text.cells import Records, blocks_of
from sparseclust_cli.io.text.columns import to_matrix
from sparseclust_cli.io.text.delimited import ends_abruptly
from sparseclust_cli.io.text.layout import cut_short
from sparseclust_cli.io.text.numbers import parse
from sparseclust_cli.io.text.sheet import Sheet
from sparseclust_cli.io.unpacking import File

_START = re.compile(rb"(?i)(\xef\xbb\xbf)?(?:\s|%[^\r\n]*+)*+@relation\b")
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"(?i)@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.+)")
_CELL = re.compile(rf"{_QUOTED}|[^\s,]+")
_WEIGHT = re.compile(r",\s*\{[0-9.eE+-]+\}$")


@dataclass(frozen=True)
class _Attribute:
    """A column, as the file's header declares it."""

    name: str
    numeric: bool
    #: What a sparse row means by leaving it out: zero, or the first level.
    default: str


def _read(file: File, options: ReadOptions) -> Matrix:
    """The attributes as columns, and the lines of data as samples."""
    raw = file.raw
    text, _ = decode(raw, options.encoding, f"name its encoding with {option('encoding')}")
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line and line[0] != "%"]
    markers = (i for i, (_, line) in enumerate(lines) if line.lower().startswith("@data"))
    start = next(markers, len(lines))
    attributes = [_attribute(number, line) for number, line in lines[1:start]]
    data = lines[start + 1 :]
    if not (attributes and data):
        raise InputError("this ARFF file has no attributes, or no data")
    require_room((len(data), len(attributes)), item_bytes=40)
    defaults = [attribute.default for attribute in attributes]
    records = Records.of(blocks_of((number, _row(number, line, defaults)) for number, line in data))
    if not len(records):
        raise InputError("this ARFF file has no data")
    body = records.rectangle(np.arange(len(records)), len(attributes))
    places = [f"line {line}" for line in records.lines]
    sheet = Sheet(
        cells=body.at,
        numbers=parse(body, "."),
        header=[attribute.name for attribute in attributes],
        row_places=places,
        format="ARFF",
        typed=True,
    )
    last = attributes[-1]
    # By Weka's convention the last attribute is the class, if it is nominal and its levels recur.
    could_be_class = not last.numeric and len(attributes) > 1
    is_free = not _is_claimed(last.name, len(attributes), options)
    if could_be_class and is_free and len(set(sheet.text(-1))) < len(data):
        sheet.set_aside([len(attributes) - 1], "classes")
    if any(_WEIGHT.search(line[-40:]) for _, line in data):
        sheet.notes.append("The weights of the instances are not used.")
    *above, final = sheet.text(len(attributes) - 1)
    if ends_abruptly(raw) and not last.numeric and is_cut(final, above):
        sheet.warnings.append(cut_short(f"its last value is '{shorten(final)}'"))
    return to_matrix(sheet, options)


def _is_claimed(name: str, position: int, options: ReadOptions) -> bool:
    """Whether an option gives this column a role, by its name or its position from 1."""
    claimed = [options.truth, options.batch, *as_list(options.keep)]
    columns = [str(column) for column in claimed if isinstance(column, str | int)]
    return name in columns or str(position) in columns


def _attribute(number: int, line: str) -> _Attribute:
    """Parse the declaration on the line with this number."""
    found = _ATTRIBUTE.fullmatch(line)
    if not found or found[2].lower().startswith("relational"):
        raise InputError(f"line {number} is not a plain ARFF attribute: '{shorten(line)}'")
    numeric = found[2].lower().startswith(("numeric", "real", "integer"))
    name = _unquoted(found[1])
    if numeric:
        return _Attribute(name, numeric=True, default="0")
    levels = _CELL.findall(found[2].strip("{}")) if found[2][0] == "{" else []
    return _Attribute(name, numeric=False, default=_unquoted(levels[0]) if levels else "?")


def _row(number: int, line: str, defaults: list[str]) -> list[str]:
    """The cells of one line of data, dense or sparse, without any weight or comment."""
    if line.endswith("}"):
        line = _WEIGHT.sub("", line)
    if line.startswith("{"):
        return _sparse_row(number, line, defaults)
    row = line.split(",")
    if len(row) != len(defaults) or "'" in line or '"' in line or "%" in line:
        cells = _CELL.findall(line)
        end = next((j for j, cell in enumerate(cells) if cell[0] == "%"), len(cells))
        row = [_unquoted(cell) for cell in cells[:end]]
    if len(row) != len(defaults):
        raise InputError(
            f"line {number} has {count(len(row), 'value')} for {count(len(defaults), 'attribute')}"
        )
    return row


def _sparse_row(number: int, line: str, defaults: list[str]) -> list[str]:
    """The cells of a line such as "{0 5, 3 yes}", which pairs positions with values."""
    row = list(defaults)
    cells = _CELL.findall(line.strip("{}"))
    positions = cells[::2]
    is_complete = len(cells) % 2 == 0 and line.endswith("}")
    are_positions = all(j.isdecimal() and len(j) < 10 and int(j) < len(row) for j in positions)
    if not (is_complete and are_positions):
        raise InputError(f"line {number} is not a sparse row of {count(len(row), 'attribute')}")
    for position, cell in zip(positions, cells[1::2]):
        row[int(position)] = _unquoted(cell)
    return row


def _unquoted(cell: str) -> str:
    return re.sub(r"\\(.)", r"\1", cell[1:-1]) if cell[0] in "'\"" else cell


ARFF = Format(takes=File, recognises=lambda file, _: bool(_START.match(file.raw)), read=_read)
