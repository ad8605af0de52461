import html
import re

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.metrics import adjusted_rand_score, roc_auc_score

from sparseclust_cli import Prepare, analyse


@pytest.fixture(scope="module")
def result(cohort):
    return analyse(cohort(45)[0], resamples=5)


def has_caution(result, words):
    return any(words in caution for caution in result.cautions)


def test_the_finding_is_three_sentences_about_the_planted_groups(result, cohort):
    assert adjusted_rand_score(result.labels["cluster"], cohort(45)[1]) == 1
    assert (result.verdict, result.p_value) == ("separate", 0.01)
    assert (result.firmness, result.cautions) == ("stable", [])
    whether, how_many, what = result.sentences()
    assert whether.startswith("There are clusters")
    assert "3 clusters, of 15, 15 and 15" in how_many
    assert re.search(r"cluster 2 is high in g1\d\b", what)
    assert (result.labels["stability"] == 1).all()


def test_a_cluster_between_two_others_is_not_described_by_a_noise_feature(rng):
    X = rng.normal(size=(60, 500))
    X[:, :50] += np.repeat([-1.5, 0, 1.5], 20)[:, None]
    result = analyse(X, clusters=3, resamples=0)
    low, middle, high = result.labels["cluster"].iloc[[0, 20, 40]]
    what = result.sentences()[2]
    assert f"cluster {low} is low in" in what
    assert f"cluster {high} is high in" in what
    assert f"cluster {middle} has none that stands out" in what


def test_markers_match_their_definitions(result, cohort):
    values = pd.DataFrame(Prepare().fit_transform(cohort(45)[0])).add_prefix("g")
    for cluster, markers in result.markers.groupby("cluster"):
        inside, best = result.labels["cluster"] == cluster, markers[:10]
        assert set(best["feature"]) == {f"g{10 * (cluster - 1) + j}" for j in range(10)}
        assert (best["refit_share"] == 1).all()
        assert markers["refit_share"].iloc[-1] == 0
        for marker in markers[::15].itertuples():
            column = values[marker.feature]
            assert marker.auc == pytest.approx(roc_auc_score(inside, column))
            assert marker.effect == pytest.approx(column[inside].mean() - column[~inside].mean())
            assert (marker.direction == "up") == (marker.effect > 0)


def test_the_signature_is_short_and_made_of_markers(result):
    assert 2 <= len(result.signature) <= 4
    assert all(int(name[1:]) < 30 for name in result.signature["feature"])
    assert result.signature["accuracy"].iloc[-1] > 0.95


def test_a_signature_of_arbitrary_labels_claims_no_accuracy(rng, tmp_path):
    (tmp_path / "turns.py").write_text(
        "import numpy, sklearn.base as base\n"
        "class Turns(base.ClusterMixin, base.BaseEstimator):\n"
        "    def fit(self, X, y=None):\n"
        "        self.labels_ = numpy.arange(len(X)) % 2\n"
        "        return self\n"
    )
    noise = rng.normal(size=(80, 1000))
    result = analyse(noise, method=f"{tmp_path / 'turns.py'}:Turns", resamples=0)
    assert result.signature["accuracy"].isna().all(), "without refits, no sample is new"


def test_clusters_that_were_asked_for_in_noise_are_doubted(rng):
    result = analyse(rng.normal(size=(40, 100)), 3, resamples=5)
    assert result.n_clusters == 3
    assert has_caution(result, "no evidence")
    assert result.firmness != "stable"


def test_halves_of_a_gradient_are_not_called_stable_for_being_repeatable(rng):
    X = rng.normal(size=(100, 1)) * np.full(30, 5) + rng.normal(size=(100, 30))
    result = analyse(X, 2, method="kmeans", resamples=14)
    assert result.stability.agreement.mean() > 0.8
    assert result.firmness != "stable"


def test_clusters_of_depth_and_untransformed_counts_get_cautions(rng):
    counts = rng.poisson(np.geomspace(1, 300, 100) * np.repeat([1, 5], 20)[:, None])
    result = analyse(counts, 2, method="kmeans", resamples=0)
    assert has_caution(result, "follow the samples' row totals")
    assert has_caution(result, "`transform='auto'`")
    assert analyse(counts).n_clusters == 1


def test_a_batch_effect_is_pointed_out_and_can_be_removed(rng):
    kind, plate = np.arange(48) % 2, np.arange(48) // 24
    X = rng.normal(size=(48, 200)) + 2.5 * np.outer(kind, np.arange(200) < 20)
    X += np.outer(plate, rng.normal(0, 3, 200))
    frame = pd.DataFrame(X).add_prefix("g").add_prefix("s", axis=0)
    sheet = pd.DataFrame({"plate": np.array(["A", "B"])[plate]}, frame.index)[::-1]
    assert has_caution(analyse(frame, 2, samples=sheet, resamples=0), "follow 'plate'")
    removed = analyse(frame, samples=sheet, batch="plate", resamples=0)
    assert adjusted_rand_score(removed.labels["cluster"], kind) == 1
    placed = removed.predict(frame, samples=sheet, batch="plate")
    assert placed["cluster"].equals(removed.labels["cluster"])


def test_a_search_over_models_is_reported_with_its_nearly_singular_winner(rng, tmp_path):
    X = np.r_[rng.normal(size=60), 9, 9.001][:, None]
    result = analyse(X, "1-3", method="gaussian_mixture", resamples=0, out=tmp_path)
    assert has_caution(result, "of 2 samples, is nearly singular")
    assert re.search(r"Of \d+ models that were tried, .* won", (tmp_path / "report.md").read_text())


def test_results_go_into_an_anndata_by_name(result, cohort):
    frame = cohort(45)[0]
    adata = anndata.AnnData(frame.astype(np.float32))
    adata.X = sparse.csr_matrix(adata.X)
    found, shuffled = analyse(adata, resamples=0), adata[::-1, ::-1].copy()
    found.annotate(shuffled)
    clusters = shuffled.obs["sparseclust"].astype(int)[frame.index]
    assert clusters.tolist() == result.labels["cluster"].tolist()
    assert set(shuffled.var.query("sparseclust_signature").index) == set(found.signature["feature"])


def test_a_sparse_table_gets_the_whole_analysis_of_the_dense_one(result, cohort, tmp_path):
    stored = analyse(sparse.csr_matrix(cohort(45)[0].to_numpy()), resamples=5, out=tmp_path)
    columns = ["cluster", "stability"]
    pd.testing.assert_frame_equal(stored.labels[columns], result.labels[columns])
    assert stored.p_value == result.p_value
    np.testing.assert_allclose(stored.markers["effect"], result.markers["effect"], atol=1e-4)
    assert (tmp_path / "figures/consensus.png").exists()


def test_refits_that_all_fail_are_not_passed_over(rng, tmp_path):
    (tmp_path / "fussy.py").write_text(
        "import sklearn.base as base\n"
        "class Fussy(base.ClusterMixin, base.BaseEstimator):\n"
        "    def fit(self, X, y=None):\n"
        "        self.labels_ = X[:, 0].reshape(20) > 0\n"
        "        return self\n"
    )
    result = analyse(rng.normal(size=(20, 3)), method=f"{tmp_path / 'fussy.py'}:Fussy", resamples=2)
    assert has_caution(result, "failed on every subset")


def test_names_stay_text_in_the_page_and_the_notebook(cohort):
    frame, kinds = cohort(18)
    markup = "</script><img src=x>\"'$_"
    frame = frame.add_suffix(markup).add_suffix(markup, axis=0)
    sheet = pd.DataFrame({markup: [f"{markup}{kind}" for kind in kinds]}, frame.index)
    framed = analyse(frame, 3, samples=sheet, resamples=2)._repr_html_()
    assert framed.count("<") == 2
    page = html.unescape(re.search('srcdoc="([^"]*)"', framed)[1])
    assert "<img src=x>" not in page
    assert all(name in html.unescape(page) for name in frame.index), "pointing names each sample"
    assert set(re.findall(r'src="(\w+)', page)) == {"data"}, "the page needs no other file"
