import numpy as np
import pytest

from sparseclust_cli import read_table
from tests.io.specimens import (
    COUNTS,
    GENES,
    assert_counts,
    write,
)


@pytest.mark.parametrize("dense", [True, False])
def test_arff(tmp_path, dense):
    lines = [
        "% about",
        "@RELATION r",
        *(f"@attribute '{g}' real" for g in GENES),
        "@attribute y {0,1}",
        "@data",
    ]
    for row in np.column_stack([COUNTS, [0, 0, 0, 1, 1, 1]]):
        pairs = ", ".join(f"{j} {value}" for j, value in enumerate(row) if value)
        lines.append(",".join(map(str, row)) if dense else f"{{{pairs}}}")
    path = write(tmp_path / "a.arff", "\n".join(lines))
    assert_counts(read_table(path), None)
    assert read_table(path, truth="y").truth.tolist() == list("000111")
