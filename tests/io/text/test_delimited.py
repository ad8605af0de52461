import pytest

from sparseclust_cli import read_table
from tests.io.specimens import (
    BY_GENE,
    SAMPLES,
    assert_counts,
    write,
)


@pytest.mark.parametrize(
    ("delimiter", "name"), [("\t", "c;{};9;+"), (",", "c;{};9"), (" ", "G|{}"), (";", "a,{},2")]
)
def test_delimiter_is_not_taken_from_names(tmp_path, delimiter, name):
    frame = BY_GENE.set_axis(names := [name.format(j) for j in range(9)]).rename_axis("gene")
    levels = frame.map(lambda count: "high" if count else "low")
    assert_counts(
        read_table(write(tmp_path / "a", frame.to_csv(sep=delimiter)), transpose=True),
        features=names,
    )
    if delimiter != " ":
        path = write(tmp_path / "a", levels.to_csv(sep=delimiter))
        assert read_table(path, transpose=True, categorical=True).samples == SAMPLES
