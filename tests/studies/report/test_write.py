import re
import shutil

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

from sparseclust_cli import InputError, load_results, run_study, write_report
from sparseclust_cli.rendering import markdown
from sparseclust_cli.rendering.style import assign_looks
from sparseclust_cli.studies.config.schema import Claim
from sparseclust_cli.studies.report.evidence import assess_claim
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.results.stored import Stored
from sparseclust_cli.studies.results.summary import Results
from tests.support import FIXTURES, ROOT, assert_same_cells, compile_latex, sparseclust, write

NASTY = "<b>a|b</b> $x_1$ *é* 50% \\ & #1 [z](y) 中"
STUDY = f"""
title: '{NASTY}'
replicates: 12
data: {{generator: sparse_gaussian, n_features: 60, n_informative: 10}}
grid: {{data.separation: [0.8, 2.0]}}
methods:
  sas: {{method: sas, n_selected: 10, label: '{NASTY}'}}
  kmeans: kmeans
  single: {{method: linkage, linkage: single}}
metrics: [rand, feature_symdiff, rand_by_round]
published: {{table: paper.csv, tolerance: 0.01}}
departures: [{{where: {{method: kmeans}}, reason: A misprint.}}]
"""
PAPER = "separation,method,metric,mean,sd,replicates\n2,sas,rand,1.00,0.01,50\n2,kmeans,rand,0.50,,"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    write(folder / "paper.csv", PAPER)
    return run_study(write(folder / "small.yaml", STUDY), folder / "results", jobs=1)


def test_summary_is_the_moments_of_the_replicates(results):
    stored = pd.read_parquet(results.folder / "summary.parquet").set_index(
        ["separation", "method", "metric"]
    )
    values = results.replicates.query("separation == 0.8 and method == 'sas' and metric == 'rand'")[
        "value"
    ]
    expected = values.mean(), values.std(), values.std() / np.sqrt(12), 12
    assert tuple(stored.loc[(0.8, "sas", "rand"), ["mean", "sd", "se", "n"]]) == pytest.approx(
        expected
    )
    assert (0.8, "kmeans", "feature_symdiff") not in stored.index
    assert stored["verdict"].dropna().tolist() == ["matches", "better"]
    assert (
        Findings(results).objections() == []
    )  # The reason excuses the cell, and leaves its verdict.


def test_paired_differences_are_those_of_the_replicates(results):
    wide = results.replicates.query("separation == 0.8 and metric == 'rand'").pivot(
        index="replicate", columns="method", values="value"
    )
    difference = wide["kmeans"] - wide["sas"]
    assert (
        f"{difference.mean():+.3f} ({difference.sem():.3f})"
        in write_report(results.folder).read_text()
    )


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        ({"method": "kmeans", "beats": "single"}, "holds"),
        ({"method": "single", "beats": "kmeans"}, "fails"),
        ({"method": "single", "not_worse_than": "kmeans"}, "fails"),
        ({"method": "single", "not_worse_than": "kmeans", "margin": 0.9}, "holds"),
        ({"method": "sas", "beats": "sas"}, "undecided"),
        ({"method": "sas", "rises_with": "separation"}, "holds"),
        ({"method": "sas", "falls_with": "separation"}, "fails"),
        ({"method": "sas", "where": {"separation": 2}, "beats": {"separation": 0.8}}, "holds"),
        ({"method": "sas", "at_least": 0.9}, "fails"),
        ({"method": "sas", "at_least": 0.9, "where": {"separation": 2}}, "holds"),
        ({"method": "sas", "at_most": 0.95, "on_average": True}, "holds"),
        ({"method": "single", "not_worse_than_published": True}, "fails"),
        ({"method": "kmeans", "metric": "feature_symdiff", "at_most": 1.0}, "not run"),
    ],
    ids=str,
)
def test_claims(results, claim, status):
    assert assess_claim(results, Claim(**{"text": "", "metric": "rand"} | claim)).status == status


def test_failed_fits_leave_the_means_and_are_counted(results):
    rows = results.replicates.copy()
    rows.loc[rows["replicate"] < 5, ["value", "status", "error"]] = np.nan, "failed", "no"
    cell = Results.of(Stored(results.folder, results.manifest, rows, results.curves)).summary.iloc[
        0
    ]
    assert (cell["n"], cell["failed"]) == (7, 5)
    assert cell["se"] == pytest.approx(cell["sd"] / np.sqrt(7))


@pytest.mark.parametrize(
    "text", [NASTY, "_a_ __b__ `c` ~~d~~ ![e](f) &amp; http://x.invalid", "a\\|b"]
)
def test_markdown_shows_text_as_it_is(text):
    tokens = (
        MarkdownIt("commonmark")
        .enable(["table", "strikethrough"])
        .parse(f"| {markdown.escape(text)} |\n|--|")
    )
    [cell] = (token for token in tokens if token.type == "inline")
    assert {child.type for child in cell.children} == {"text"}
    assert "".join(child.content for child in cell.children) == text


def test_html_is_one_page_without_outside_parts(results):
    page = write_report(results.folder.parent, "html").read_text()
    assert "&lt;b&gt;a|b" in page
    assert "<b>" not in page
    assert page.count("src=") == page.count('src="data:image/png;base64,') == 5
    assert page.count("href=") == page.count('href="#small"') > 0
    assert 'id="small"' in page


def test_latex_compiles(results):
    for page in (write_report(results.folder.parent, "latex"), results.folder / "report.tex"):
        assert "\\toprule" in page.read_text()
        assert "Output written" in compile_latex(page)


def test_the_page_opens_with_the_finding_and_one_figure_and_repeats_no_note(results):
    page = write_report(results.folder).read_text()
    opening = page[: page.index("\n## ")]
    assert "does best with" in opening
    assert "Of 2 published values: 1 matched, 1 not matched." in opening
    assert opening.count("![") == 1
    assert page.count("Hollow markers") == page.count("set slightly apart") == 1
    assert "figures/0-published.png" in page


def test_no_page_prints_a_count_of_zero(results):
    index = write_report(results.folder.parent)
    for page in (index, results.folder / "report.md"):
        assert not re.search(r"(?<![\w.,-])(?<!seed )0 [a-z]|for 0\b(?!\.\d)", page.read_text())


def test_methods_drawn_together_never_share_a_look():
    groups = [["a", "b", "c"], ["c", "d"], ["d", "a", "e"]]
    looks = assign_looks(groups)
    assert all(len({looks[name].colour for name in group}) == len(group) for group in groups)


def test_check_fails_when_a_method_is_broken(tmp_path):
    """The package is copied, and SAS is made to keep its worst features."""
    for name in ("sparseclust_cli", "configs", "experiments/published"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    words = [
        "run",
        "sas_grid",
        "--replicates",
        4,
        "--jobs",
        1,
        "--only",
        "method=sas_gs",
        "--only",
        "separation=0.9",
        "--only",
        "n_features=500",
    ]
    sparseclust(*words, cwd=tmp_path, process=True)
    assert "Check passed" in sparseclust("report", "results", "--check", cwd=tmp_path)
    source = tmp_path / "sparseclust_cli/methods/sparse/sas.py"
    source.write_text(source.read_text().replace("self._top(explained,", "self._top(-explained,"))
    assert "the code changed" in sparseclust(*words, cwd=tmp_path, process=True)
    assert "(worse), with no stated reason" in sparseclust(
        "report", "results", "--check", cwd=tmp_path, expect=1
    )


@pytest.mark.parametrize("state", ["finished", "running"])
def test_format_1_still_opens(tmp_path, state):
    """Never regenerate this fixture: it stands for the results that users have stored."""
    folder = shutil.copytree(FIXTURES / "format_1", tmp_path / "old") / "stored"
    kept = pd.read_parquet(folder / "summary.parquet")
    manifest = folder / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"finished"', f'"{state}"'))
    results = load_results(folder)
    assert (len(results.fits), len(results.curves)) == (12, 40)
    assert_same_cells(results.summary[list(kept)], kept)
    assert "ValueError" in write_report(folder).read_text()
    manifest.write_text(manifest.read_text().replace('"format_version": 1', '"format_version": 99'))
    with pytest.raises(InputError, match="upgrade"):
        load_results(folder)
