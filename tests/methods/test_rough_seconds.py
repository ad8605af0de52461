import pytest

import sparseclust_cli as sc
from sparseclust_cli.common.calls import Call, build
from sparseclust_cli.methods.registry import method_paths


@pytest.mark.parametrize("name", sorted(method_paths()))
def test_no_method_forecasts_a_long_fit_of_a_small_table(name):
    model = build(Call(method_paths()[name]), n_clusters=3, seed=0)
    assert 0 <= model.rough_seconds(60, 50) < 10
    assert model.rough_seconds(60, 50) <= model.rough_seconds(6000, 5000)


@pytest.mark.parametrize(
    ("model", "shape"),
    [
        (sc.GraphicalLassoMixture(2), (60, 5000)),
        (sc.SquareRootLassoMixture(2), (60, 1000)),
        (sc.SAS(3), (5000, 2000)),
        (sc.SparseKMeans(3), (5000, 2000)),
        (sc.PARSE(12), (100, 2000)),
    ],
)
def test_fits_of_minutes_are_forecast(model, shape):
    assert model.rough_seconds(*shape) > 60


def test_a_given_setting_shortens_the_forecast():
    for tuned, given in (
        (sc.SAS(3), sc.SAS(3, n_selected=10)),
        (sc.SparseKMeans(3), sc.SparseKMeans(3, bound=3)),
    ):
        assert given.rough_seconds(5000, 2000) < tuned.rough_seconds(5000, 2000) / 100
