import pytest

from sparseclust_cli import read_table
from tests.io.specimens import (
    KINDS,
    TEXTS,
    write,
)


@pytest.mark.parametrize("labels", ["0 0 0 1 1 1", "a a a b b b"])
def test_cls(tmp_path, labels):
    write(tmp_path / "a.cls", f"6 2 1\n# a b\n{labels}\n")
    table = read_table(write(tmp_path / "a.gct", TEXTS["GCT 1.2"]), truth="a.cls")
    assert table.truth.tolist() == KINDS
