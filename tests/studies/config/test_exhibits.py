"""A table, figure or label that cannot be made is refused with its line, before any fit."""

import pytest

from sparseclust_cli import InputError
from sparseclust_cli.studies.config.study import load_study
from tests.support import write

STUDY = """
data: {generator: sparse_gaussian}
grid: {data.separation: [0, 1], data.covariance: [identity, diagonal], methods.sas.n_selected: [1, 9]}
methods: {sas: {}, kmeans: {}}
metrics: [rand, k_selected, rand_by_round]
cases: [{where: {method: sas, separation: 0}, skip: true}]
"""


def load(tmp_path, more):
    return load_study(write(tmp_path / "s.yaml", STUDY + more))


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("tables: [{metric: rand_by_round}]", "a table needs numbers"),
        ("figures: [{metric: rand_by_round, x: separation}]", "use kind: curve"),
        ("figures: [{metric: rand, kind: scatter}]", "needs curves"),
        ("figures: [{metric: rand_by_round, kind: heatmap, y: separation}]", "need numbers"),
        ("figures: [{metric: rand, x: separation, y: covariance}]", "only a heatmap"),
        ("figures: [{metric: rand, kind: heatmap, x: separation, y: separation}]", "twice"),
        ("figures: [{metric: rand, kind: heatmap, y: seperation}]", "did you mean 'separation'"),
        ("figures: [{metric: rand, x: separation, colour: series}]", "only curves have a series"),
        ("figures: [{metric: rand, x: separation, log_x: true}]", "positive numbers"),
        ("figures: [{metric: rand, kind: dots, histogram: rand}]", "only a density"),
        ("figures: [{metric: rand, kind: dots, measure: empirical_se}]", "cannot show the measure"),
        ("figures: [{metric: k_selected, kind: ranks}]", "no good direction"),
        ("figures: [{metric: rand, kind: ranks, panels: method}]", "within each panel"),
        ("figures: [{metric: rand, kind: dots, size: 85}]", "for mm write 85mm"),
        ("tables: [{metric: rand, rows: separation, columns: separation}]", "placed twice"),
        ("tables: [{metric: rand, measure: bias}]", "needs truth"),
        ("tables: [{metric: rand, truth: 1}]", "no use for truth"),
        ("tables: [{metric: rand, measure: rmse, truth: covariance}]", "not numbers"),
        ("tables: [{metric: rand, measure: rmse, truth: $data.nothing}]", "not a number"),
        ("tables: [{metric: rand, measure: rmse, truth: rnd}]", "did you mean 'rand'"),
        ("tables: [{metric: rand, measure: rate, spread: sd}]", "has no sd"),
        ("tables: [{metric: k_selected, mark_best: true}]", "no good direction"),
        ("tables: [{metric: k_selected, best_over: n_selected}]", "no good direction"),
        ("tables: [{metric: rand, best_over: n_selected, rows: n_selected}]", "picks one level"),
        ("tables: [{metric: rand, best_over: separation}]", "changes the data"),
        ("thresholds: [{metric: rand, over: covariance, target: 1}]", "levels are numbers"),
        ("thresholds: [{metric: rand_by_round, over: separation, target: 1}]", "needs numbers"),
        ("until_se: {rnd: 0.1}", "did you mean 'rand'"),
        ("min_replicates: 5", "only with until_se"),
        ("tables: [{metric: rand, where: {method: sas, separation: 0}}]", "no cell"),
        ("tables: [{metric: rand, id: ../x}]", "names a file"),
        ("tables: [{metric: rand, id: a}, {metric: rand, id: A}]", "two tables have the id"),
        ("labels: {seperation: x}", "did you mean 'separation'"),
        ("labels: {separation=2: x}", "no level 2"),
        ("labels: {1: x}", "as in separation=1"),
    ],
)
def test_a_fault_is_named(tmp_path, more, message):
    with pytest.raises(InputError, match=f"line 6: .*{message}"):
        load(tmp_path, more)


def test_a_size_may_have_a_unit(tmp_path):
    [figure] = load(
        tmp_path, "figures: [{metric: rand, kind: dots, size: [127mm, 2]}]"
    ).config.figures
    assert figure.size == pytest.approx([5, 2])


def test_dollar_signs_around_mathematics_earn_a_caution_and_prices_none(tmp_path):
    study = load(tmp_path, r"labels: {separation: '$\mu$', rand: '$5 or $6'}")
    assert study.cautions() == [r"$\mu$ will be printed as typed; for mathematics write \(\mu\)"]


@pytest.mark.parametrize("pattern", ["**.R", "**/*.R", "*/a.R"])
def test_a_pattern_that_watch_cannot_follow_is_refused(tmp_path, pattern):
    with pytest.raises(InputError, match=r"use a single \*"):
        load(tmp_path, f"watch: '{pattern}'")
