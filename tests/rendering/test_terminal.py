import shlex
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparseclust_cli.rendering.columns import length
from sparseclust_cli.rendering.document import Command, Grid, Paragraph, Span, typeset
from sparseclust_cli.rendering.terminal import Screen

words = st.text("abcμ中", min_size=1, max_size=5)
names = st.lists(words, min_size=1, max_size=6).map(" ".join)


def shown(block, width=80, **options):
    return ["".join(run.text for run in line) for line in Screen(width, **options).lines([block])]


@given(st.data(), st.integers(60, 120), st.integers(1, 2), st.integers(1, 9), st.booleans())
def test_a_table_fits_and_keeps_every_word_and_number_whole(
    data, width, n_labels, n_groups, paired
):
    n_numbers = 2 * n_groups if paired else n_groups
    header = [data.draw(names) for _ in range(n_labels + n_numbers)]
    labels = [[data.draw(names) for _ in range(n_labels)] for _ in range(3)]
    numbers = [[f"{i}.{j:03d} (0.012)" for j in range(n_numbers)] for i in range(3)]
    groups = [(data.draw(names), 2) for _ in range(n_groups)] if paired else ()
    lines = shown(Grid(header, [a + b for a, b in zip(labels, numbers)], n_labels, groups), width)
    assert max(map(length, lines)) <= width
    text = "\n".join(lines)
    assert all(text.count(number) == 1 for row in numbers for number in row)
    texts = [*header, *(name for row in labels for name in row), *(name for name, _ in groups)]
    assert set(" ".join(texts).split()) <= set(text.split())


def test_a_table_is_split_only_if_it_must_be_and_then_evenly():
    grid = Grid(["Method", *"abcd"], [["k-means", *["0.123 (0.045)"] * 4]])
    assert len(shown(grid, 67)) == 3
    headers = [line.split() for line in shown(grid, 66) if line.startswith("Method")]
    assert headers == [["Method", "a", "b"], ["Method", "c", "d"]]


def test_bold_survives_a_log():
    assert shown(Grid(["m", "x"], [["a", Span("1.0", "strong")]]))[-1] == "a  * 1.0"


def test_a_folded_command_can_be_pasted_into_a_shell():
    arguments = ["--only", "design=a b", "--set", 'title="x"'] * 4
    lines = shown(Command(shlex.join(["printf", r"%s\n", *arguments])), 40)
    assert len(lines) > 2
    assert max(map(len, lines)) <= 40
    printed = subprocess.run(["sh", "-c", "\n".join(lines)], capture_output=True, text=True).stdout
    assert printed.splitlines() == arguments


@pytest.mark.parametrize(
    ("text", "encoding", "line"),
    [("a\x1b[31mb", "utf-8", "a [31mb"), (r"\(\mu_1\) ✓ é", "ascii", r"mu1 ok \xe9")],
)
def test_text_is_never_an_escape_code_or_an_encoding_error(text, encoding, line):
    assert shown(Paragraph(typeset(text)), encoding=encoding) == [line]
