import numpy as np
import pytest
from scipy import stats

from tests.studies.report.scored import around, scored


def judged(scores, full=None, **claim):
    claims = [{"text": "A claim.", "metric": "rand", "method": "a", **claim}]
    return scored(scores, full=full, claims=claims).claims[0]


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
    ],
)
def test_most_cells_is_a_count_and_not_a_mean(leads, status):
    assert judged(leading(*leads), beats="b", in_most_cells=True).status == status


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
    assert judged({("a", 0): [14] * n}, **{bound: 14}).status == status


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
        "a scores 1 (Rand index) at x=0 in all 10 replicates; the claim needs at least 1."
    )
    assert judged({("a", 0): [1] * 10}, at_least=1, at_most=1).evidence.endswith("needs exactly 1.")
    assert judged(leading(0.1, 0.3, n=16), beats="b").evidence == (
        "a scores 0.7 (Rand index) on average over 2 cells, against 0.5 for b: a lead of 0.2, "
        "with a standard error of 0.005."
    )
