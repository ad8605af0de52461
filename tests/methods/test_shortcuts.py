"""The searches that stop early, each against its exhaustive form."""

import numpy as np
import pytest

from sparseclust_cli import APFP, EMBIC, SAS, GaussianMixture, NpEM, SparseKMeans
from sparseclust_cli.common import shared as sharing_module
from sparseclust_cli.common.shared import Memory, clock, shared, sharing
from sparseclust_cli.methods.mixtures.base import ABANDONED
from sparseclust_cli.methods.sparse import tables
from sparseclust_cli.methods.sparse.race import Race, checkpoints
from sparseclust_cli.methods.sparse.tables import PermutedCopies, Tables


def three_groups(n_features, n_informative, shift=3.0, size=30):
    X = np.random.default_rng(0).standard_normal((3 * size, n_features))
    X[:, :n_informative] += shift * np.repeat([-1, 0, 1], size)[:, None]
    return X


def run_race(observed, null, exhaustive=False):
    """The winner, the curve, and the number of copies that each candidate met."""
    stages = checkpoints(len(null), exhaustive)
    met = np.full(len(observed), stages[0])

    def more(candidates, among):
        met[candidates] += len(among)
        return null[among.start : among.stop, candidates]

    race = Race(more, stages)
    race.enter(range(len(observed)), observed, null[: stages[0]])
    winner = race.winner()
    return winner, race.curve(winner)[1], met.tolist()


def test_a_race_spends_its_copies_on_the_close_candidates():
    null = np.exp(np.random.default_rng(0).normal(0, 0.05, (25, 4)))
    observed = np.exp([0, 1, 1.001, 0.2])
    gaps = np.log(observed) - np.log(null).mean(axis=0)
    winner, curve, met = run_race(observed, null)
    assert (winner, met) == (gaps.argmax(), [5, 25, 25, 5])
    np.testing.assert_allclose(curve[1:3], gaps[1:3])
    assert run_race(np.exp([0, 1, 0.1, 0.2]), null)[2] == [5] * 4
    _, curve, met = run_race(observed, null, exhaustive=True)
    assert met == [25] * 4
    np.testing.assert_allclose(curve, gaps)


def test_the_luck_of_the_first_copies_puts_no_step_in_the_curve():
    null = np.exp(np.r_[np.full(5, -3.0), np.zeros(20)])[:, None].repeat(3, axis=1)
    _, curve, met = run_race(np.exp([0.0, 1, 1]), null)
    assert met == [5, 25, 25]
    np.testing.assert_allclose(curve - curve[0], [0, 1, 1])


@pytest.mark.parametrize("budget", [2**27, 20_000])
def test_a_range_of_the_copies_is_the_same_however_they_are_stacked(budget, monkeypatch):
    monkeypatch.setattr(tables, "_COPIES_BYTES", budget)
    copies = PermutedCopies(
        Tables.numeric(three_groups(5, 2, size=6)), 11, np.random.default_rng(0)
    )
    whole = np.concatenate([stack.columns for stack in copies])
    for start, stop in [(0, 5), (5, 11), (3, 4)]:
        part = np.concatenate([stack.columns for stack in copies.among(range(start, stop))])
        np.testing.assert_array_equal(part, whole[start:stop])


@pytest.mark.parametrize("method", [SAS, SparseKMeans])
def test_racing_keeps_a_clear_answer(method):
    X = three_groups(60, 10)
    raced, full = (method(3, exhaustive=e, random_state=0).fit(X) for e in (False, True))
    np.testing.assert_array_equal(raced.labels_, full.labels_)
    assert raced.support_[:10].all()
    assert not np.array_equal(raced.tuning_.scores, full.tuning_.scores)
    np.testing.assert_allclose(raced.tuning_.scores, full.tuning_.scores, atol=0.15)


@pytest.mark.parametrize("method", [GaussianMixture, EMBIC, APFP])
def test_abandoning_candidates_leaves_the_choice(method):
    X = three_groups(4, 2, shift=5, size=60)
    quick, full = (method([2, 3, 4, 5], exhaustive=e, random_state=0).fit(X) for e in (False, True))
    np.testing.assert_array_equal(quick.labels_, full.labels_)
    assert quick.log_likelihood_ == full.log_likelihood_
    assert any(candidate.problem == ABANDONED for candidate in quick.search_)
    assert all(candidate.problem != ABANDONED for candidate in full.search_)
    assert np.isfinite(quick.tuning_.scores).all()


def test_np_em_in_single_precision_agrees_with_double():
    X = three_groups(4, 4, shift=2)
    quick, full = (NpEM(3, tol=tol, random_state=0).fit(X) for tol in (1e-5, 1e-8))
    np.testing.assert_allclose(quick.predict_proba(X), full.predict_proba(X), atol=0.01)


def test_shared_work_is_done_once_but_timed_and_drawn_as_if_repeated(monkeypatch):
    ticks = []
    monkeypatch.setattr(sharing_module.time, "perf_counter", lambda: float(len(ticks)))

    @shared
    def noisy(x, rng):
        ticks.append(1)
        return x + rng.random()

    def call(x, seed):
        rng, started = np.random.default_rng(seed), clock()
        value = noisy(np.array([x]), rng)
        outcome = value[0], rng.random(), clock() - started
        value += 1  # The next caller must not see this.
        return outcome

    arguments = [(0, 0), (0, 0), (0, 0), (1, 0), (0, 1)]
    alone = [call(*pair) for pair in arguments]
    with sharing(Memory()):
        assert [call(*pair) for pair in arguments] == alone
    assert len(ticks) == 5 + 3
