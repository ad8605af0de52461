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
    name: str
    numeric: bool
    #: What a sparse row means by leaving it out: zero, or the first level.
    default: str


def _read(file: File, options: ReadOptions) -> Matrix:
    raw = file.raw
    text, _ = decode(raw, options.encoding, f"name its encoding with {option('encoding')}")
    lines = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line and line[0] != "%"]
    start = next(
        (i for i, (_, line) in enumerate(lines) if line.lower().startswith("@data")), len(lines)
    )
    attributes = [_attribute(*line) for line in lines[1:start]]
    if not (attributes and (data := lines[start + 1 :])):
        raise InputError("this ARFF file has no attributes, or no data")
    require_room((len(data), len(attributes)), item_bytes=40)
    defaults = [attribute.default for attribute in attributes]
    records = Records.of(blocks_of((number, _row(number, line, defaults)) for number, line in data))
    if not len(records):
        raise InputError("this ARFF file has no data")
    body = records.rectangle(np.arange(len(records)), len(attributes))
    places = [f"line {line}" for line in records.lines]
    sheet = Sheet(
        body.at, parse(body, "."), [a.name for a in attributes], places, "ARFF", typed=True
    )
    last = attributes[-1]
    claimed = [options.truth, options.batch, *as_list(options.keep)]
    is_claimed = any(
        str(name) in (last.name, str(len(attributes)))
        for name in claimed
        if isinstance(name, str | int)
    )
    if (
        not last.numeric
        and len(attributes) > 1
        and not is_claimed
        and len(set(sheet.text(-1))) < len(data)
    ):
        sheet.set_aside([len(attributes) - 1], "classes")  # Weka's convention
    if any(_WEIGHT.search(line[-40:]) for _, line in data):
        sheet.notes.append("The weights of the instances are not used.")
    *above, final = sheet.text(len(attributes) - 1)
    if ends_abruptly(raw) and not last.numeric and is_cut(final, above):
        sheet.warnings.append(cut_short(f"its last value is '{shorten(final)}'"))
    return to_matrix(sheet, options)


def _attribute(number: int, line: str) -> _Attribute:
    found = _ATTRIBUTE.fullmatch(line)
    if not found or found[2].lower().startswith("relational"):
        raise InputError(f"line {number} is not a plain ARFF attribute: '{shorten(line)}'")
    numeric = found[2].lower().startswith(("numeric", "real", "integer"))
    levels = _CELL.findall(found[2].strip("{}")) if found[2][0] == "{" else []
    return _Attribute(
        _unquoted(found[1]), numeric, "0" if numeric else _unquoted([*levels, "?"][0])
    )


def _row(number: int, line: str, defaults: list[str]) -> list[str]:
    line = _WEIGHT.sub("", line) if line.endswith("}") else line
    if line.startswith("{"):
        row = list(defaults)
        cells = _CELL.findall(line.strip("{}"))
        positions = cells[::2]
        if (
            len(cells) % 2
            or not line.endswith("}")
            or not all(j.isdecimal() and len(j) < 10 and int(j) < len(row) for j in positions)
        ):
            raise InputError(f"line {number} is not a sparse row of {count(len(row), 'attribute')}")
        for position, cell in zip(positions, cells[1::2]):
            row[int(position)] = _unquoted(cell)
        return row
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


def _unquoted(cell: str) -> str:
    return re.sub(r"\\(.)", r"\1", cell[1:-1]) if cell[0] in "'\"" else cell


FORMAT = Format(File, lambda file, _: bool(_START.match(file.raw)), _read)
