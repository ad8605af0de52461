"""The numbers of tables and of the ranking, for scores that the test chooses."""

import numpy as np
import pytest
from scipy import stats

from sparseclust_cli.rendering.document import Span, plain, spans
from sparseclust_cli.studies.report.contents import Tables
from tests.studies.report.scored import around, scored


def table_of(scores, printed=None, **table):
    [shown] = Tables.of(scored(scores, printed, tables=[{"metric": "rand", **table}])).declared
    return shown


def texts(table):
    return [[plain(cell) for cell in row] for row in table.grid.rows]


def styled(table, style):
    parts = (part for row in table.grid.rows for cell in row for part in spans(cell))
    return [part.text for part in parts if isinstance(part, Span) and part.style == style]


@pytest.mark.parametrize(
    ("spread", "entry"),
    [
        (None, "0.500 (0.080)"),
        ("se", "0.500 (0.020)"),
        ("interval", "0.500 (0.457, 0.543)"),
        ("none", "0.500"),
    ],
)
def test_what_stands_in_parentheses(spread, entry):
    assert texts(table_of({("a", 1): around(0.5, 0.08, 16)}, spread=spread)) == [["a", entry]]


def test_the_papers_value_stands_beside_ours_and_only_a_miss_stands_out():
    scores = {("a", 1): around(0.5, 0.02), ("a", 2): around(0.7, 0.02)}
    table = table_of(scores, {("a", 1): 0.5, ("a", 2): 0.5}, columns="x", spread="none")
    assert texts(table) == [["a", "0.500", "0.500 ✓", "0.700", "0.500 ✗"]]
    assert styled(table, "alert") == ["0.500 ✗"]
    assert table.numbers["verdict"].tolist() == ["matches", "better"]
    assert texts(table_of(scores, {("a", 1): 0.5}, show_published=False))[0][-1] == "0.500 (0.020)"


def test_a_measure_is_never_set_beside_a_published_mean():
    table = table_of({("a", 1): around(0.5, 0.02)}, {("a", 1): 0.5}, measure="bias", truth=0.35)
    assert texts(table) == [["a", "0.150 (0.004)"]]
    assert "published" not in table.numbers


def test_the_truth_may_be_a_factor_and_a_rate_counts_hits():
    scores = {("a", 2): [2, 2, 2, 3], ("a", 3): [2, 2, 2, 3]}
    assert table_of(scores, measure="bias", truth="x").numbers["estimate"].tolist() == [0.25, -0.75]
    assert table_of(scores, measure="rate", truth="x").numbers["estimate"].tolist() == [0.75, 0.25]


@pytest.mark.parametrize(
    ("keys", "levels"),
    [
        ({}, [3, 1]),
        ({"measure": "bias", "truth": 0.5}, [2, 2]),
        ({"measure": "rmse", "truth": 0.1}, [1, 3]),
    ],
)
def test_best_over_picks_each_methods_own_level_by_its_mean_and_says_so(keys, levels):
    means = {"a": [0.2, 0.55, 0.9], "b": [0.8, 0.4, 0.3]}
    scores = {(m, x): around(v, 0.1) for m in means for x, v in enumerate(means[m], 1)}
    [table] = Tables.of(
        scored(scores, shared_data=True, tables=[{"metric": "rand", "best_over": "x", **keys}])
    ).declared
    assert table.numbers["x"].tolist() == levels
    assert [row[1][-3:] for row in texts(table)] == [f"[{level}]" for level in levels]
    assert "hindsight" in table.title


def test_the_best_and_its_ties_are_bold(rng):
    noise = rng.normal(0, 0.05, (3, 20))
    noise -= noise.mean(axis=1, keepdims=True)
    scores = {(m, 1): mean + e for m, mean, e in zip("abc", (0.79, 0.8, 0.5), noise)}
    table = table_of(scores, mark_best=True, spread="none")
    assert styled(table, "strong") == ["0.790", "0.800"]
    assert table.numbers[["best", "tied_with_best"]].to_numpy().tolist() == [[0, 1], [1, 0], [0, 0]]


@pytest.mark.parametrize(("n_cells", "n_bold"), [(1, 1), (10, 0)])
def test_a_paired_difference_is_bold_by_t_among_all_its_comparisons(n_cells, n_bold):
    """Its own p-value is 0.02, although it is 4.5 standard errors from zero."""
    lead = stats.t.isf(0.01, 3) * 0.1 / 2
    scores = {("a", x): around(0.5, 0, 4) for x in range(n_cells)}
    scores |= {("b", x): around(0.5 + (0 if x else lead), 0.1, 4) for x in range(n_cells)}
    paired = Tables.of(scored(scores)).paired
    assert paired.numbers["p_value"][0] == pytest.approx(0.02)
    assert len(styled(paired, "strong")) == n_bold


def test_the_rankings_error_adds_independent_cells_and_pools_those_that_share_data(rng):
    first, second = rng.normal(size=(2, 12))
    scores = {("a", 1): first, ("a", 2): second}
    apart = scored(scores).ranking.scores["se"].item()
    assert apart == pytest.approx(np.hypot(stats.sem(first), stats.sem(second)) / 2)
    shared = scored(scores, shared_data=True).ranking.scores["se"].item()
    assert shared == pytest.approx(stats.sem((first + second) / 2))


def test_a_method_cannot_rise_in_the_ranking_by_failing_where_it_is_hard():
    scores = {(m, x): around(0.9 if x else 0.3, 0.01, 6) for m in "ab" for x in (0, 1)}
    scores["b", 0] = np.r_[scores["b", 0][:2], [np.nan] * 4]
    ranking = scored(scores).ranking
    assert ranking.scores["mean"].tolist() == pytest.approx([0.595] * 2, abs=0.001)
    assert "as few as 2 of 6 replicates" in ranking.sentences()[0]


def test_the_finding_names_a_lead_that_could_be_chance(rng):
    scores = {(m, 1): mean + rng.normal(0, 0.1, 20) for m, mean in zip("abc", (0.8, 0.8, 0.2))}
    finding, doubt = scored(scores).ranking.sentences()
    assert "and c worst" in finding
    assert doubt.partition(" (")[0][-20:] in ("tell the best from a", "tell the best from b")


def test_labels_name_factors_levels_methods_and_metrics():
    labels = {"x": "Size", "x=2": "Large", "a": "Mine", "rand": "RI"}
    [table] = Tables.of(scored({("a", x): around(0.5) for x in (1, 2)}, labels=labels)).declared
    assert (table.title, table.grid.header) == ("RI", ["Method", "Size = 1", "Large"])
    assert texts(table)[0][0] == "Mine"


@pytest.mark.parametrize(("factor", "is_tied"), [(0.99, True), (1.01, False)])
def test_the_rankings_test_has_the_degrees_of_freedom_of_all_its_cells(factor, is_tied):
    lead = factor * stats.t.isf(0.025, 6 * 3) * 0.1 / (6 * 4) ** 0.5
    scores = {("a", x): around(0.5 + lead, 0.1, 4) for x in range(6)}
    scores |= {("b", x): around(0.5, 0, 4) for x in range(6)}
    assert scored(scores).ranking.scores["_tied"].tolist() == [False, is_tied]


@pytest.mark.parametrize(("factor", "is_tied"), [(0.99, True), (1.01, False)])
def test_the_rankings_test_allows_for_every_pair_of_methods(factor, is_tied):
    lead = factor * stats.t.isf(0.025 / 3, 9) * 0.1 / 10**0.5
    scores = {
        ("a", 0): around(0.5 + lead, 0.1, 10),
        ("b", 0): around(0.5, 0, 10),
        ("c", 0): around(0, 0, 10),
    }
    assert scored(scores).ranking.scores["_tied"].tolist() == [False, is_tied, False]


def test_the_mean_of_an_event_has_an_interval_that_a_rate_can_have():
    table = table_of({("a", 1): [0, 0, 0, 0], ("a", 2): [0, 0, 1, 1]}, spread="interval")
    assert [row[-1] for row in texts(table)] == ["0.000 (0.000, 0.490)", "0.500 (0.150, 0.850)"]


def test_a_caption_of_the_users_own_still_says_what_is_held_fixed():
    table = table_of({("a", x): around(0.5) for x in (1, 2)}, where={"x": 2}, caption="Scores")
    assert table.notes[0].endswith("Shown for x = 2.")
