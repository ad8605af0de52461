from sparseclust_cli import read_table
from tests.io.specimens import (
    GENES,
    TEXTS,
    write,
)


def test_nanostring_controls_can_be_asked_for(tmp_path):
    path = write(tmp_path / "a", TEXTS["NanoString"])
    assert read_table(path, feature_type="all").features == [*GENES, "POS_A"]
