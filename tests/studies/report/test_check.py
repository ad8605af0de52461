"""The scoreboard's count, and what `--check` lets a stated reason excuse."""

import pytest

from sparseclust_cli import InputError, run_study
from sparseclust_cli.rendering import markdown
from sparseclust_cli.rendering.document import Picture
from sparseclust_cli.studies.config import bundled
from sparseclust_cli.studies.config.loading import find_config, read_config
from sparseclust_cli.studies.config.schema import Expected
from sparseclust_cli.studies.config.study import load_study
from sparseclust_cli.studies.report.comparison_page import misses_sections
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.report.index_page import index_page
from sparseclust_cli.studies.results.verdicts import chance_limit, drift
from tests.studies.report.scored import around, scored
from tests.support import write

PRINTED = {("a", 1): 0.5, ("a", 2): 0.5}
UNCHECKED = {"where": {"method": "a"}, "reason": "A slip."}
KNOWN = UNCHECKED | {"expect": {"where": {"x": 1}, "mean": 0.8, "sd": 0.02, "n": 20}}


def two_cells(first, second=0.5, n=20, departure=KNOWN):
    scores = {("a", 1): around(first, 0.02, n), ("a", 2): around(second, 0.02, n)}
    return scored(scores, PRINTED, full=20, departures=[departure])


@pytest.mark.parametrize("n", [2, 20])
def test_a_known_departure_must_keep_its_value(n):
    assert two_cells(0.81, n=n).objections() == []
    for broken in (0.2, 0.5, 0.95):
        [objection] = two_cells(broken, n=n).objections()
        assert "expected to give 0.8" in objection


def test_a_reason_does_not_cover_the_methods_other_cells():
    [objection] = two_cells(0.8, 0.2).objections()
    assert objection.startswith("x=2")


def test_a_reason_without_a_value_still_excuses_and_is_called_unchecked():
    findings = two_cells(0.2, departure=UNCHECKED)
    assert findings.objections() == []
    assert any(line.startswith("Unchecked: 1 departure") for line in findings.caveats())
    assert two_cells(0.8).caveats() == []


@pytest.mark.parametrize("n", [2, 10, 100])
def test_other_seeds_rarely_leave_the_expected_value(rng, n):
    def alarm(shift):
        before, now = rng.normal(0.3, 0.05, 50), rng.normal(0.3 + shift, 0.05, n)
        expected = Expected(mean=before.mean(), sd=before.std(ddof=1), n=50)
        return drift(now.mean(), now.std(ddof=1), n, expected, n > 2) > chance_limit(20)

    assert sum(alarm(0) for _ in range(2000)) <= 2
    assert sum(alarm(0.4) for _ in range(200)) >= 195


@pytest.mark.parametrize("n", [1, 2])
def test_a_value_without_spread_may_move_only_by_its_rounding(n):
    expected = Expected(mean=54.61, n=1 if n == 1 else 10)
    assert drift(54.614, 0, n, expected, exact=n == 1) == 0
    assert drift(54.65, 0, n, expected, exact=n == 1) > 10


@pytest.mark.parametrize(("full", "stale"), [(20, 2), (50, 0)])
def test_only_a_whole_run_calls_a_reason_stale(full, stale):
    claim = {"text": "High.", "metric": "rand", "method": "a", "at_least": 0.4, "reason": "Not so."}
    scores = {("a", 1): around(0.5, 0.02)}
    findings = scored(scores, PRINTED, full, claims=[claim], departures=[UNCHECKED])
    assert sum(line.startswith("Stale reason") for line in findings.caveats()) == stale


def test_the_index_counts_every_value_once_and_keeps_our_own_claims_apart(tmp_path):
    means = {1: 0.5, 2: 0.5, 3: 0.5, 4: 0.9, 5: 0.1, 6: 0.9}
    claim = {"text": "<b>High.", "metric": "rand", "method": "a", "at_least": 0.0}
    paper = scored(
        {("a", x): around(mean, 0.02) for x, mean in means.items()},
        {("a", x): 0.5 for x in range(1, 8)},
        paper="A paper",
        claims=[claim | {"at_least": 0.7}, claim | {"ours": True}],
        departures=[
            {"where": {"x": 4}, "reason": "Tried.", "cause": "shown"},
            {"where": {"x": 5}, "reason": "Guessed.", "cause": "suspected"},
        ],
        calibration=[{"where": {"x": [1, 2]}, "reason": "Tuned.", "held_out": {"x": 2}}],
        not_run=[{"name": "Table 9", "reason": "No data.", "cells": 10}],
    )
    own = scored({("a", 1): around(0.5)}, claims=[claim])
    blocks = index_page([paper, own], ".md", tmp_path)
    assert isinstance(blocks[1], Picture)
    assert blocks[1].path.is_file()
    page = markdown.render(blocks, tmp_path)
    for text in (
        "Of 17 published values: 3 matched, 3 not matched, 11 not run.",
        "shown for 1, suspected for 1 and unknown for 1",
        "better than published for 2 and worse than published for 1",
        "so 1 of the matches is not an independent check",
        "Held out, and so a true test (2): 1 matched.",
        "Of 1 claim that the papers make: 1 failed.",
        "Of 2 claims of our own, counted apart: 2 held.",
    ):
        assert text in page
    assert "<b>" not in page


def test_a_diagnostic_is_checked_but_not_counted():
    findings = scored({("a", 1): around(0.5, 0.02), ("a", 2): around(0.9, 0.02)}, PRINTED)
    findings.results.manifest.published[1]["diagnostic"] = True
    findings = type(findings)(type(findings.results).of(findings.results))
    assert (findings.tally.total, findings.tally.matched) == (1, 1)
    assert len(findings.objections()) == 1


@pytest.mark.parametrize(
    ("where", "message"),
    [("{}", "this selects 2"), ("{separation: 3}", "no published cell"), ("{gap: 1}", "gap")],
)
def test_an_expected_value_names_one_published_cell(tmp_path, where, message):
    write(tmp_path / "p.csv", "separation,method,metric,mean\n1,kmeans,rand,1\n2,kmeans,rand,1\n")
    config = f"""
        data: {{generator: sparse_gaussian}}
        grid: {{data.separation: [1, 2, 3]}}
        methods: {{kmeans: kmeans}}
        metrics: rand
        published: {{table: p.csv, tolerance: 0}}
        departures: [{{where: {{method: kmeans}}, reason: Why., expect: {{where: {where}, mean: 1}}}}]
    """
    with pytest.raises(InputError, match=message):
        load_study(write(tmp_path / "s.yaml", config))


def test_the_command_line_may_drop_a_cell_that_has_an_expected_value():
    assert len(load_study("if_pca_vs_spca", {"data.r": 0.5}).published) == 6


@pytest.mark.parametrize(("bandwidth", "n_objections"), [(2, 0), (6, 3)])
def test_a_method_whose_values_all_depart_cannot_change_unseen(tmp_path, bandwidth, n_objections):
    changes = {"methods.sp_em.bandwidth": bandwidth}
    results = run_study(
        "old_faithful", tmp_path, only={"method": "sp_em"}, settings=changes, jobs=1
    )
    assert len(Findings(results).objections()) == n_objections


def test_no_bundled_study_exempts_a_value_from_the_check():
    configs = {name: read_config(find_config(name), {})[0] for name in bundled.study_names()}
    departures = [(name, known) for name, c in configs.items() for known in c.departures]
    assert departures
    assert [(name, known.where) for name, known in departures if not known.expect] == []


@pytest.mark.parametrize(("mean", "is_given"), [(0.81, True), (0.95, False), (0.2, False)])
def test_a_departures_reason_stands_only_beside_the_value_that_it_explains(
    tmp_path, mean, is_given
):
    page = markdown.render(list(misses_sections(two_cells(mean))), tmp_path)
    assert ("A slip." in page) == is_given
