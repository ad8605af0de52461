"""What `run`, `report` and `show` print."""

import re
import shutil

import pandas as pd
import pytest

from sparseclust_cli import load_results
from tests.support import sparseclust, write

PARTS = """
    import numpy as np

    class Coin:
        def __init__(self, n_clusters=2, salt=0, random_state=0):
            self.rng = np.random.default_rng([random_state, salt])
            self.salt = salt

        def fit_predict(self, X):
            if self.salt % 10 == 9:
                raise ValueError("a very long message " * 20)
            return self.rng.integers(2, size=len(X))

    class Fixed:
        def __init__(self, n_clusters=2, labels=(), **more):
            self.labels = labels

        def fit_predict(self, X):
            return np.array(self.labels)

    def halves(rng):
        return rng.normal(size=(6, 2)), [0, 0, 0, 1, 1, 1]

    def size(data, fitted):
        return len(data.X)
    """


def run(folder, config, *words, expect=0):
    write(folder / "parts.py", PARTS)
    write(folder / "s.yaml", config)
    return sparseclust("run", "s.yaml", "--jobs", 1, *words, cwd=folder, expect=expect)


@pytest.fixture(scope="module")
def crowded(tmp_path_factory):
    """Thirty methods with long names, three of which fail, and many claims and misses."""
    folder = tmp_path_factory.mktemp("crowded")
    label = "A method with a long and descriptive name, number"
    methods = [
        f"m{i}: {{method: 'parts:Coin', salt: {i}, label: '{label} {i}'}}" for i in range(30)
    ]
    claim = f"{{text: {'A long claim. ' * 20}, metric: rand, method: m1, at_least: 0.99}}"
    printed = [f"{x},m{i},rand,0.990,0.001,50" for i in range(9) for x in (1, 2, 3, 4)]
    write(
        folder / "paper.csv", "\n".join(["separation,method,metric,mean,sd,replicates", *printed])
    )
    config = f"""
        title: {"A long title. " * 20}
        replicates: 3
        data: {{generator: sparse_gaussian, n_features: 5, n_informative: 1}}
        grid: {{data.separation: [1, 2, 3, 4]}}
        methods: {{{", ".join(methods)}}}
        metrics: rand
        published: paper.csv
        figures: [{{metric: rand, kind: ranks}}]
        claims: [{", ".join([claim] * 12)}]
        """
    run(folder, config, expect=1)
    return folder


@pytest.mark.parametrize("width", [60, 80, 132])
def test_however_large_the_study_the_summaries_fit(crowded, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    ran = sparseclust("run", "s.yaml", cwd=crowded, expect=1)
    ending = ran[ran.index("\nA long title") :]
    reported = sparseclust("report", cwd=crowded)
    shown = sparseclust("show", "results/s", cwd=crowded)
    assert len(ending.splitlines()) <= 40
    assert len(reported.splitlines()) <= 20
    assert max(len(line) for line in (ran + reported + shown).splitlines()) <= width
    for part in ("36 of 360 fits failed", "SE", "36 not matched", "12 failed", "sparseclust show"):
        assert part in " ".join(ending.split())
    summary = load_results(crowded / "results").summary.dropna(subset="mean")
    assert all(f"{row.mean:.3f} ({row.sd:.3f})" in shown for row in summary.itertuples())


def test_the_ranking_is_the_mean_of_the_replicates_best_first(tmp_path):
    said = sparseclust(
        "run", "sas_grid", "--quick", "--only", "method=if_pca,sparse_kmeans", cwd=tmp_path
    )
    means = (
        load_results(tmp_path / "results")
        .replicates.query("metric == 'rand'")
        .groupby("method")["value"]
        .mean()
    )
    rows = re.findall(r"^(Sparse k-means|IF-PCA) +([\d.]+) +[\d.]+$", said, re.M)
    assert [name for name, _ in rows] == ["Sparse k-means", "IF-PCA"]
    assert [float(mean) for _, mean in rows] == pytest.approx(
        means[["sparse_kmeans", "if_pca"]].tolist(), abs=5e-4
    )


def test_show_writes_nothing_and_takes_another_spread(crowded, tmp_path):
    folder = shutil.copytree(crowded / "results/s", tmp_path / "s")
    before = {path: path.stat().st_mtime_ns for path in folder.rglob("*")}
    assert "95% interval" in sparseclust("show", "s", "--spread", "interval", cwd=tmp_path)
    assert {path: path.stat().st_mtime_ns for path in folder.rglob("*")} == before
    assert "unknown spread" in sparseclust("show", "s", "--spread", "x", cwd=tmp_path, expect=2)


@pytest.mark.parametrize(
    ("keys", "score", "remark"),
    [
        (
            "labels: [0, 0, 0, -1, -1, -1]",
            1.0,
            "50% of the samples as noise (-1). They are scored together",
        ),
        (
            "labels: [0, 0, 0, -1, -1, -1], noise: singletons",
            0.8,
            "Each is scored as a cluster of its own",
        ),
        ("labels: [1, 1, 1, -1, -1, -1], noise: singletons", 1.0, None),
        ("labels: [0, 0, 0, 1, 1, 1], noise: 0.5", 1.0, None),
    ],
)
def test_noise_never_passes_silently_as_a_cluster(tmp_path, keys, score, remark):
    config = f"""
        data: {{generator: 'parts:halves'}}
        methods: {{m: {{method: 'parts:Fixed', {keys}}}}}
        metrics: [rand, noise_share]
        """
    said = " ".join(run(tmp_path, config).split())
    assert load_results(tmp_path / "results").summary["mean"].tolist() == [
        score,
        0.5 if remark else 0,
    ]
    sparseclust("report", "--format", "latex", cwd=tmp_path)
    caption = (tmp_path / "results/s/tables/1-rand.tex").read_text().replace(r"\%", "%")
    for text in (said, caption):
        assert remark in text if remark else "labelled" not in text


def test_a_fit_that_several_cells_share_is_counted_and_timed_once(tmp_path):
    config = """
        replicates: 4
        data: {generator: sparse_gaussian, n_features: 60}
        grid: {methods.sas.n_selected: [10, 20, 30]}
        methods: {sas: {}, kmeans: {}, broken: {method: 'parts:Coin', salt: 9}}
        metrics: rand
        """
    said = run(tmp_path, config, expect=1)
    assert "20 fits to run" in said
    assert "4 of 20 fits failed" in said
    assert "20 fits" in sparseclust("validate", "s.yaml", cwd=tmp_path)
    sparseclust("report", "--format", "latex", cwd=tmp_path)
    times = pd.read_csv(tmp_path / "results/s/tables/0-times.csv", index_col="method")
    rows = load_results(tmp_path / "results").replicates.query(
        "method == 'kmeans' and n_selected == 10"
    )
    assert times["fits"].tolist() == [12, 4, 4]
    assert times["total_seconds"]["kmeans"] == pytest.approx(rows["seconds"].sum())


@pytest.mark.parametrize(
    ("exhibit", "reason"),
    [
        ("figures: [{metric: size, kind: curve}]", "needs curves"),
        ("tables: [{metric: size, measure: rate}]", "values of 0 and 1"),
        ("figures: [{metric: feature_symdiff, kind: dots}]", "gave no values"),
    ],
)
def test_what_only_the_results_show_to_be_undrawable_is_an_error(tmp_path, exhibit, reason):
    config = f"""
        data: {{generator: 'parts:halves'}}
        methods: {{kmeans: {{}}}}
        metrics: [rand, feature_symdiff, 'parts:size']
        {exhibit}
        """
    assert reason in " ".join(run(tmp_path, config).split())
    assert reason in sparseclust("report", cwd=tmp_path, expect=2).split("error:")[1]
    assert reason in (tmp_path / "results/s/report.md").read_text()


def test_a_factor_that_tunes_one_method_is_no_setting_of_the_others(tmp_path):
    config = """
        replicates: 3
        data: {generator: 'parts:halves'}
        grid: {methods.coin.salt: [1, 2]}
        methods: {coin: 'parts:Coin', noisy: {method: 'parts:Fixed', labels: [0, 0, 0, -1, -1, -1]}}
        metrics: rand
        tables: [{id: second, metric: rand, where: {salt: 2}}, {id: best, metric: rand, best_over: salt}]
        claims: [{text: Noisy is poor., metric: rand, method: noisy, at_most: 0.5}]
        """
    assert "mean over 3 replicates and all levels of salt" in run(tmp_path, config)
    sparseclust("report", "--format", "latex", cwd=tmp_path)
    folder = tmp_path / "results/s"
    for table in ("second", "0-ranking", "0-paired-differences"):
        assert "labelled 50" in (folder / f"tables/{table}.tex").read_text()
    assert pd.read_csv(folder / "tables/best.csv")["salt"].isna().tolist() == [False, True]
    assert "We varied salt of coin (1 and 2)." in (folder / "design.tex").read_text()
    assert "noisy scores 1 (Rand index) in all 3 replicates" in (folder / "report.tex").read_text()


def test_a_figure_with_no_room_for_its_panels_is_an_error(tmp_path):
    config = """
        data: {generator: 'parts:halves'}
        grid: {methods.m.salt: [1, 2, 3, 4, 5, 6]}
        methods: {m: {method: 'parts:Coin', label: A name that is wider than the whole figure is}}
        metrics: rand
        figures: [{metric: rand, kind: dots, size: [1, 1]}]
        """
    run(tmp_path, config)
    said = sparseclust("report", cwd=tmp_path, expect=2)
    assert "leave no room in 1.0 by 1.0 inches" in said
    assert "Warning" not in said
