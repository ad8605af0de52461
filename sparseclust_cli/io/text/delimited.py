"""Cut text into cells: find the delimiter, and split the rows at it.

Arrow splits plain lines. Where quoted cells may hold delimiters or line breaks, `csv` takes over.
"""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, permutations
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sparseclust_cli.common.errors import InputError, shorten
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.decoding import GUESSED, as_utf8
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.io.text.cells import Block, Records, blocks_of, require_room_for_cells
from sparseclust_cli.io.text.lines import Lines, lines_of
from sparseclust_cli.io.text.numbers import sniff

#: A spreadsheet that took each line for one cell saves it in quotes.
_WRAPPED = re.compile(r'"(?=.*([;\t]|,.*,))(?:[^"]++|"")*+"')
#: Enough to reach past any title or comments, when looking for the delimiter.
_OPENING_PARTS = 2
_OPENING_LINES = 20_000
#: As a delimiter it stands for any run of spaces and tabs.
SPACE = " "
#: The delimiter of a file of one column. Decoding has made sure that no text holds it.
NONE = "\0"
_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";", "none": NONE}
#: A delimiter is judged on at most so many lines, cells of each, and characters in all.
_SAMPLE_LINES = 40
_SAMPLE_WIDTH = 200
_SAMPLE_CHARACTERS = 1_000_000
#: A delimiter is plausible if it gives this share of the rows one length, and sure at the second.
_FAIR_AGREEMENT = 0.6
_CLOSE_AGREEMENT = 0.9


def read_text(raw: bytes, options: ReadOptions) -> Records:
    """A text file's rows of cells, under the delimiter that is given, declared or detected."""
    utf8, encoding = as_utf8(raw, options.encoding, f"name its encoding with {option('encoding')}")
    parts = lines_of(utf8, options.skip_rows)
    first = list(islice(parts, _OPENING_PARTS))
    if not first:
        raise InputError("it is empty")
    if all(map(_WRAPPED.fullmatch, _opening(first))):
        first = list(map(_unwrapped, first))
        parts = map(_unwrapped, parts)
    delimiter = named_delimiter(options.delimiter) if options.delimiter else None
    top = first[0].text[0].as_py()
    if declared := re.fullmatch(r'"?sep=([^"])"?\s*', top, re.IGNORECASE):  # Excel's hint
        first[0] = first[0]._replace(text=first[0].text[1:], numbers=first[0].numbers[1:])
        delimiter = delimiter or declared[1]
    delimiter = delimiter or detect_delimiter(_opening(first))
    warnings = list[str]()
    records = Records.of(_blocks(chain(first, parts), delimiter, warnings), delimiter)
    records.warnings = warnings[:3]
    records.ends_abruptly = ends_abruptly(utf8)
    if encoding == GUESSED and not options.encoding:
        records.notes.append(
            f"The file is not UTF-8, and was read as Windows-1252; see {option('encoding')}."
        )
    return records


def ends_abruptly(text: bytes) -> bool:
    """Whether the last line lacks its line break, as when a download stops."""
    return not text[-100:].rstrip(b" \x1a\0").endswith((b"\n", b"\r"))


def _opening(parts: list[Lines]) -> list[str]:
    return [line for part in parts for line in part.text[:_OPENING_LINES].to_pylist()]


def _unwrapped(lines: Lines) -> Lines:
    inner = pc.replace_substring_regex(lines.text, '^"(.*)"$', r"\1")
    return lines._replace(text=pc.replace_substring(inner, '""', '"'))


def _blocks(parts: Iterable[Lines], delimiter: str, warnings: list[str]) -> Iterator[Block]:
    """The parts cut into cells. A file too large for memory is refused as soon as that shows."""
    held = np.zeros(3)  # rows, cells and bytes
    for lines in parts:
        for block in _split(lines, delimiter, warnings):
            held += len(block.lengths), len(block.text), block.text.nbytes
            yield block
        n_rows, n_cells, n_bytes = held / lines.progress
        require_room_for_cells(n_rows, n_cells, n_bytes - held[2])


def _split(lines: Lines, delimiter: str, warnings: list[str]) -> Iterable[Block]:
    """One part's cells. Arrow is much faster than `csv`, but cannot keep a quoted cell whole."""
    text = lines.text
    if lines.has_quotes:
        mark = rf"\x{{{ord(delimiter):x}}}"
        some = "+" if delimiter == SPACE else "*"
        text = pc.replace_substring_regex(text, rf'(^|{mark})"([^"\t{mark}]{some})"', r"\1\2")
        if pc.any(pc.match_substring(text, '"')).as_py():
            numbers = lines.numbers.tolist()
            return blocks_of(quoted_rows(lines.text.to_pylist(), numbers, delimiter, warnings))
    rows: pa.ListArray
    if delimiter == SPACE:
        rows = pc.ascii_split_whitespace(pc.ascii_trim_whitespace(text))
    else:
        rows = pc.split_pattern(text, delimiter)
    return [Block.of(rows.flatten(), np.asarray(rows.value_lengths()).astype(int), lines.numbers)]


class _Trial(NamedTuple):
    """How a sample of lines looks under one delimiter."""

    agreement: float = 0.0  # the share of rows of the usual length
    numeric: float = 0.0  # the share of numbers after the first column
    length: int = 0  # the usual one


def named_delimiter(name: str) -> str:
    """The character that the user means by a name such as "tab", or by the character itself."""
    delimiter = _NAMES.get(name.lower(), name)
    if len(delimiter) != 1 or delimiter in '"\n\r':
        raise InputError(
            f"{option('delimiter')} takes one character, tab, space or none, not '{shorten(name)}'"
        )
    return delimiter


def detect_delimiter(lines: list[str]) -> str:
    """The delimiter under which rows agree in length and cells look like numbers."""
    filled = [line for line in lines if line.strip(" \t,;") and line.lstrip('"')[:1] not in "#!"]
    sample = filled[len(filled) // 3 :: max(len(filled) // 60, 1)][:_SAMPLE_LINES]
    sample = sample[: max(_SAMPLE_CHARACTERS // max(map(len, sample), default=1), 5)]
    splits = {delimiter: _trial(sample, delimiter) for delimiter in "\t;,| "}
    for delimiter in _inside_names(splits, filled[:_SAMPLE_LINES], sample):
        splits[delimiter] = _Trial()
    spaced = splits.pop(SPACE)
    for delimiter in _inside_a_column(splits, filled[:1] + sample):
        splits[delimiter] = _Trial()
    best = max(splits, key=lambda mark: splits[mark].agreement * (0.1 + splits[mark].numeric))
    marked = splits[best]
    if best == "," and _is_one_column_with_decimal_commas(filled):
        return NONE
    is_plausible = marked.agreement >= _FAIR_AGREEMENT
    # Prose has commas too, so they must also leave mostly numbers.
    if is_plausible and (marked.numeric > 0.5 or best != ","):
        return best
    if spaced.agreement >= _FAIR_AGREEMENT and (
        not is_plausible or spaced.numeric > marked.numeric
    ):
        return SPACE
    if marked.agreement:
        return best
    if spaced.agreement and spaced.numeric > 0.5:
        return SPACE
    return NONE


def _inside_names(splits: dict[str, _Trial], top: list[str], sample: list[str]) -> set[str]:
    """The characters that split rows evenly only because every name holds them."""

    def explains(real: str, other: str) -> bool:
        split = splits[real]
        if split.agreement < _CLOSE_AGREEMENT or (real == SPACE and split.numeric <= 0.5):
            return False
        rows = (row for line in top for row in _cells([line], real))
        header = next((row for row in rows if len(row) >= max(split.length - 1, 2)), [other])
        if other not in real.join(header):
            return True
        later = (cell for row in _cells(sample, real) for cell in row[1:])
        return split.length > splits[other].length and not any(other in cell for cell in later)

    rivals = [delimiter for delimiter, split in splits.items() if split.agreement]
    return {
        other
        for real, other in permutations(rivals, 2)
        if {real, other} != {"\t", SPACE} and explains(real, other) and not explains(other, real)
    }


def _inside_a_column(splits: dict[str, _Trial], lines: list[str]) -> set[str]:
    """The characters that only split one column and its heading, as the bars of "T|N|M" do."""

    def confines(real: str, other: str) -> bool:
        # Bars and semicolons are commoner inside a cell than between cells, and tabs are not.
        outranks = other == "|" or real == "\t" or splits[real].length > splits[other].length
        rows = list(_cells(lines, real))
        holding = {j for row in rows for j, cell in enumerate(row) if other in cell}
        return outranks and len(holding) == 1 and all(len(row) > 1 for row in rows)

    rivals = [
        delimiter for delimiter, split in splits.items() if split.agreement >= _CLOSE_AGREEMENT
    ]
    pairs = [pair for pair in permutations(rivals, 2) if pair[0] != "|" and pair[1] != "\t"]
    return {other for real, other in pairs if confines(real, other)}


def _cells(lines: list[str], delimiter: str) -> Iterator[list[str]]:
    """Each line cut into cells on its own, without those whose quotes are left open."""
    for line in lines:
        with suppress(InputError):
            yield from (row for _, row in quoted_rows([line], [1], delimiter, []))


def _trial(sample: list[str], delimiter: str) -> _Trial:
    """How the sample of lines looks under this delimiter."""
    if not any(delimiter in line or (delimiter == SPACE and "\t" in line) for line in sample):
        return _Trial()
    rows = list(_cells(sample, delimiter))
    lengths = np.array([len(row) for row in rows if len(row) > 1], dtype=int)
    records = Records.of(blocks_of(enumerate(row[1:_SAMPLE_WIDTH] for row in rows)))
    if not len(records) or 2 * len(lengths) < len(sample):
        return _Trial()
    numbers = sniff(records.rectangle(np.arange(len(records)), int(records.lengths.max())))
    numeric = 1 - numbers.is_text.sum() / max((~numbers.missing).sum(), 1)
    tally = np.bincount(lengths)
    return _Trial(agreement=tally.max() / len(lengths), numeric=numeric, length=int(tally.argmax()))


def _is_one_column_with_decimal_commas(lines: list[str]) -> bool:
    """Whether the lines are such as "3,14" under one name, and not R's numbered rows."""
    body = [line.strip() for line in lines[1:]]
    if not all(re.fullmatch(r"[-+]?[0-9]+(,[0-9]+)?", line) for line in body):
        return False
    numbered = all(line.startswith(f"{row},") for row, line in enumerate(body, 1))
    named = "," not in lines[0] and not numbered
    return named or any("," not in line or re.search(",0[0-9]|^-0,", line) for line in body)


def quoted_rows(
    lines: list[str], numbers: Sequence[int], delimiter: str, warnings: list[str]
) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of its first line. Doubts are added to `warnings`."""
    if delimiter == SPACE:
        lines = [line.replace("\t", SPACE).strip() for line in lines]
    usual = None
    for span, row in _spans(lines, numbers, delimiter):
        if len(span) > 1:
            usual = usual or Counter(line.count(delimiter) for line in lines).most_common(1)[0][0]
            quotes = f"The quotes on lines {numbers[span[0]]} and {numbers[span[-1]]}"
            # With two columns, a line of prose that has a comma would pass for a row.
            if usual > 1 and all(lines[i].count(delimiter) == usual for i in span):
                warnings.append(f"{quotes} would join whole rows into one cell, and were ignored.")
                yield from ((numbers[i], lines[i].replace('"', "").split(delimiter)) for i in span)
                continue
            if any("\n" in cell and cell.count(delimiter) >= max(usual, 2) for cell in row):
                warnings.append(
                    f"{quotes} make one cell of all between them. If they are stray, rows are lost."
                )
        yield numbers[span[0]], row


def _spans(
    lines: list[str], numbers: Sequence[int], delimiter: str
) -> Iterator[tuple[range, list[str]]]:
    """Each row, with the positions of the lines that it takes up."""
    start = 0

    def feed() -> Iterator[str]:
        for position, line in enumerate(lines):
            # A stray quote in a comment must not swallow the lines after it.
            is_comment = position == start and line[:1] == "#" and line.count('"') % 2
            yield (line.replace('"', "") if is_comment else line) + "\n"
        if start < len(lines):
            raise csv.Error

    # R escapes a quote with a backslash when it writes with spaces.
    escape = "\\" if delimiter == SPACE and any('\\"' in line for line in lines) else None
    # MaxQuant lists thousands of identifiers in one cell.
    csv.field_size_limit(max(csv.field_size_limit(), sum(map(len, lines)) + len(lines)))
    reader = csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, escapechar=escape)
    try:
        for row in reader:
            span = range(start, reader.line_num)
            start = reader.line_num
            yield span, row
    except csv.Error:
        raise InputError(f"line {numbers[start]} has a quote that is never closed") from None
