"""Symbols, levels, parts of the samples, gene sets and figures."""

import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_rgba_array
from scipy.spatial.distance import pdist, squareform
from sklearn.manifold import TSNE, trustworthiness
from sklearn.metrics import roc_auc_score

from sparseclust_cli import InputError, analyse
from sparseclust_cli.analysis.report.explorer.script import Gallery
from sparseclust_cli.analysis.statistics.markers import shortened
from sparseclust_cli.analysis.statistics.tsne import tsne
from sparseclust_cli.numerics.linalg import principal_scores
from sparseclust_cli.rendering.style import LEVEL_COLOURS
from tests.support import sparseclust, write

QUICK = {"method": "kmeans", "transform": "auto", "resamples": 0}


@pytest.fixture(scope="module")
def folder(cohort, tmp_path_factory):
    """With counts, both sheets and gene sets, and in found/ what `fit` makes of them."""
    folder, (frame, kinds) = tmp_path_factory.mktemp("study"), cohort(48, n_kinds=4)
    frame = frame.rename({"s0": "=s0"})
    frame.to_csv(folder / "counts.csv")
    symbols = ["SYM0", *(f"SYM{j}" for j in range(119) if j != 1), "<SYM&>"]  # g0 and g1 share one.
    pd.DataFrame({"symbol": symbols}, frame.columns).to_csv(folder / "genes.csv")
    sheet = pd.DataFrame({"kind": kinds, "site": list("aaaabbbb") * 6}, frame.index)
    sheet.assign(time=np.arange(48) + 1, event=1).to_csv(folder / "sheet.csv")
    sets = {f"set{k}": [f"sym{j}" for j in range(10 * k, 10 * k + 10)] for k in range(6)}
    lines = ["\t".join([name, "", *genes, "ABSENT"]) for name, genes in sets.items()]
    write(folder / "sets.gmt", "\r\n".join([*lines, "tiny\t\tSYM2\tSYM3\t", ""]))
    words = "--features genes.csv --samples sheet.csv --gene-sets sets.gmt --survival time,event"
    words += " --resamples 0 --figures svg"
    (folder / "said").write_text(sparseclust("fit", "counts.csv", *words.split(), cwd=folder))
    return folder


def test_the_report_has_symbols_and_the_files_keep_identifiers(folder):
    markers = pd.read_csv(folder / "found/markers.csv").set_index("feature")
    assert list(markers)[-1] == "symbol"
    assert set(markers.loc["g25", "symbol"]) == {"SYM25"}
    for name in ("features.csv", "signature.csv"):
        assert list(pd.read_csv(folder / "found" / name))[-1] == "symbol"
    report, heatmap = (
        (folder / "found" / f).read_text() for f in ("report.md", "figures/heatmap.svg")
    )
    assert re.search(r"cluster 2 is high in SYM\d+", report)
    assert not re.search(r"(?<!\()\bg\d+", report)
    texts = set(ElementTree.fromstring(heatmap).itertext())
    assert {"SYM25", "SYM0 (g0)", "SYM0 (g1)"} <= texts, "text that can be edited"


def test_every_level_has_its_own_tables(folder):
    found, counts = folder / "found", pd.read_csv(folder / "counts.csv", index_col=0)
    levels = pd.read_csv(found / "levels.csv").drop(columns=["sample", "k4"])
    assert len(levels.columns) and {path.name for path in found.glob("levels/*")} == set(levels)
    shares = counts.div(counts.sum(axis=1), axis=0)
    for name, labels in levels.items():
        markers, sets, tests = (
            pd.read_csv(found / "levels" / name / f"{file}.csv")
            for file in ("markers", "enrichment", "associations")
        )
        assert set(markers["cluster"]) == set(sets["cluster"]) == set(labels)
        for best in markers.groupby("cluster").head(1).itertuples():
            auc = roc_auc_score(labels == best.cluster, shares[best.feature])
            assert best.auc == pytest.approx(auc, abs=0.05)
        assert tests["df"][0] == labels.max() - 1


def test_the_planted_gene_set_comes_first(folder):
    sets, markers = (pd.read_csv(folder / "found" / f) for f in ("enrichment.csv", "markers.csv"))
    assert sets.groupby("cluster")["gene_set"].first().tolist() == ["set0", "set1", "set2", "set3"]
    assert "tiny" not in set(sets["gene_set"])
    assert "59 of the 61 genes in the sets matched the 119" in " ".join(
        (folder / "said").read_text().split()
    )
    # Every feature is among the markers here, and a gene with two features counts once.
    genes = markers.query("cluster == 1").groupby("symbol")["effect_in_sd"].mean()
    inside, best = genes.index.isin([f"SYM{j}" for j in range(10)]), sets.iloc[0]
    assert best["effect"] == pytest.approx(genes[inside].mean() - genes[~inside].mean(), rel=1e-4)
    assert best["auc"] == pytest.approx(roc_auc_score(inside, genes), rel=1e-4)
    assert (best["n_matched"], best["n_genes"]) == (9, 11)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b,g1,g2", "line 1 is not in the GMT format"),
        ("a\tg1", "lists no genes"),
        ("a\t\tg1\na\t\tg2", "line 2 gives other genes"),
        ("a\t\tTP53\tMYC", "0 of the 2 genes.*`features`"),
    ],
)
def test_useless_gene_sets_are_refused(cohort, tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        analyse(cohort(12)[0], 3, gene_sets=write(tmp_path / "sets.gmt", text), **QUICK)


def test_a_subset_is_analysed_as_if_it_were_the_whole_file(cohort):
    frame = cohort(48)[0]
    inside = np.arange(48) < 30
    frame.loc[inside, "g100"] = 4
    part = analyse(
        frame.assign(visit=np.arange(48) // 15), subset=["visit=0", "visit=1.0"], resamples=0
    )
    alone = analyse(frame[inside], resamples=0)
    assert part.table.features == alone.table.features and part.p_value == alone.p_value
    pd.testing.assert_frame_equal(part.labels, alone.labels)
    pd.testing.assert_frame_equal(part.markers, alone.markers)
    assert part.predict(frame)["cluster"].tolist() == [1, 2, 3] * 16


def test_gaps_in_a_subset_are_filled_from_the_subset(rng):
    frame = pd.DataFrame(
        rng.normal(size=(40, 4)) + 100 * (np.arange(40) >= 11)[:, None]
    ).add_prefix("x")
    frame.iloc[0, 0] = np.nan
    table = frame.assign(arm=np.where(frame.index < 11, "low", "high"))
    part = analyse(table, 2, subset={"arm": "low"}, missing="impute", **QUICK).table
    assert frame["x0"][:11].min() < part.X[0, 0] < frame["x0"][:11].max()


def test_within_takes_clusters_of_any_level_by_name(folder):
    frame, levels = (
        pd.read_csv(folder / "counts.csv", index_col=0),
        pd.read_csv(folder / "found/levels.csv"),
    )
    other = next(name for name in levels.columns[1:] if name != "k4")
    for within, wanted in (
        ("found:1,3", levels["k4"].isin([1, 3])),
        (f"found/levels/{other}:1", levels[other] == 1),
    ):
        inner = analyse(frame[::-1], 2, within=f"{folder}/{within}", **QUICK)
        assert inner.table.samples == list(frame.index[wanted])[::-1]


def test_a_part_that_cannot_be_meant_is_refused(folder, monkeypatch):
    monkeypatch.chdir(folder)
    frame = pd.read_csv("counts.csv", index_col=0)
    for data, options, message in (
        (frame, {"within": "found"}, "takes DIR:CLUSTER"),
        (frame, {"within": "found:9"}, "no cluster 9; choose from 1, 2, 3, 4"),
        (frame, {"within": "lost:1"}, "give a fit's folder"),
        (frame[1:], {"within": "found:1"}, "lacks 1 of the 12 samples"),
        (frame.iloc[[*range(48), 4]], {"within": "found:1"}, "some names repeat: s4"),
        (frame, {"within": "found:1", "out": "found"}, "is an input"),
        (frame, {"subset": "site"}, "takes COLUMN=VALUE"),
        (frame, {"subset": "site=c", "samples": "sheet.csv"}, "choose from a, b"),
        (frame, {"subset": "kind=1", "samples": "sheet.csv", "within": "found:1"}, "leaves 0"),
        (frame, {"figures": "jpg"}, "unknown format"),
    ):
        with pytest.raises(InputError, match=message):
            analyse(data, 2, **options, **QUICK)


def test_figures_in_any_format_are_the_same_every_time_and_replace_the_last(rng, tmp_path):
    result = analyse(rng.normal(size=(20, 1)), 2, **QUICK)

    def saved(name, kind):
        result.save(tmp_path / name, kind)
        return {path.name: path.read_bytes() for path in (tmp_path / name / "figures").iterdir()}

    for kind, editable in (("svg", b"<text"), ("pdf", b"/FontFile2")):
        files = saved("first", kind)
        assert files == saved("second", kind)
        assert all(name.endswith(kind) and editable in body for name, body in files.items())
        assert b"Date" not in files[f"heatmap.{kind}"] and b":date" not in files[f"heatmap.{kind}"]


def test_categories_are_named_by_level_with_shares_of_measured_values(rng, tmp_path):
    sick = np.arange(200) < 80
    stage = np.where(
        rng.random(200) < np.where(sick, 0.9, 0.05), "III", rng.choice(["I", "II"], 200)
    )
    columns = {f"lab{j}": 10**j * (rng.normal(size=200) + 1.5 * sick) for j in range(3)}
    columns |= {"smoker": 1.0 * (rng.random(200) < np.where(sick, 0.9, 0.1)), "stage": stage}
    frame = pd.DataFrame(columns)
    frame.loc[:19, "smoker"] = np.nan
    result = analyse(frame, 2, categories="use", resamples=0, out=tmp_path)
    inside, report = result.labels["cluster"] == 1, (tmp_path / "report.md").read_text()
    for name, has in (("smoker", frame["smoker"]), ("stage = III", frame["stage"] == "III")):
        assert f"{name}: {has[inside].mean():.0%} against {has[~inside].mean():.0%}" in report
    assert re.search(r"high in (smoker|stage = III): \d+% against \d+%", result.sentences()[2])
    row = result.markers.query("cluster == 1 and feature == 'stage'").iloc[0]
    assert (row["level"], row["auc"]) == (
        "III",
        pytest.approx(roc_auc_score(inside, stage == "III")),
    )
    view = Gallery.of(result).heatmaps[2]
    rows = dict(zip(view.names, view.values))
    np.testing.assert_array_equal(rows["stage = III"] > 0, stage[view.samples] == "III")
    np.testing.assert_array_equal(np.isnan(rows["smoker"]), view.samples < 20)


def test_a_long_name_keeps_its_level():
    assert shortened("clinical stage at diagnosis = III", 20) == "clinical st... = III"
    assert shortened("a name without any level", 20) == "a name without an..."


def test_the_auc_counts_only_measured_values(rng):
    X = (rng.normal(size=(40, 3)) + 3 * (np.arange(40) % 2)[:, None]).round(1)
    X[:9, 0] = np.nan
    result = analyse(X, 2, missing="impute", method="kmeans", resamples=0)
    for marker in result.markers.itertuples():
        values = X[:, result.table.features.index(marker.feature)]
        inside, known = result.labels["cluster"] == marker.cluster, ~np.isnan(values)
        assert marker.auc == pytest.approx(roc_auc_score(inside[known], values[known]))


def test_tsne_keeps_neighbours_as_well_as_scikit_learn(rng):
    groups = np.arange(330) % 6
    scores = principal_scores(rng.normal(size=(330, 10)) + 6 * np.eye(10)[groups], 10)
    theirs = trustworthiness(scores, TSNE(random_state=0, max_iter=400).fit_transform(scores))
    assert trustworthiness(scores, tsne(scores, np.arange(330))) > theirs - 0.01
    distances = squareform(pdist(tsne(scores, np.arange(150)))) + 1e9 * np.eye(330)
    assert np.mean(groups[distances.argmin(axis=1)] == groups) > 0.99


#: Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISIONS = {
    "typical": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@pytest.mark.parametrize("vision", VISIONS)
def test_the_colours_of_annotations_can_be_told_apart(vision):
    rgb = to_rgba_array([*LEVEL_COLOURS, "white"])[:, :3]
    seen = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92) @ np.transpose(
        VISIONS[vision]
    )
    to_xyz = np.array(
        [[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]]
    )
    x, y, z = np.cbrt(seen.clip(0, 1) @ to_xyz.T / to_xyz.sum(axis=1)).T
    # In CIELAB, about 2 is the least difference that can be seen.
    assert pdist(np.c_[116 * y, 500 * (x - y), 200 * (y - z)]).min() > 20
