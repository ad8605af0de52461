"""What each kind of figure draws, and where."""

import numpy as np
import pytest
from matplotlib.figure import Figure as Canvas
from scipy import stats

from sparseclust_cli.rendering.style import look
from sparseclust_cli.studies.config.schema import FigureSpec
from sparseclust_cli.studies.report.figures.study import _Layout
from tests.studies.report.scored import around, scored

EQUAL = {(m, x): around(0.5) for m in "abc" for x in (1, 2)}
UNEQUAL = {
    (m, x): around(0.1 * x + lead, 0.05) for m, lead in zip("ab", (0, 0.4)) for x in (1, 2, 3)
}


def drawn(scores, **spec):
    """The first panel."""
    looks = {name: look(index) for index, name in enumerate("abc")}
    layout = _Layout(scored(scores).results, FigureSpec(metric=["rand"], **spec), looks)
    canvas = Canvas(layout.size)
    layout.draw(canvas)
    canvas.draw_without_rendering()
    return canvas.axes[0]


def test_markers_stand_on_their_ticks_when_the_methods_run_along_x():
    axes = drawn(EQUAL, x="method")
    assert [bars.lines[0].get_xdata()[0] for bars in axes.containers] == axes.get_xticks().tolist()


def test_equal_lines_do_not_cover_each_other_and_differ_without_colour():
    lines = [bars.lines[0] for bars in drawn(EQUAL, x="x").containers]
    pixels = [each.get_transform().transform(each.get_xydata())[0, 0] for each in lines]
    assert (np.diff(pixels) > 3).all()
    assert [each.get_linestyle() == "-" for each in lines] == [True, False, False]
    assert len({each.get_marker() for each in lines}) == 3


def test_a_bar_is_students_interval_and_does_not_set_the_scale():
    values = [0.4, 0.6]
    axes = drawn({("a", 1): values, ("a", 2): values}, x="x")
    [bars] = axes.containers[0].lines[2]
    interval = stats.ttest_1samp(values, 0).confidence_interval()
    assert bars.get_segments()[0][:, 1] == pytest.approx(interval)
    assert axes.get_ylim() == pytest.approx((0.4, 0.6), abs=0.02)


def test_a_heatmap_has_each_mean_at_its_levels():
    axes = drawn(UNEQUAL, kind="heatmap", x="x")
    means = [[0.1, 0.2, 0.3], [0.5, 0.6, 0.7]]
    assert axes.collections[0].get_array().data == pytest.approx(np.array(means))
    assert [text.get_text() for text in axes.get_yticklabels()] == ["a", "b"]
    assert [text.get_text() for text in axes.texts[:3]] == ["0.10", "0.20", "0.30"]


def test_a_nested_loop_steps_through_the_cells_above_its_staircase():
    axes = drawn(UNEQUAL, kind="nested_loop")
    first, *_, staircase = axes.lines
    assert first.get_ydata()[::2] == pytest.approx([0.1, 0.2, 0.3])
    assert (np.diff(staircase.get_ydata()[::2]) > 0).all()
    highest_step = staircase.get_transform().transform(staircase.get_xydata())[:, 1].max()
    assert highest_step < axes.transData.transform((0, 0.1))[1]


def test_ranks_are_averaged_within_a_replicate_with_the_best_first(rng):
    values = rng.normal([[[0]], [[1]], [[0.5]]], 1, (3, 2, 9))
    axes = drawn({(m, x): values[i, x] for i, m in enumerate("abc") for x in (0, 1)}, kind="ranks")
    ranks = stats.rankdata(-values, axis=0).mean(axis=1)
    best = ranks.mean(axis=1).argmin()
    assert axes.get_yticklabels()[0].get_text() == "abc"[best]
    interval = stats.ttest_1samp(ranks[best], 0).confidence_interval()
    assert axes.lines[0].get_xdata() == pytest.approx(interval)
