import json

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import InputError, analyse, predict
from sparseclust_cli.analysis.model import SavedModel
from tests.support import FIXTURES


@pytest.fixture(scope="module")
def folder(cohort, tmp_path_factory):
    path = tmp_path_factory.mktemp("model")
    analyse(cohort(45)[0], resamples=0).model.save(path / "model.json")
    return path


def test_new_samples_are_placed_whatever_their_depth_and_columns(folder, cohort):
    new, kinds = cohort(60, seed=1)
    plain = predict(folder, new).labels
    assert plain["cluster"].tolist() == (kinds + 1).tolist()
    assert plain["outlier"].mean() <= 0.05
    changed = 7 * new.iloc[:, ::-1].assign(extra=np.arange(60) % 7)
    pd.testing.assert_frame_equal(predict(folder, changed).labels, plain)
    pd.testing.assert_frame_equal(predict(folder, new[:1]).labels, plain[:1])


def test_a_new_kind_of_sample_resembles_no_cluster(folder, cohort):
    new, kinds = cohort(40, seed=2, n_kinds=4)
    prediction = predict(folder, new)
    assert prediction.labels["outlier"][kinds == 3].all()
    assert prediction.labels["outlier"][kinds < 3].mean() < 0.1
    assert "No cluster resembles" in prediction.cautions[0]


def test_a_few_missing_features_are_counted_and_many_are_refused(folder, cohort):
    new, kinds = cohort(30, seed=3)
    prediction = predict(folder, new.drop(columns=new.columns[::10]))
    assert "12 of the model's 120 features are missing" in " ".join(prediction.notes)
    assert prediction.labels["cluster"].tolist() == (kinds + 1).tolist()
    # The second lacks under a quarter of the features, but they are the markers.
    for lacking in (new.iloc[:, :60], new.iloc[:, 25:], new.add_prefix("x")):
        with pytest.raises(InputError, match="too many"):
            predict(folder, lacking)
    with pytest.raises(InputError, match="`transpose=True`"):
        predict(folder, new.T)


def test_values_on_another_scale_are_not_placed_in_silence(folder, cohort):
    logged = np.log2(cohort(30, seed=4)[0] + 1)
    assert "scale of the first table" in predict(folder, logged).cautions[0]
    with pytest.raises(InputError, match="scale of the first table"):
        predict(folder, logged - 5)


@pytest.mark.parametrize("method", ["kmeans", "sparse_kmeans", "spike_slab"])
def test_any_method_gives_a_model(method, cohort):
    result = analyse(cohort(45)[0], 3, method=method, transform="auto", resamples=0)
    new, kinds = cohort(30, seed=5)
    assert adjusted_rand_score(result.predict(new)["cluster"], kinds) == 1


def test_levels_are_matched_by_their_text(rng, tmp_path):
    kinds = np.arange(45) % 3
    codes = np.where(rng.random((45, 12)) < 0.9, kinds[:, None], 1 + rng.integers(2, size=(45, 12)))
    frame = pd.DataFrame(np.array(["ash", "elm", "oak"])[codes]).add_prefix("q")
    result = analyse(frame, 3, method="sparse_kmedoids", resamples=0, out=tmp_path)
    assert "alphabetically" in result.cautions[0]
    placed = predict(tmp_path, frame[kinds > 0]).labels  # These rows lack the first level.
    assert placed["cluster"].tolist() == (kinds[kinds > 0] + 1).tolist()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda model: model | {"format": 3}, "upgrade sparseclust"),
        (lambda model: model | {"features": model["features"][1:]}, "damaged"),
        (lambda model: model | {"steps": [{"name": "os.system"}]}, "damaged"),
        (lambda model: [], "damaged"),
    ],
)
def test_a_model_that_cannot_be_trusted_is_refused(damage, message, folder, cohort, tmp_path):
    content = damage(json.loads((folder / "model.json").read_text()))
    (tmp_path / "model.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=message):
        predict(tmp_path, cohort(6)[0])


@pytest.mark.parametrize(("name", "options"), [("model_1", {"batch": "plate"}), ("model_2", {})])
def test_a_model_of_each_format_places_samples_as_it_did_when_it_was_saved(name, options):
    saved = FIXTURES / name
    placed = predict(saved, saved / "new.csv", **options).labels
    pd.testing.assert_frame_equal(placed, pd.read_csv(saved / "labels.csv"), atol=2e-3)


def test_a_new_tissue_that_lands_on_an_old_one_is_flagged(rng):
    """The tissues are equally noisy, and the new one lacks the profile that the others share."""
    base, own = rng.normal(0, 1, 400), rng.normal(0, 0.5, (2, 400))

    def samples(means, n):
        return means + rng.normal(size=(n, 400)) * rng.uniform(0.6, 1.2, (n, 1))

    result = analyse(samples(base + own[np.arange(80) % 2], 80), 2, resamples=0)
    assert result.predict(samples(0.2 * base + own[0], 50))["outlier"].mean() >= 0.9
    assert result.predict(samples(base + own[0], 200))["outlier"].mean() <= 0.1


@pytest.mark.parametrize(
    ("rename", "notice"),
    [
        (lambda n: n.split(".")[0], "version suffixes"),
        (str.lower, "letter case"),
        (lambda n: f"sym{int(n[4:15])}", "symbols"),
    ],
)
def test_features_match_across_spellings_with_a_notice(rename, notice, cohort):
    frame, kinds = cohort(30)
    frame.columns = [f"ENSG{j:011}.{j % 7 + 1}" for j in range(120)]
    sheet = pd.DataFrame({"symbol": [f"SYM{j}" for j in range(120)]}, frame.columns)
    model = analyse(frame, 3, features=sheet, resamples=0).model
    prediction = predict(model, frame.rename(columns=rename).iloc[:, ::-1])
    assert any("Matched 120 features" in note and notice in note for note in prediction.notes)
    assert prediction.labels["cluster"].tolist() == (kinds + 1).tolist()


def test_a_name_that_two_features_would_share_matches_neither(folder, cohort):
    model = SavedModel.load(folder)
    model.features[116:118] = "ab", "AB"
    notes = predict(model, cohort(9)[0].rename(columns={"g116": "Ab"})).notes
    assert "features are missing (ab, AB)" in " ".join(notes)


@pytest.mark.parametrize("rule", ["impute", "lowest"])
def test_gaps_are_filled_from_the_first_table_and_not_from_companions(rule, cohort, rng):
    first, new = (
        np.log1p(cohort(45, seed)[0]).mask(rng.random((45, 120)) < 0.05, -999) for seed in (0, 1)
    )
    model = analyse(first, 3, missing=rule, missing_code=-999, resamples=0).model
    together = predict(model, new).labels
    assert together["outlier"].mean() < 0.2
    pd.testing.assert_frame_equal(predict(model, new[:2]).labels, together[:2])


def test_a_gap_is_refused_if_the_first_table_had_no_rule(folder, cohort):
    new = cohort(6)[0].astype(float)
    new.iloc[2, 5] = np.nan
    with pytest.raises(InputError, match="sample 's2', feature 'g5' is missing"):
        predict(folder, new)
    assert len(predict(folder, new, missing="impute").labels) == 6


def test_any_damage_to_a_model_gives_labels_or_a_clear_error(cohort, rng, tmp_path):
    frame = cohort(18)[0].iloc[:, :30].assign(age=rng.normal(50, 9, 18))
    options = {"batch": np.arange(18) % 2}
    analyse(frame, 3, adjust="age", resamples=0, **options).model.save(tmp_path / "model.json")
    text, outcomes = (tmp_path / "model.json").read_text(), set()
    for _ in range(250):
        holder = content = json.loads(text)
        while True:
            key = (
                rng.choice(list(holder)) if isinstance(holder, dict) else rng.integers(len(holder))
            )
            if not isinstance(holder[key], dict | list) or not holder[key] or rng.random() < 0.3:
                break
            holder = holder[key]
        values = [None, -1, 0, 1e300, 0.5, "x", [], {}, [[1]], True, 10**30]
        if (choice := rng.integers(len(values) + 2)) < len(values):
            holder[key] = values[choice]
        else:
            del holder[key]
        (tmp_path / "model.json").write_text(json.dumps(content))
        try:
            with np.errstate(all="ignore"):
                labels = predict(tmp_path, frame, **options).labels
        except InputError:
            outcomes.add("refused")
        else:
            assert labels["cluster"].between(1, 3).all() and labels["distance"].notna().all()
            outcomes.add("placed")
    assert outcomes == {"refused", "placed"}
