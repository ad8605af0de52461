"""The files that go into a paper, as TeX and a spreadsheet read them."""

import re
import shutil

import pandas as pd
import pytest
from PIL import Image

from sparseclust_cli import load_results, run_study, write_report
from sparseclust_cli.studies.report.design import design_paragraph
from tests.support import ROOT, compile_latex, sparseclust, write

NASTY = r"=50% & #1 $x_1$ \input{z} [a] ~é"
STUDY = rf"""
replicates: 3
data: {{generator: sparse_gaussian, n_features: 30, cluster_size: 6}}
grid:
  data.separation: [0.2, 0.4, 0.6, 0.8, 1, 1.2, 1.4]
  data.n_informative: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]
methods:
  '=k': {{method: kmeans_pp, label: '{NASTY}'}}
  ward: {{method: linkage, label: 'Ward, \(\ell_2\), with a name that is far too long for one line of a table'}}
  single: {{method: linkage, linkage: single}}
metrics: [adjusted_rand, k_selected]
labels: {{separation: '\(\mu\)', adjusted_rand: 'ARI & \(\hat{{\rho}}\)'}}
tables:
  - {{id: large, metric: adjusted_rand, columns: separation, spread: interval, mark_best: true}}
  - {{metric: k_selected, measure: bias, truth: $data.n_clusters, where: {{n_informative: 1}}}}
figures:
  - {{id: loop, kind: nested_loop, metric: adjusted_rand, size: [127mm, 4]}}
"""


@pytest.fixture(scope="module")
def reported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("journal")
    results = run_study(write(folder / "s.yaml", STUDY), folder / "results", jobs=1)
    write_report(results.folder, "latex", "svg")
    return results


def test_every_fragment_compiles_within_an_articles_margins(reported):
    paper = reported.folder.parents[1] / "paper.tex"
    fragments = [*reported.folder.glob("*/*.tex"), reported.folder / "design.tex"]
    inputs = "".join(rf"\input{{{path.relative_to(paper.parent)}}}\clearpage" for path in fragments)
    preamble = r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}\sloppy"
    write(paper, rf"{preamble}{inputs}\end{{document}}")
    log = compile_latex(paper)
    assert not re.search("Overfull|Float too large|multiply defined", log)
    labels = dict(
        re.findall(r"newlabel\{(.+?)\}\{\{(\d+)\}", paper.with_suffix(".aux").read_text())
    )
    # A table that goes on over several pages takes one number.
    assert (reported.folder / "tables/large.tex").read_text().count(r"\begin{table}") > 2
    assert sorted(int(n) for label, n in labels.items() if label.startswith("tab:")) == [
        1,
        2,
        3,
        4,
        5,
    ]
    assert {"tab:large", "fig:loop"} <= labels.keys()


def test_a_table_and_its_csv_hold_every_number(reported):
    numbers = pd.read_csv(reported.folder / "tables/large.csv")
    summary = reported.summary.query("metric == 'adjusted_rand'")
    assert numbers[["estimate", "se"]].to_numpy() == pytest.approx(
        summary[["mean", "se"]].to_numpy()
    )
    assert numbers["method"][0] == "'=k"
    table = (reported.folder / "tables/large.tex").read_text().replace(r"\ensuremath{-}", "-")
    assert all(f"{round(mean, 3) + 0.0:.3f} (" in table for mean in summary["mean"])
    assert r"\input{z}" not in table
    assert r"$\mu$~=~0.2" in table


def test_the_truth_may_be_a_setting_that_the_config_leaves_at_its_default(reported):
    numbers = pd.read_csv(reported.folder / "tables/2-k-selected.csv")
    assert set(numbers["estimate"]) == {0}


def test_a_figure_has_its_size_and_editable_text(reported):
    svg = (reported.folder / "figures/loop.svg").read_text()
    assert 'width="360pt" height="288pt"' in svg
    assert NASTY.replace("&", "&amp;") in svg
    assert "μ" in svg
    assert r"\(" not in re.sub("<!--.*?-->", "", svg)
    assert b"/FontFile2" in (reported.folder / "figures/loop.pdf").read_bytes()
    assert Image.open(reported.folder / "figures/loop.png").size == (1000, 800)


def test_the_design_describes_the_run_at_hand(tmp_path):
    cell = {"n_features": 100, "separation": [0.8, 1.0], "method": ["if_pca", "sparse_kmeans"]}
    text = design_paragraph(
        run_study("sas_grid", tmp_path, replicates=2, seed=5, only=cell, jobs=1)
    )
    for part in (
        r"We set \(K\) = 3, cluster size = 20 and \(s\) = 50. Each feature was standardised.",
        r"Throughout, \(p\) was 100. We varied \(\mu\) (0.8 and 1.0).",
        "We compared Sparse k-means and IF-PCA. Each was given the true number of clusters.",
        "Each setting had 2 replicates, and within a replicate all methods saw the same data.",
        "from the seed 5 by sparseclust",
    ):
        assert part in text


def test_the_design_claims_neither_the_true_k_nor_shared_data_where_a_method_lacks_it(tmp_path):
    config = """
        data: {generator: sparse_gaussian, n_features: 60, separation: 1}
        methods: {kmeans: {n_clusters: 2}, linkage: {}}
        cases: [{where: {method: linkage}, set: {data.separation: 2}}]
        metrics: rand
        """
    text = design_paragraph(run_study(write(tmp_path / "s.yaml", config), tmp_path, jobs=1))
    assert "kmeans (n_clusters = 2)" in text
    assert not re.search("true number|same data|separation = ", text)


def test_a_papers_files_are_kept_up_to_date_and_the_users_own_are_left(tmp_path):
    config = "data: {generator: sparse_gaussian}\nmethods: {kmeans: {}}\nmetrics: rand\ntables: "
    folder = tmp_path / "results/s"
    write(tmp_path / "s.yaml", config + "[{id: one, metric: rand}, {id: two, metric: rand}]")
    sparseclust("run", "s.yaml", cwd=tmp_path)
    sparseclust("report", "--format", "latex", cwd=tmp_path)
    own = [write(folder / name, "Mine.") for name in ("tables/mine.tex", "figures/1-mine.png")]
    with (folder / ".reported").open("a") as listed:
        listed.write("../../s.yaml\n")
    write(tmp_path / "s.yaml", config + "[{id: one, metric: rand}]\nreplicates: 2")
    sparseclust("run", "s.yaml", cwd=tmp_path)
    sparseclust("report", cwd=tmp_path)
    assert "over 2 replicates" in (folder / "tables/one.tex").read_text()
    assert not (folder / "tables/two.tex").exists()
    assert all(path.exists() for path in [*own, tmp_path / "s.yaml"])


def test_the_example_section_needs_no_hand(tmp_path):
    folder = shutil.copytree(ROOT / "examples/paper", tmp_path / "paper")
    sparseclust("run", "study.yaml", "--replicates", 2, cwd=folder)
    sparseclust("report", "results", "--format", "latex", cwd=folder)
    assert load_results(folder / "results").summary["n"].tolist() == [2] * (20 * 4 * 2)
    compile_latex(folder / "section.tex")
    log = compile_latex(folder / "section.tex")
    assert "(2 pages" in log
    assert not re.search("Overfull|Warning", log)
