import numpy as np
import pytest
from scipy import sparse, stats
from sklearn.utils.estimator_checks import check_estimator

from sparseclust_cli import InputError, Prepare
from sparseclust_cli.preprocessing.adjustment import RemoveBatches
from sparseclust_cli.preprocessing.filters import MostVariable
from sparseclust_cli.preprocessing.kinds import recognise
from sparseclust_cli.preprocessing.transforms import TRANSFORMS
from sparseclust_cli.studies.generators.populations import populations


def counts(rng):
    return populations(rng, family="counts", n_samples=40).X


def per_total(X, total):
    return total * X / X.sum(axis=1, keepdims=True)


def intensities(rng):
    return populations(rng, family="intensities", n_samples=40).X


KINDS = {
    "counts": ("counts", counts),
    "counts plus one": ("counts", lambda rng: counts(rng) + 1),
    "TPM": ("tpm", lambda rng: per_total(counts(rng), 1e6)),
    "FPKM": ("tpm", lambda rng: counts(rng) / rng.uniform(0.5, 5, 500)),
    "shares of a whole": ("tpm", lambda rng: per_total(counts(rng), 1)),
    "intensities": ("intensities", intensities),
    "rounded, less a background": ("intensities", lambda rng: np.rint(intensities(rng) - 100)),
    "methylation": ("proportions", lambda rng: rng.beta(0.5, 0.5, (40, 500))),
    "logged counts": ("none", lambda rng: np.log2(counts(rng) + 1)),
    "logged intensities": ("none", lambda rng: np.log2(intensities(rng))),
    "logged but for one row": (
        "none",
        lambda rng: np.r_[np.log2(intensities(rng)), intensities(rng)[:1]],
    ),
    "logs with large markers": (
        "none",
        lambda rng: (
            rng.normal(size=(40, 500)) + 12 * np.outer(np.arange(40) % 2, np.arange(500) < 60)
        ),
    ),
    "genotypes": ("none", lambda rng: rng.binomial(2, 0.3, (40, 500)).astype(float)),
    "mixed units": ("standardize", lambda rng: rng.normal(size=(40, 60)) * np.logspace(-2, 3, 60)),
    "few columns": ("standardize", lambda rng: rng.normal(size=(40, 8))),
}


@pytest.mark.parametrize("case", KINDS)
def test_each_kind_is_recognised_in_any_order(case, rng):
    expected, make = KINDS[case]
    X = make(rng)
    assert recognise(X).transform == expected
    assert recognise(rng.permutation(rng.permutation(X), axis=1)).transform == expected


def test_counts_follow_the_formula_that_the_report_states(rng):
    X = counts(rng)
    caps = [np.quantile(row[row > 0], 0.95, method="lower") for row in X]
    depths = np.minimum(X.T, caps).sum(axis=0)
    expected = np.arcsinh(np.sqrt(X * (np.median(depths) / depths)[:, None] / 2))
    np.testing.assert_allclose(Prepare().fit_transform(X), expected, atol=1e-12)


def test_a_simple_community_is_scaled_by_its_plain_total(rng):
    X = counts(rng)[:, :60]
    expected = np.arcsinh(np.sqrt(per_total(X, np.median(X.sum(axis=1))) / 2))
    np.testing.assert_allclose(Prepare("counts").fit_transform(X), expected, atol=1e-12)


def test_negative_binomial_variance_is_about_the_same_at_every_level(rng):
    means = np.repeat([5, 50, 500, 5000], 100)
    X = rng.negative_binomial(2, 2 / (2 + means), (200, 400))
    variances = Prepare("counts").fit_transform(X).var(axis=0).reshape(4, 100).mean(axis=1)
    assert variances.max() < 1.4 * variances.min()


@pytest.mark.parametrize("name", ["counts", "tpm", "intensities"])
def test_depth_is_removed_and_sparse_tables_stay_sparse(name, rng):
    X = counts(rng)
    step = Prepare(name).fit(X)
    deeper = X * rng.uniform(1, 9, (40, 1))
    np.testing.assert_allclose(step.transform(deeper), step.transform(X), atol=1e-9)
    stored = Prepare(name).fit_transform(sparse.csr_matrix(X))
    assert stored.nnz == np.count_nonzero(X)
    np.testing.assert_allclose(stored.toarray(), step.transform(X), atol=1e-9)


def test_standardised_columns_have_a_sample_variance_of_one(rng):
    X = rng.normal(3, 5, size=(6, 4))
    scaled = TRANSFORMS["standardize"]().fit_transform(X)
    np.testing.assert_allclose(scaled, stats.zscore(X, ddof=1))


def test_ranks_become_normal_scores_and_new_values_fall_between(rng):
    X = rng.poisson(3, (30, 4)).astype(float)
    step = Prepare("ranks").fit(X)
    np.testing.assert_allclose(step.transform(X), stats.norm.ppf(stats.rankdata(X, axis=0) / 31))
    assert (np.diff(step.transform(np.outer([-9, 2, 2.5, 3, 99], np.ones(4))), axis=0) > 0).all()


@pytest.mark.parametrize(("name", "value"), [("counts", -3), ("proportions", 1.5)])
def test_values_outside_a_transforms_range_are_named(name, value):
    with pytest.raises(InputError, match=f"such as {value}"):
        Prepare(name).fit_transform([[0, 1], [value, 1]])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "step",
    [MostVariable(2), Prepare(), *(TRANSFORMS[name]() for name in ("counts", "standardize"))],
    ids=repr,
)
def test_scikit_learn_conventions(step):
    assert any(result["status"] == "passed" for result in check_estimator(step, on_skip=None))


def test_batches_get_one_mean_and_keep_their_own_differences(rng):
    batch = np.array(["a"] * 5 + ["b"] * 7 + ["lone"])
    X = rng.normal(size=(13, 4)) + 9 * (batch == "b")[:, None]
    removed = RemoveBatches().fit_transform(X, batch=batch)
    for part in (slice(5), slice(5, 12)):
        np.testing.assert_allclose(removed[part].mean(axis=0), X.mean(axis=0))
        np.testing.assert_allclose(np.diff(removed[part], axis=0), np.diff(X[part], axis=0))
    np.testing.assert_array_equal(removed[12], X[12])
