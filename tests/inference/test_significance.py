"""The test of one population. Each family of tables here is one that a single safeguard handles."""

import numpy as np
import pytest
from scipy import stats

from sparseclust_cli.inference.nulls import Repeats, latent_correlations, unimodal
from sparseclust_cli.inference.separation import lies_on_curve, separations, verdict_on
from sparseclust_cli.inference.significance import (
    Significance,
    assess_population,
    largest_excess,
    tightness,
)
from sparseclust_cli.numerics.arrays import standardize
from sparseclust_cli.preprocessing.prepared import PreparedTable, codes_in
from sparseclust_cli.preprocessing.reduction import ReducedTable
from sparseclust_cli.studies.generators.correlated import hidden_factors
from sparseclust_cli.studies.generators.mixed import mixed_types
from sparseclust_cli.studies.generators.populations import populations


def assess(X, seed=0, subjects=None, **options):
    table = PreparedTable.of(X, subjects=subjects, codes=codes_in(X))
    return assess_population(ReducedTable.of(table), np.random.default_rng(seed), **options)


def rejections(make, n_tables=20):
    rng = np.random.default_rng(1)
    return np.mean([assess(make(rng), n_draws=39).rejects for _ in range(n_tables)])


def family(name, n_samples=60, **options):
    return lambda rng: populations(rng, family=name, n_samples=n_samples, **options).X


def two_depths(rng):
    means = np.exp(rng.normal(0, 1.5, 300) + rng.choice([0, 2.0], (60, 1)))
    return rng.poisson(means).astype(float)


def a_few_shallow(rng):
    depths = np.where(np.arange(60) < 5, 0.1, 1)[:, None]
    shift = 1.4 * np.outer(np.arange(60) % 2, np.arange(300) < 60)
    return rng.poisson(depths * np.exp(rng.normal(-0.5, 0.5, 300) + shift)).astype(float)


def on_or_off(rng):
    return rng.normal(size=(60, 300)) + 14 * (rng.random((60, 300)) < 0.5) * (np.arange(300) < 1)


def two_far_samples(rng):
    X = rng.normal(size=(30, 1)) * (np.arange(200) < 40) + rng.normal(size=(30, 200))
    return X + 5 * np.outer(np.arange(30) < 2, np.arange(200) < 40)


ONE_POPULATION = {
    **{name: family(name) for name in ("module", "factors", "gradient", "intensities")},
    "skewed factor": family("skewed_factor"),
    "heavy tails": family("heavy_tails", 30),
    "samples of unequal noise": family("noisy_samples"),
    "skewed columns with zeros": family("skewed_with_zeros"),
    "items driven by one trait": family("binary_trait", 100),
    "one strong trend": lambda rng: 3 * rng.normal(size=(60, 1)) + rng.normal(size=(60, 60)),
    "counts at two depths": two_depths,
    "one feature that is on or off": on_or_off,
    "two samples far along a trend": two_far_samples,
    "few columns that nearly repeat": lambda rng: (
        5 * rng.normal(size=(100, 1)) + rng.normal(size=(100, 30))
    ),
    "independent mixed columns": lambda rng: mixed_types(rng, n_each=5, n_informative=0).X,
}
GROUPS = {
    "beneath broad factors": lambda rng: (
        hidden_factors(rng, n_factors=3, separation=1, loading=0.5).X
    ),
    "in skewed measurements": lambda rng: rng.lognormal(2 * np.eye(4)[np.arange(40) % 3], 0.45),
    "in heavy tails": family("heavy_tails", n_groups=3, shift=2.5),
    "beside a few shallow samples": a_few_shallow,
    "in one column": lambda rng: rng.normal(size=(60, 1)) + 6 * (np.arange(60) % 2)[:, None],
    "in 0/1 items": lambda rng: (
        1.0 * (rng.random((60, 60)) < 0.2 + 0.6 * np.eye(3)[np.arange(60) % 3].repeat(20, axis=1))
    ),
}


@pytest.mark.parametrize("name", ONE_POPULATION)
def test_one_population_is_seldom_rejected(name):
    """At the level of 5%, more than 3 of 20 would happen once in 60 times."""
    assert rejections(ONE_POPULATION[name]) <= 0.15


@pytest.mark.parametrize("name", GROUPS)
def test_groups_are_seen(name):
    assert rejections(GROUPS[name], 10) >= 0.9


def test_repeats_of_a_subject_are_no_evidence_but_kinds_within_subjects_are(rng):
    subjects = np.arange(40) // 10
    tables = [rng.normal(size=(4, 200))[subjects] + rng.normal(size=(40, 200)) for _ in range(10)]
    assert all(assess(X).rejects for X in tables)
    assert np.mean([assess(X, subjects=subjects).rejects for X in tables]) <= 0.2
    kinds = 3 * np.outer(np.arange(40) % 2, np.arange(200) < 100)
    assert assess(tables[0] + kinds, subjects=subjects).rejects


def test_repeats_are_drawn_with_the_correlation_that_the_scores_have(rng):
    subjects = np.arange(3000) // 2
    scores = rng.normal(size=(3000, 2)) + [2, 0] * rng.normal(size=(1500, 2))[subjects]
    drawn = Repeats.of(scores, subjects).draw(1, rng)[0]
    assert np.mean(drawn[::2] * drawn[1::2], axis=0) == pytest.approx([0.8, 0], abs=0.08)


@pytest.mark.parametrize("n_draws", [None, 39])
def test_any_level_can_be_reached(n_draws, rng):
    X = populations(rng, family="white", n_samples=30, n_groups=2, shift=4).X
    assert assess(X, alpha=0.002, n_draws=n_draws).p_value <= 0.002


def test_drawing_goes_on_only_while_the_answer_is_in_doubt(rng):
    X = populations(rng, family="module", n_samples=40).X
    clear = assess(X)
    assert (clear.rejects, clear.n_draws) == (False, 99)
    close = assess(X, alpha=clear.p_value)
    assert close.n_draws + 1 >= 20 / close.alpha
    assert close.p_value == (1 + np.sum(close.null_statistics >= close.statistic)) / (
        close.n_draws + 1
    )


def test_a_p_value_that_equals_alpha_rejects():
    """With 19 null tables, that is the only way to reject at 5%."""
    assert Significance(1 / 20, 3.0, np.zeros(19), "", alpha=0.05).rejects


def test_the_statistic_is_in_standard_deviations():
    scores = stats.norm.ppf((np.arange(2000) + 0.5) / 2000)
    np.testing.assert_allclose(largest_excess(7 + 3 * scores[:, None]), scores, atol=0.01)


def test_a_table_gets_the_same_statistic_alone_as_among_nulls(rng):
    stack = rng.normal(size=(5, 50, 3)) + 6 * rng.integers(2, size=(5, 50, 3))
    stack -= stack.mean(axis=1, keepdims=True)
    np.testing.assert_allclose(tightness(stack)[2, 0], tightness(stack[2:3])[0, 0], rtol=1e-4)


def test_tightness_is_that_of_the_best_cut_found_by_brute_force(rng):
    x = np.sort(rng.normal(size=9) + 4 * (np.arange(9) < 4))
    within = min(i * x[:i].var() + (9 - i) * x[i:].var() for i in range(1, 9))
    assert tightness((x - x.mean())[None, :, None])[0, 0] == pytest.approx(
        np.log(9 * x.var() / within), rel=1e-4
    )


def test_latent_correlations_are_those_of_the_gaussians_that_were_cut(rng):
    truth = np.array([[1, 0.7, -0.4], [0.7, 1, 0], [-0.4, 0, 1]])
    Z = rng.multivariate_normal(np.zeros(3), truth, 20_000)
    cut = np.c_[Z[:, 0] > 1, Z[:, 1] > -0.3, Z[:, 2]]
    np.testing.assert_allclose(latent_correlations(standardize(cut, ddof=0)), truth, atol=0.03)


def test_a_valley_is_filled_and_one_peak_is_left_alone():
    levels = (np.arange(200) + 0.5) / 200
    peak = stats.gamma(3).ppf(levels)
    np.testing.assert_allclose(unimodal(peak), peak, atol=1e-3)
    two = np.r_[peak, peak + 30]
    spacings = np.diff(unimodal(two))
    lowest = spacings.argmin()
    assert (np.diff(spacings[:lowest]) < 1e-9).all() and (np.diff(spacings[lowest:]) > -1e-9).all()
    assert np.ptp(unimodal(two)) == pytest.approx(np.ptp(two))


@pytest.mark.parametrize(
    ("law", "expected"), [(stats.uniform, np.sqrt(3)), (stats.norm, np.sqrt(2 / (np.pi - 2)))]
)
def test_halves_of_one_population_have_the_known_separation(law, expected):
    scores, labels = law.ppf((np.arange(4000) + 0.5) / 4000)[:, None], np.arange(4000) // 2000
    assert separations(scores, labels, 2)[0][0, 1] == pytest.approx(expected, rel=0.005)


def test_separation_leaves_each_sample_out_of_its_own_centre(rng):
    scores = rng.normal(size=(12, 4))
    labels = np.repeat([0, 1], [5, 7])
    scores[labels == 1] += 2

    def margin(i):
        own = (labels == labels[i]) & (np.arange(12) != i)
        to_other = np.square(scores[i] - scores[labels != labels[i]].mean(axis=0)).sum()
        return to_other - np.square(scores[i] - scores[own].mean(axis=0)).sum()

    sides = [[margin(i) for i in np.flatnonzero(labels == k)] for k in (0, 1)]
    expected = sum(map(np.mean, sides)) / sum(np.std(side, ddof=1) for side in sides)
    assert separations(scores, labels, 2)[0][0, 1] == pytest.approx(expected)


def test_the_gap_only_grades_a_yes(rng):
    labels, noise = np.arange(300) % 2, rng.normal(size=(300, 100))
    step = np.outer(labels, np.arange(100) < 25)
    assert verdict_on(labels, assess(noise)) == "none"
    assert verdict_on(labels, assess(noise + 0.75 * step)) == "overlapping"
    assert verdict_on(labels, assess(noise + 2 * step)) == "separate"
    assert verdict_on(np.arange(300) % 4, assess(noise + 2 * step)) == "overlapping"


@pytest.mark.parametrize(
    ("name", "expected"), [("curve", True), ("trajectory", True), ("factors", False)]
)
def test_a_curve_is_told_from_a_cloud(name, expected, rng):
    assert lies_on_curve(assess(family(name, 100)(rng))) == expected
