"""The check of the samples, and the study's design."""

import anndata
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import Auto, InputError, analyse, predict
from sparseclust_cli.preprocessing.missing_codes import suspected_codes


def cautions(result):
    return " ".join(result.cautions)


def agreement(result, truth):
    return adjusted_rand_score(result.labels["cluster"], truth)


def frame_of(X):
    return pd.DataFrame(X).add_prefix("g").add_prefix("s", axis=0)


@pytest.mark.parametrize("n_droplets", [5, 70])
def test_nearly_empty_samples_are_named_and_given_no_cluster(n_droplets, cohort, rng):
    frame, kinds = cohort(45)
    droplets = rng.poisson(0.1, (n_droplets, 120))
    result = analyse(frame_of(np.r_[droplets, frame]), resamples=2)
    labels = result.labels
    assert f"Set aside {n_droplets} samples as nearly empty" in cautions(result)
    assert labels["set_aside"].tolist() == ["nearly empty"] * n_droplets + [""] * 45
    assert labels[:n_droplets][["cluster", "probability_1"]].isna().all(axis=None)
    assert adjusted_rand_score(labels["cluster"][n_droplets:], kinds) == 1
    assert len(result.levels) == len(labels)
    model = Auto(random_state=0).fit(np.r_[droplets, frame])
    assert adjusted_rand_score(model.labels_[n_droplets:], kinds) == 1
    assert model.empty_.sum() == n_droplets


def test_a_simple_community_and_a_shallow_library_are_not_empty(cohort):
    X = cohort(30)[0].to_numpy() * 100
    X[0] = np.where(np.arange(120) < 5, X[0], 0)
    X[1] //= 100
    assert "set_aside" not in analyse(frame_of(X), 3, resamples=0, transform="counts").labels


def test_a_filled_value_is_no_measurement(rng):
    kinds = np.arange(40) % 2
    X = rng.normal(20, 1, (40, 80)) + 4 * np.outer(kinds, np.arange(80) < 20)
    X[0, 3:] = np.nan
    # The median fills the first kind, and leaves it above the few of the second that are low.
    X[:, -1] = np.where(kinds, np.where(np.arange(40) < 19, 0, 30) + X[:, -1], np.nan)
    result = analyse(frame_of(X), missing="impute", resamples=0)
    assert result.labels["set_aside"][0] == "nearly empty"
    last = result.markers.query("feature == 'g79'")
    assert sorted(last["measured_share"]) == [0, 1]
    assert not last["is_marker"].any()


@pytest.mark.parametrize("code", [0, -1, -9, -999, 9])
def test_a_code_for_missing_is_named(code, rng):
    X = rng.integers(3, size=(40, 200)) * 1.0 if code else rng.normal(22, 2, (40, 200))
    assert not suspected_codes(X)
    X[rng.random(X.shape) < 0.05] = code
    assert f"`missing_code`={code}," in cautions(analyse(X, 2, resamples=0))
    declared = analyse(X, 2, resamples=0, missing_code=code, missing="impute")
    assert "missing-code" not in cautions(declared)


def test_a_code_in_one_column_is_named_and_ordinary_zeros_are_not(rng):
    X = np.c_[
        rng.normal(70, 9, 50), rng.poisson(1, 50), rng.integers(2, size=50), rng.integers(-1, 2, 50)
    ]
    assert not suspected_codes(X)
    assert not suspected_codes(np.log1p(100 * rng.poisson(0.3, (50, 200))))
    assert not suspected_codes(np.r_[rng.poisson(1, 9997), 30, 60, 99].reshape(50, 200))
    X[7, 0] = -999
    assert suspected_codes(X) == {-999: [0]}


def test_dominant_features_move_no_others_and_are_named(rng):
    X = rng.poisson(np.geomspace(2, 300, 400), (40, 400)).astype(float)
    X[:, :3] = rng.poisson(np.where(np.arange(40) % 2, 30_000, 600)[:, None], (40, 3))
    result = analyse(frame_of(X), 2, resamples=0, method="kmeans", transform="auto")
    assert set(result.markers.query("is_marker")["feature"]) == {"g0", "g1", "g2"}
    assert "A few features (g" in cautions(result)
    X[:, :3] = 60_000 * np.eye(4)[np.arange(40) % 4, :3]
    assert "A few features" not in cautions(analyse(frame_of(X), 2, resamples=0))


def test_clusters_of_damaged_cells_get_a_caution(cohort):
    frame = cohort(40, n_kinds=1)[0].rename(
        columns=lambda g: f"MT-{g}" if int(g[1:]) % 20 == 9 else g
    )
    frame.loc[frame.index[:12], frame.columns.str.startswith("MT-")] *= 25
    assert "mitochondrial share" in cautions(analyse(frame, 2, resamples=0))


def test_only_counts_are_said_to_have_a_sequencing_depth(rng):
    kinds = np.arange(40) % 2
    logs = (
        rng.normal(6, 1.5, 200)
        + rng.normal(0, 0.3, (40, 200))
        + 2 * np.outer(kinds, np.arange(200) < 30)
    )
    assert "follow" not in cautions(analyse(np.exp(logs), resamples=0))
    brighter = cautions(analyse(np.exp(logs + 2 * kinds[:, None]), resamples=0))
    assert "row totals" in brighter
    assert "sequencing" not in brighter


def test_repeats_are_pointed_out_and_then_count_once(rng):
    patients = np.arange(32) // 4
    frame = frame_of(rng.normal(size=(8, 300))[patients] + rng.normal(size=(32, 300)))
    sheet = pd.DataFrame({"patient": patients + 100}, frame.index)
    assert "`subject='patient'`" in cautions(plain := analyse(frame, samples=sheet, resamples=0))
    assert "`batch='patient'`" in cautions(plain)
    others = (
        frame * 0 + rng.normal(size=(8, 300))[patients] + rng.normal(size=(32, 300))
        for _ in range(8)
    )
    verdicts = [analyse(X, 1, samples=sheet, subject="patient").verdict for X in (frame, *others)]
    assert verdicts.count("none") >= 7
    left_out = analyse(frame, 2, samples=sheet, subject="patient", resamples=5).stability.labels < 0
    assert left_out.any()
    assert (left_out.reshape(5, 8, 4).all(axis=2) == left_out.reshape(5, 8, 4).any(axis=2)).all()


def test_pairs_that_hide_a_treatment_are_pointed_out(rng):
    treated = np.outer(np.arange(30) % 2, np.arange(500) < 30)
    X = rng.normal(size=(15, 500)).repeat(2, axis=0) + rng.normal(0, 0.7, (30, 500)) + 1.5 * treated
    frame = frame_of(X).assign(patient=[f"p{i // 2}" for i in range(30)])
    assert "`batch='patient'`" in cautions(analyse(frame, resamples=0))
    assert agreement(analyse(frame, batch="patient", resamples=0), np.arange(30) % 2) == 1


@pytest.mark.parametrize("as_text", [False, True])
def test_a_covariate_is_regressed_out_here_and_in_new_samples(as_text, rng):
    slopes = rng.normal(0, 4, 200)

    def cohort(n):
        kinds, age = np.arange(n) % 2, np.arange(n) // 2 % 3
        X = (
            rng.normal(size=(n, 200))
            + 2 * np.outer(kinds, np.arange(200) < 25)
            + np.outer(age, slopes)
        )
        return frame_of(X).assign(
            age=np.array(["young", "mid", "old"])[age] if as_text else 40 + 9.5 * age
        ), kinds

    (first, kinds), (new, new_kinds) = cohort(60), cohort(18)
    result = analyse(first, adjust="age", resamples=0)
    assert agreement(result, kinds) == 1
    placed = result.predict(new)
    assert adjusted_rand_score(placed["cluster"], new_kinds) == 1
    assert placed["outlier"].mean() < 0.2
    with pytest.raises(InputError, match="adjusts for age"):
        result.predict(new.drop(columns="age"))


def test_removing_many_effects_does_not_make_outliers_of_new_members(rng):
    def cohort(n):
        X = rng.normal(size=(n, 300)) + 3 * np.outer(np.arange(n) % 2, np.arange(300) < 30)
        return frame_of(X).assign(site=[f"site {i // 2 % 8}" for i in range(n)])

    result = analyse(cohort(48), 2, adjust="site", resamples=0)
    assert result.predict(cohort(200))["outlier"].mean() <= 0.1


def test_a_batch_with_a_kind_of_its_own_does_not_split_the_shared_kind(rng):
    kinds, plate = np.repeat([0, 1, 0, 2], 15), np.repeat(["A", "B"], 30)
    X = rng.normal(size=(60, 300)) + 3 * (np.arange(300) // 25 == kinds[:, None])
    X += np.outer(plate == "B", rng.normal(0, 1.5, 300))
    result = analyse(X, batch=plate, resamples=0)
    assert agreement(result, kinds) == 1
    assert "2 of the 3 clusters have 90% of their samples from one batch" in cautions(result)


@pytest.mark.parametrize("n_samples", [90, 1200])
def test_a_sparse_table_stays_sparse_and_gets_the_dense_ones_answer(n_samples, rng):
    kinds, plate = np.arange(n_samples) % 3, np.arange(n_samples) % 2
    rates = 0.3 * np.where(np.arange(300) // 30 == kinds[:, None], 10, 1)
    X = rng.poisson(rates * np.exp(np.outer(plate, rng.normal(size=300)))).astype(float)
    stored, dense = (analyse(T, 3, batch=plate, resamples=2) for T in (sparse.csr_array(X), X))
    assert sparse.issparse(stored.found.X.X)
    assert agreement(stored, kinds) == agreement(dense, kinds) == 1
    np.testing.assert_allclose(
        stored.found.profiles.effects, dense.found.profiles.effects, atol=1e-3
    )


def test_an_embedding_is_clustered_and_the_features_describe_it(cohort, rng):
    frame, kinds = cohort(60)
    adata, halves = anndata.AnnData(frame.astype(np.float32)), kinds > 0
    adata.obsm["X_harmony"] = rng.normal(size=(60, 50)) * 0.9 ** np.arange(50) + 12 * np.outer(
        halves, np.arange(50) < 1
    )
    result = analyse(adata, embedding="harmony", resamples=2)
    assert (agreement(result, halves), result.verdict) == (1, "separate")
    assert int(result.markers["feature"][0][1:]) < 10
    assert result.predict(adata)["cluster"].equals(result.labels["cluster"])
    with pytest.raises(InputError, match="did you mean 'X_harmony'"):
        analyse(adata, embedding="harmoni")


def test_a_clinical_table_is_clustered_described_and_applied_by_level(rng):
    def patients(n):
        ill = np.arange(n) % 2
        flips = rng.random((3, n)) < 0.08
        frame = pd.DataFrame(
            {"age": rng.normal(50 + 25 * ill, 6), "crp": rng.lognormal(2 * ill, 0.5)}
        )
        frame["weight"], frame["sex"] = rng.normal(75, 9, n), rng.choice(["f", "m"], n)
        frame["smoker"] = np.array(["no", "yes"])[ill ^ flips[0]]
        frame["site"] = np.where(ill ^ flips[1], "lung", rng.choice(["arm", "skin"], n))
        return frame.mask(rng.random(frame.shape) < 0.04), ill

    (first, ill), (new, new_ill) = patients(160), patients(40)
    result = analyse(first, resamples=2)
    assert (result.found.details.route, result.n_clusters) == ("latent_class", 2)
    assert agreement(result, ill) > 0.9
    assert set(result.markers.query("is_marker")["feature"]) == {"age", "crp", "smoker", "site"}
    assert (result.markers.query("is_marker")["refit_share"] == 1).all()
    site = result.table.features.index("site")
    assert result.table.levels["site"][int(result.found.marked_levels[1, site])] == "lung"
    assert agreement(analyse(first, 2, method="latent_class", resamples=2), ill) > 0.9
    assert "site" not in analyse(first.dropna(), 2, method="kmeans", resamples=0).table.features

    new.loc[:3, "site"] = "brain"
    prediction = predict(result.model, new)
    assert adjusted_rand_score(prediction.labels["cluster"], new_ill) > 0.8
    assert "takes them as missing: brain" in " ".join(prediction.cautions)
    alone = predict(result.model, new[5:6]).labels
    assert alone["distance"][0] == prediction.labels["distance"][5]
