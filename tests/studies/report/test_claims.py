import numpy as np
import pytest
from scipy import stats

from sparseclust_cli.rendering.document import plain
from sparseclust_cli.studies.report.comparison_page import claims_sections
from tests.studies.report.scored import around, scored


def judged(scores, printed=None, full=None, fixed=False, is_rate=False, better="higher", **claim):
    claims = [{"text": "A claim.", "metric": "rand", "method": "a", **claim}]
    findings = scored(
        scores, printed, full=full, fixed=fixed, is_rate=is_rate, better=better, claims=claims
    )
    return findings.claims[0]


def leading(*leads, sd=0.02, n=20):
    """Method a leads b by these amounts, one for each cell."""
    ours = {("a", x): around(0.5 + lead, sd, n) for x, lead in enumerate(leads)}
    return ours | {("b", x): around(0.5, 0, n) for x in range(len(leads))}


def test_not_worse_does_not_hold_for_want_of_a_refutation():
    scores = leading(-0.018, -0.018, sd=0.06)
    assert judged(scores, not_worse_than="b").status == "undecided"
    assert judged(scores, not_worse_than="b", margin=0.02).status == "undecided"


def test_not_worse_holds_just_when_students_interval_clears_the_margin():
    scores = leading(-0.01, sd=0.03)
    low, _ = stats.ttest_rel(scores["a", 0], scores["b", 0]).confidence_interval()
    assert judged(scores, not_worse_than="b", margin=1e-4 - low).status == "holds"
    short = judged(scores, not_worse_than="b", margin=-1e-4 - low)
    assert short.status == "undecided"
    assert f"({low:.2g} to" in short.evidence


@pytest.mark.parametrize(("n", "status"), [(3, "undecided"), (10, "holds")])
def test_ties_support_not_worse_only_when_they_are_many(n, status):
    assert judged(leading(0, sd=0, n=n), full=50, not_worse_than="b").status == status


@pytest.mark.parametrize(
    ("leads", "status"),
    [
        ((0.05, 0.05, -0.3), "holds"),
        ((0.3, -0.05, -0.05), "fails"),
        ((0.3, 0.001, 0.001), "undecided"),
        ((0.3, -0.05), "fails"),
        ((0.3, 0.001), "undecided"),
    ],
)
def test_most_cells_is_a_count_and_not_a_mean(leads, status):
    assert judged(leading(*leads), beats="b", in_most_cells=True).status == status


@pytest.mark.parametrize(("factor", "status"), [(0.99, "undecided"), (1.01, "fails")])
def test_a_count_of_cells_shares_its_chance_of_error_among_them(factor, status):
    critical = stats.t.isf(0.005 / 2, 19) * 0.02 / 20**0.5
    assert judged(leading(0.3, -factor * critical), beats="b", in_most_cells=True).status == status


@pytest.mark.parametrize(("better", "status"), [("higher", "holds"), ("lower", "fails")])
def test_a_lead_follows_the_direction_of_its_metric(better, status):
    assert judged(leading(0.1), better=better, beats="b").status == status


def test_a_margin_does_not_make_a_lead_out_of_a_tie():
    assert judged(leading(0), beats="b", margin=0.1).status == "undecided"


def test_small_shortfalls_in_every_cell_add_up_to_a_refutation():
    rng = np.random.default_rng(0)
    # Each cell is two standard errors short, which alone refutes nothing.
    scores = {("a", x): rng.permutation(around(0.5 - 0.2 / 20**0.5, 0.1)) for x in range(10)}
    assert judged({("a", 0): scores["a", 0]}, at_least=0.5).status == "undecided"
    assert judged(scores, at_least=0.5).status == "fails"


@pytest.mark.parametrize(("middle", "status"), [(0.5, "holds"), (0.1, "fails")])
def test_a_trend_fails_on_one_step_the_wrong_way(middle, status):
    scores = {("a", x): around(mean, 0.01 * (x + 1)) for x, mean in enumerate([0.3, middle, 0.7])}
    assert judged(scores, rises_with="x").status == status


@pytest.mark.parametrize("better", ["higher", "lower"])
def test_the_published_rival_is_the_best_one(better):
    scores = {(method, 0): around(0.5, 0.02) for method in "abc"}
    printed = {("b", 0): 0.3, ("c", 0): 0.7}
    tested = judged(scores, printed, better=better, not_worse_than_published=True)
    assert tested.status == "fails"


@pytest.mark.parametrize(("factor", "status"), [(0.99, "undecided"), (1.01, "holds")])
def test_a_published_rival_brings_its_own_standard_error(factor, status):
    critical = stats.t.isf(0.025, 19) * np.hypot(0.02 / 20**0.5, 0.002)
    scores = {("a", 0): around(0.5 + factor * critical, 0.02)}
    assert judged(scores, {("a", 0): 0.5}, not_worse_than_published=True).status == status


def test_a_lead_everywhere_must_be_clear_in_each_cell():
    scores = leading(0.3, 0.001)
    assert judged(scores, beats="b").status == "holds"
    assert judged(scores, beats="b", in_every_cell=True).status == "undecided"


@pytest.mark.parametrize("n", [1, 10])
@pytest.mark.parametrize(
    ("bound", "status"),
    [("at_most", "holds"), ("less_than", "fails"), ("at_least", "holds"), ("more_than", "fails")],
)
def test_a_strict_bound_excludes_its_value(bound, status, n):
    assert judged({("a", 0): [14] * n}, fixed=n == 1, **{bound: 14}).status == status


def test_one_replicate_refutes_never():
    scores = {("a", 0): np.r_[-0.1, np.ones(19)]}
    assert judged(scores, at_least=0).status == "holds"
    never = judged(scores, at_least=0, in_every_replicate=True)
    assert never.status == "fails"
    assert "scores -0.1 " in never.evidence


@pytest.mark.parametrize(("times", "status"), [(1.5, "holds"), (2, "fails")])
def test_a_multiple_of_the_rival(times, status):
    assert judged(leading(0.3), beats="b", times=times).status == status


def test_evidence_is_a_sentence():
    assert judged({("a", 0): [1] * 10}, at_least=1).evidence == (
        "a scores 1 (Rand index) at x = 0 in all 10 replicates; the claim needs at least 1."
    )
    assert judged({("a", 0): [1] * 10}, at_least=1, at_most=1).evidence.endswith("needs exactly 1.")
    assert judged(leading(0.1, 0.3, n=16), beats="b").evidence == (
        "a scores 0.7 (Rand index) on average over 2 cells, against 0.5 for b: a lead of 0.2, "
        "with a standard error of 0.005."
    )


@pytest.mark.parametrize(
    ("bound", "end", "inward"),
    [("at_least", 0, 1), ("more_than", 0, 1), ("at_most", 1, -1), ("less_than", 1, -1)],
)
def test_a_bound_holds_just_when_students_interval_clears_it(bound, end, inward):
    scores = {("a", 0): around(0.5, 0.1, 8)}
    limit = stats.ttest_1samp(scores["a", 0], 0).confidence_interval()[end]
    assert judged(scores, **{bound: limit - inward * 1e-4}).status == "holds"
    assert judged(scores, **{bound: limit + inward * 1e-4}).status == "undecided"
    assert judged(scores, **{bound: limit + inward * 1e-4}, margin=2e-4).status == "holds"


@pytest.mark.parametrize("n_cells", [1, 10])
@pytest.mark.parametrize(("factor", "status"), [(0.99, "undecided"), (1.01, "fails")])
def test_a_claim_fails_at_one_in_two_hundred_shared_among_its_cells(n_cells, factor, status):
    critical = stats.t.isf(0.005 / n_cells, 19) * 0.1 / 20**0.5
    scores = {("a", x): around(0.9 if x else 0.5 - factor * critical, 0.1) for x in range(n_cells)}
    tested = judged(scores, at_least=0.5)
    assert tested.status == status
    assert ("speaks against the claim" in tested.evidence) == (status == "undecided")


@pytest.mark.parametrize(("n", "status"), [(20, "undecided"), (71, "undecided"), (72, "holds")])
def test_a_rare_event_is_bounded_only_by_enough_replicates_without_it(n, status):
    """0.95 ** 72 is the first power below 0.025."""
    tested = judged({("a", 0): [0] * n}, is_rate=True, at_most=0.05)
    assert tested.status == status
    high = stats.binomtest(0, n).proportion_ci().high
    assert f"(0 to {high:.3g})" in tested.evidence


@pytest.mark.parametrize(("events", "status"), [(0, "fails"), (1, "undecided"), (9, "holds")])
def test_a_metric_of_zeros_and_ones_is_judged_as_a_rate(events, status):
    scores = {("a", 0): np.arange(10) < events, ("b", 0): np.arange(10) < 5}
    assert judged(scores, at_least=0.5).status == status


@pytest.mark.parametrize("n", [1, 2])
@pytest.mark.parametrize("lead", [0.1, -0.1])
def test_one_or_two_equal_differences_settle_a_claim_only_on_fixed_data(n, lead):
    scores = {("a", 0): [0.5 + lead] * n, ("b", 0): [0.5] * n}
    assert judged(scores, beats="b").status == "undecided"
    assert judged(scores, fixed=True, beats="b").status == ("holds" if lead > 0 else "fails")


def test_three_equal_events_do_not_refute_a_lead():
    assert judged({("a", 0): [0] * 3, ("b", 0): [1] * 3}, beats="b").status == "undecided"


@pytest.mark.parametrize("claim", [{"beats": "b"}, {"less_than": 0.5}])
def test_a_claim_about_methods_that_do_not_differ_seldom_holds_or_fails(rng, claim):
    def status():
        return judged({(m, 0): rng.normal(0.5, 0.1, 5) for m in "ab"}, **claim).status

    statuses = [status() for _ in range(80)]
    assert statuses.count("undecided") >= 73


@pytest.mark.parametrize(
    ("lead", "full", "is_given"),
    [(-0.3, 20, True), (-0.001, 20, True), (0.001, 20, False), (0.3, 20, False), (-0.3, 50, False)],
)
def test_a_reason_stands_only_beside_the_evidence_that_it_was_written_for(lead, full, is_given):
    claim = {"text": "", "metric": "rand", "method": "a", "beats": "b", "reason": "It is behind."}
    _, grid = claims_sections(scored(leading(lead), full=full, claims=[claim]))
    assert ("It is behind." in plain(grid.rows[0][2])) == is_given
