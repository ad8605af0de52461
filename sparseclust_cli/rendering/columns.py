"""Fit a table to a width in characters, without breaking a word or a number."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sparseclust_cli.rendering.document import Grid, Text

#: Characters between two columns.
GUTTER = 2
#: A column of words is not squeezed below this to make room for numbers.
_NARROWEST_WORDS = 14


@dataclass(frozen=True)
class Fitted:
    """All of a table's columns of words with some of its numbers, and the width of each."""

    grid: Grid
    widths: list[int]


def length(text: str) -> int:
    """The columns that the text takes in a fixed-width font."""
    if text.isascii():
        return len(text)
    spacing = (c for c in text if not unicodedata.combining(c))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in spacing)


def fit_to_width(grid: Grid, width: int, spell: Callable[[Text], str]) -> list[Fitted]:
    """Split the table into parts that are at most that wide. Each repeats the columns of words.

    Headings and words may wrap at spaces to the widths given, but numbers never need to. A group of
    columns stays in one part. `spell` gives a cell's text as it will be shown.
    """
    header = [spell(cell) for cell in grid.header]
    columns = [[spell(row[index]) for row in grid.rows] for index in range(len(header))]
    natural = [_longest([title, *cells]) for title, cells in zip(header, columns)]
    words = slice(grid.n_labels)
    blocks = _blocks(grid)
    numbers = natural.copy()
    if _span(natural) > width:
        for index in range(grid.n_labels, len(header)):
            numbers[index] = _longest([*header[index].split(), *columns[index]])
    for (heading, _), block in zip(grid.groups, blocks):
        # A group's heading may wrap, but each of its words must fit over its columns.
        lacking = _longest(spell(heading).split()) - _span([numbers[i] for i in block])
        numbers[block[0]] += max(lacking, 0)
    sizes = [_span([numbers[i] for i in block]) + GUTTER for block in blocks]
    longest_words = [
        _longest(" ".join([title, *cells]).split())
        for title, cells in zip(header[words], columns[words])
    ]
    labels = _label_widths(natural[words], longest_words, sizes, width)
    return [_part(grid, chosen, labels, numbers) for chosen in _deal(sizes, width - _span(labels))]


def _longest(texts: Sequence[str]) -> int:
    return max((length(line) for text in texts for line in text.split("\n")), default=0)


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + GUTTER * (len(widths) - 1)


def _blocks(grid: Grid) -> list[range]:
    """The columns of numbers, in the runs that must stay together."""
    sizes = [size for _, size in grid.groups] or [1] * (len(grid.header) - grid.n_labels)
    blocks = []
    start = grid.n_labels
    for size in sizes:
        blocks.append(range(start, start + size))
        start += size
    return blocks


def _label_widths(
    natural: list[int], longest_words: list[int], sizes: list[int], width: int
) -> list[int]:
    """Wrap the columns of words only as far as that saves splitting the table."""
    comfortable = [
        min(whole, max(word, _NARROWEST_WORDS, whole // 2))
        for whole, word in zip(natural, longest_words)
    ]
    if _span(comfortable) + sum(sizes) <= width:
        return _squeezed(natural, comfortable, width - sum(sizes))
    room = width - max(sizes, default=0)
    widths = _squeezed(natural, comfortable, min(room, width // 2))
    widths = _squeezed(widths, longest_words, room)
    # Only a word that is too long for any layout is cut short.
    return _squeezed(widths, [1] * len(widths), room)


def _squeezed(widths: list[int], floors: list[int], room: int) -> list[int]:
    """Narrow the widest columns until they fit the room, or are all at their floors."""
    widths = widths.copy()
    while _span(widths) > room:
        loose = [index for index, floor in enumerate(floors) if widths[index] > floor]
        if not loose:
            break
        widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _deal(sizes: list[int], room: int) -> list[list[int]]:
    """The blocks of each part: as few parts as fit, with the blocks spread evenly among them."""

    def packed(most_blocks: int) -> list[list[int]]:
        parts: list[list[int]] = [[]]
        for index, size in enumerate(sizes):
            taken = sum(sizes[earlier] for earlier in parts[-1])
            if parts[-1] and (taken + size > room or len(parts[-1]) == most_blocks):
                parts.append([])
            parts[-1].append(index)
        return parts

    tight = packed(len(sizes))
    even = packed(-(-len(sizes) // len(tight)))
    return even if len(even) == len(tight) else tight


def _part(grid: Grid, chosen: list[int], labels: list[int], numbers: list[int]) -> Fitted:
    blocks = _blocks(grid)
    own = [index for block in chosen for index in blocks[block]]
    kept = [*range(grid.n_labels), *own]
    part = Grid(
        header=[grid.header[index] for index in kept],
        rows=[[row[index] for index in kept] for row in grid.rows],
        n_labels=grid.n_labels,
        groups=[grid.groups[block] for block in chosen] if grid.groups else (),
        breaks=grid.breaks,
    )
    return Fitted(part, [*labels, *(numbers[index] for index in own)])
