from sparseclust_cli import read_table
from tests.io.specimens import (
    write,
)


def test_orange_says_which_text_is_a_feature(tmp_path):
    rows = "".join(f"{i / 3}\t{'xy'[i % 2]}\n" for i in range(8))
    table = read_table(write(tmp_path / "a.tab", f"size\tcolour\nc\td\n\t\n{rows}"))
    assert (table.X.shape, table.levels) == ((8, 2), {"colour": ["x", "y"]})
