"""Where the markers of a figure land on the page."""

import numpy as np
from matplotlib.figure import Figure as Canvas

from sparseclust_cli.rendering.style import look
from sparseclust_cli.studies.config.schema import Figure
from sparseclust_cli.studies.report.figures.panels import Panel, line
from tests.studies.report.scored import around, scored

METHODS = ["a", "b", "c"]


def drawn(x, levels):
    """The axes, and the line of each method, when all of them score the same."""
    results = scored({(m, v): around(0.5) for m in METHODS for v in (1, 2)}).results
    axes, looks = Canvas().subplots(), {name: look(i) for i, name in enumerate(METHODS)}
    spec = Figure(metric=["rand"], x=x)
    line(Panel(axes, spec, results.replicates, results.cells, looks, results.label, levels))
    return axes, [container.lines[0] for container in axes.containers]


def test_markers_stand_on_their_ticks_when_the_methods_run_along_x():
    axes, lines = drawn("method", METHODS)
    assert [each.get_xdata()[0] for each in lines] == axes.get_xticks().tolist()


def test_equal_lines_do_not_cover_each_other():
    axes, lines = drawn("x", [1, 2])
    axes.figure.draw_without_rendering()
    pixels = [each.get_transform().transform(each.get_xydata())[0, 0] for each in lines]
    assert (np.diff(pixels) > 4).all()
    assert [each.get_linestyle() == "-" for each in lines] == [True, False, False]
