"""What every registered method promises."""

import ast
import inspect
import pickle
import re

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

import sparseclust_cli
from sparseclust_cli.common.errors import InputError
from sparseclust_cli.methods.registry import method_paths

#: Smaller searches, so that some fifty fits of each method stay quick.
SMALL = {"n_permutations": 2, "n_null": 1000, "n_references": 3, "n_starts": 3}
SMALL |= {"n_lambdas": 3, "n_resamples": 1}
ESTIMATORS = sorted(path.partition(":")[2] for path in method_paths().values())
every_method = pytest.mark.parametrize("name", sorted(method_paths()))


def make(name):
    model = getattr(sparseclust_cli, method_paths()[name].partition(":")[2])()
    wanted = SMALL | {"n_clusters": 2, "random_state": 0}
    return model.set_params(**{k: v for k, v in wanted.items() if k in model.get_params()})


def table_for(model, rng):
    X = rng.normal(size=(60, 1 if getattr(model, "univariate", False) else 6))
    X[:, :3] += 6 * rng.integers(2, size=(60, 1))
    return X


def documented_default(text):
    """A long run of integers is written as (1, 2, ..., 15)."""
    if run := re.fullmatch(r"\(1, 2, \.\.\., (\d+)\)", text):
        return tuple(range(1, int(run[1]) + 1))
    return ast.literal_eval(text)


@pytest.mark.parametrize("name", [*ESTIMATORS, "LogConcaveDensity"])
def test_documented_defaults_are_those_of_the_signature(name):
    estimator = getattr(sparseclust_cli, name)
    entries = re.findall(r"^(\w+) : .*, default=(.+)$", inspect.getdoc(estimator), re.M)
    documented = {parameter: documented_default(text) for parameter, text in entries}
    parameters = inspect.signature(estimator).parameters.values()
    assert documented == {parameter.name: parameter.default for parameter in parameters}


@every_method
def test_a_fit_sets_every_documented_attribute(name, rng):
    model = make(name)
    model.fit(table_for(model, rng))
    documented = re.findall(r"^(\w+_) : ", inspect.getdoc(model), re.M)
    assert [attribute for attribute in documented if not hasattr(model, attribute)] == []


@every_method
@pytest.mark.filterwarnings("ignore")
def test_scikit_learn_conventions(name):
    model = make(name)
    assert all(model.sklearn_exceptions.values()), "each exception needs its reason"
    results = check_estimator(model, expected_failed_checks=model.sklearn_exceptions, on_skip=None)
    assert any(result["status"] == "passed" for result in results)


@every_method
def test_same_seed_gives_same_labels_from_array_frame_and_pickle(name, rng):
    model = make(name)
    X = table_for(model, rng)
    X.flags.writeable = False
    labels = clone(model).fit_predict(X)
    frame = pd.DataFrame(X).add_prefix("gene")
    fitted = pickle.loads(pickle.dumps(model.fit(frame)))
    np.testing.assert_array_equal(fitted.labels_, labels)
    assert list(fitted.feature_names_in_) == list(frame.columns)
    assert set(labels) == set(range(fitted.n_clusters_))


@every_method
def test_ends_a_pipeline(name, rng):
    model = make(name)
    X = table_for(model, rng)
    piped = make_pipeline(StandardScaler(), clone(model)).fit_predict(X)
    np.testing.assert_array_equal(piped, model.fit_predict(StandardScaler().fit_transform(X)))


@every_method
def test_too_few_distinct_rows_are_refused_with_both_counts(name, rng):
    model = make(name)
    with pytest.raises(InputError, match="2 clusters from 1 distinct row"):
        model.fit(np.ones_like(table_for(model, rng)))


AWKWARD = {
    "three rows": lambda X: X[:3],
    "two distinct rows": lambda X: X[[0, 1] * 10],
    "wide": lambda X: np.tile(X[:8], 2) + np.eye(8, 2 * X.shape[1]),
    "binary and constant": lambda X: np.c_[X > 1, np.full(len(X), 0.1)],
    "far outlier": lambda X: np.r_[X, 1e7 * X[:1]],
    "far from the origin": lambda X: X + 1e9,
    "tiny": lambda X: X * 1e-100,
    "huge": lambda X: X * 1e100,
}


@every_method
@pytest.mark.filterwarnings("ignore")
def test_awkward_tables_give_clusters_or_a_refusal(name, rng):
    model = make(name)
    X = table_for(model, rng)[:30]
    plain = clone(model).fit_predict(X)
    for kind, change in AWKWARD.items():
        table = change(X)[:, : 1 if model.univariate else None]
        try:
            labels = model.fit_predict(table)
        except InputError:
            assert kind not in ("far from the origin", "tiny", "huge")
            continue
        assert labels.shape == (len(table),), kind
        assert np.isfinite(getattr(model, "feature_scores_", 0)).all(), kind
        if kind in ("far from the origin", "tiny", "huge"):
            assert (labels == plain).mean() > 0.9, kind


@pytest.mark.parametrize(
    "name", [name for name in sorted(method_paths()) if make(name).standardize]
)
def test_a_method_that_standardizes_is_not_led_by_a_huge_noise_column(name, rng):
    model = make(name)
    X = table_for(model, rng)
    stretched = X * np.r_[np.ones(5), 2.0**20]
    np.testing.assert_array_equal(clone(model).fit_predict(stretched), model.fit_predict(X))
