import json

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import adjusted_rand_score

from sparseclust_cli import InputError, analyse, predict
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
    with pytest.raises(InputError, match="--transpose"):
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
        (lambda model: model | {"format": 2}, "upgrade sparseclust"),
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


def test_a_model_of_format_1_places_samples_as_it_did_when_it_was_saved():
    saved = FIXTURES / "model_1"
    placed = predict(saved, saved / "new.csv", batch="plate").labels
    pd.testing.assert_frame_equal(placed, pd.read_csv(saved / "labels.csv"), atol=2e-3)
