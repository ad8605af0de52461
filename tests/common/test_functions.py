"""A plain Python function as a method."""

import numpy as np
import pandas as pd
import pytest

from sparseclust_cli import load_results
from sparseclust_cli.common.calls import build, fit_estimator
from sparseclust_cli.common.components import Components
from sparseclust_cli.common.functions import FunctionEstimator
from tests.support import sparseclust, write

MINE = """
    import numpy as np
    from sklearn.cluster import KMeans

    def plain(X, n_clusters, random_state, n_init=2):
        return KMeans(n_clusters, n_init=n_init, random_state=random_state).fit_predict(X)

    def selecting(data, k, rng):
        return plain(data, k, int(rng.integers(99))), [0, 2]

    def factory(n_init, n_clusters=2):
        return KMeans(n_clusters, n_init=n_init)
"""


def study(folder, *methods):
    write(folder / "mine.py", MINE)
    head = "replicates: 2\nmetrics: [rand, n_selected]\n"
    data = "data: {generator: sparse_gaussian, n_features: 60, separation: 4}\n"
    write(folder / "s.yaml", head + data + "methods:\n" + "".join(f"  {m}\n" for m in methods))


def fitted(returned, n_samples=3):
    estimator = FunctionEstimator(lambda X: returned, {})
    return fit_estimator(estimator, np.zeros((n_samples, 4)))


def test_functions_and_factories_run_in_a_study(tmp_path):
    study(
        tmp_path,
        'plain: {method: "mine:plain", n_init: 3}',
        'selecting: {method: "mine:selecting", clusters_argument: k}',
        'factory: {method: "mine:factory", n_init: 3}',
    )
    sparseclust("run", "s.yaml", cwd=tmp_path)
    scores = load_results(tmp_path / "results/s").replicates.dropna(subset="value")
    means = scores.groupby(["metric", "method"])["value"].mean()
    assert means["rand"].to_dict() == {"plain": 1, "selecting": 1, "factory": 1}
    assert means["n_selected"].to_dict() == {"selecting": 2}


def test_validate_checks_the_signature(tmp_path):
    study(tmp_path, 'm: {method: "mine:plain", n_int: 3}')
    said = sparseclust("validate", "s.yaml", cwd=tmp_path, expect=2)
    assert "s.yaml, line 5" in said
    assert "did you mean 'n_init'" in said
    study(tmp_path, 'm: {method: "mine:selecting", k: 2}')
    assert "clusters_argument: k" in sparseclust("validate", "s.yaml", cwd=tmp_path)


def test_fit_takes_a_function(tmp_path, rng):
    write(tmp_path / "mine.py", MINE)
    X = rng.normal(size=(30, 4)) + np.repeat([0, 9], 15)[:, None]
    pd.DataFrame(X, columns=list("abcd")).to_csv(tmp_path / "x.csv", index=False)
    words = ["fit", "x.csv", "--method", "mine.py:plain", "--clusters", "2", "--out", "out"]
    sparseclust(*words, cwd=tmp_path)
    assert pd.read_csv(tmp_path / "out/labels.csv")["cluster"].value_counts().tolist() == [15, 15]


def test_the_generator_comes_from_the_seed(tmp_path):
    write(tmp_path / "drawing.py", "def draw(X, rng): return rng.integers(1000, size=len(X))")
    call = Components(tmp_path, {"method": {}}).call("method", "drawing:draw", {})
    first, again, other = (build(call, 2, s).fit_predict(np.eye(5)).tolist() for s in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("returned", "labels", "support"),
    [
        ([7, -1, 7.0], [7, -1, 7], None),
        (["b", "a", "b"], [1, 0, 1], None),
        (pd.Categorical(["b", "a", "b"]), [1, 0, 1], None),
        (pd.Series([3, -1, 3], dtype=object), [3, -1, 3], None),
        ((0, 1), [0, 1], None),
        (("ab", "cd"), [0, 1], None),
        (([0, 1], [0, 1]), [0, 1], [1, 1, 0, 0]),
        (([0, 1, 1], None), [0, 1, 1], None),
        (([0, 1, 1], []), [0, 1, 1], [0, 0, 0, 0]),
        (([0, 1, 1], {3}), [0, 1, 1], [0, 0, 0, 1]),
        ({"labels": [0, 1, 1], "selected": np.arange(4) > 1}, [0, 1, 1], [0, 0, 1, 1]),
    ],
)
def test_what_a_function_may_return(returned, labels, support):
    model = fitted(returned, len(labels))
    assert model.labels_.tolist() == labels
    assert (model.get_support().tolist() if hasattr(model, "get_support") else None) == support


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        (None, "must return 3 labels, not None"),
        ([0, 1], "expected 3 labels"),
        ([0, 0.5, 1], "whole numbers"),
        (["a", np.nan, "b"], "one is nan"),
        (["a", 1, "b"], "not some of each"),
        (([0, 1, 1], [0], [0]), "tuple of length 3"),
        ({"labels": [0, 1, 1], "selectd": [0]}, "did you mean 'selected'"),
        (([0, 1, 1], [True]), "length 1, not 4"),
        (([0, 1, 1], [4]), "from 0 to 3, and 4 is not"),
        (([0, 1, 1], [-1]), "-1 is not"),
        (([0, 1, 1], [0, 1, 1, 0]), "a mask must be boolean"),
        (([0, 1, 1], ["a"]), "mask or positions"),
    ],
)
def test_a_wrong_return_value_is_explained(returned, message):
    with pytest.raises(ValueError, match=message):
        fitted(returned)
