"""Nothing of the user's is lost in the output folder."""

import pytest

from sparseclust_cli import InputError, analyse
from sparseclust_cli.analysis.report.folder import FileSet, OutputFolder
from sparseclust_cli.analysis.report.outputs import FIT_FILES

FILES = FileSet("fit", {"a.csv": "ours", "b.csv": "ours", "sub/c.csv": "ours"}, always=["a.csv"])


def write(path, **texts):
    with OutputFolder(path, FILES) as out, out.replacing() as folder:
        for name, text in texts.items():
            (folder / f"{name}.csv").write_text(text)


def contents(path):
    return {p.name: p.read_bytes() for p in path.rglob("[!.]*") if p.is_file()}


@pytest.mark.parametrize(
    "name", ["labels.csv", "levels.csv", "report.md", "summary.json", "figures/heatmap.png"]
)
def test_a_users_file_stops_the_fit_before_any_work(name, tmp_path):
    (tmp_path / "figures").mkdir()
    (tmp_path / name).write_text("sample,cluster\nmine,1\n")
    with pytest.raises(InputError, match=f"did not write {name}"):
        analyse("absent.csv", out=tmp_path)
    assert list(contents(tmp_path).values()) == [b"sample,cluster\nmine,1\n"]


def test_earlier_results_are_replaced_and_other_files_are_left(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    write(tmp_path, a="1", b="1")
    write(tmp_path, a="2")
    assert contents(tmp_path) == {"a.csv": b"2", "notes.txt": b"mine"}


@pytest.mark.parametrize("name", ["a.csv", "b.csv"])
def test_a_file_that_was_edited_or_added_since_is_the_users(name, tmp_path):
    write(tmp_path, a="ours")
    (tmp_path / name).write_text("ours, and my notes")
    with pytest.raises(InputError, match=name):
        write(tmp_path, a="new")
    assert (tmp_path / name).read_text() == "ours, and my notes"


def test_a_fit_without_a_record_is_known_by_its_files(cohort, tmp_path):
    """Earlier releases kept no record, and nor does a copy that leaves out hidden files."""
    result = analyse(cohort(18)[0], resamples=2, out=tmp_path)
    before = contents(tmp_path)
    (tmp_path / ".written.json").unlink()
    result.save(tmp_path)
    assert contents(tmp_path) == before


def test_a_second_writer_is_refused_and_what_a_killed_one_left_is_cleared(tmp_path):
    (tmp_path / ".unfinished-1/figures").mkdir(parents=True)
    (tmp_path / ".unfinished-2").touch()
    with OutputFolder(tmp_path, FIT_FILES), pytest.raises(InputError, match="in use"):
        write(tmp_path, a="1")
    assert not list(tmp_path.glob(".unfinished-*"))


def test_a_failure_while_writing_leaves_the_earlier_results(tmp_path):
    write(tmp_path, a="1", b="1")
    with pytest.raises(TypeError):
        write(tmp_path, a="2", b=None)
    assert contents(tmp_path) == {"a.csv": b"1", "b.csv": b"1"}
