import numpy as np
import pytest

from sparseclust_cli import SAS, SparseKMeans
from sparseclust_cli.methods.sparse.race import Race, checkpoints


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


@pytest.mark.parametrize("method", [SAS, SparseKMeans])
def test_racing_keeps_a_clear_answer(method):
    X = three_groups(60, 10)
    raced, full = (method(3, exhaustive=e, random_state=0).fit(X) for e in (False, True))
    np.testing.assert_array_equal(raced.labels_, full.labels_)
    assert raced.support_[:10].all()
    assert not np.array_equal(raced.tuning_.scores, full.tuning_.scores)
    np.testing.assert_allclose(raced.tuning_.scores, full.tuning_.scores, atol=0.15)
