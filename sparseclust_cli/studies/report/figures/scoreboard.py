"""Draw the whole reproduction: a bar for each published table, and one for each paper's claims."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.patches import Patch

from sparseclust_cli.common.errors import count
from sparseclust_cli.rendering.formulas import in_unicode
from sparseclust_cli.rendering.style import drawing, wrap
from sparseclust_cli.studies.report.scoreboard import Entry
from sparseclust_cli.studies.report.tally import Tally

#: The words and the colour of each outcome. Blue against orange suits colour-blind readers.
_VALUES = {
    "confirmed": ("Matched independently", "#0072B2"),
    "calibration": ("Matched, but used to choose our settings", "#A6D3EF"),
    "not run": ("Not run", "#D9D9D9"),
    "shown": ("Not matched: cause shown", "#F6D58A"),
    "suspected": ("Not matched: cause suspected", "#EE9A3A"),
    "unknown": ("Not matched: cause unknown", "#B23C00"),
}
_VALUE_ORDER = ("confirmed", "calibration", "shown", "suspected", "unknown", "not run")
_CLAIMS = {
    "holds": ("Held", "#0072B2"),
    "undecided": ("Undecided", "#9C9C9C"),
    "fails": ("Failed", "#B23C00"),
    "not run": ("Not run", "#D9D9D9"),
}
_DARK = ("#0072B2", "#B23C00")
#: In inches: the figure's width, a bar's height, and a chart's title and legend with their margins.
_WIDTH = 10.0
_ROW = 0.27
_FRAME = 1.05
_LEGEND = 0.6
#: The share of the width that the bars' names take.
_NAMES = 0.33
#: The share of a bar that a digit needs.
_ROOM = 0.012


class _Chart(NamedTuple):
    title: str
    bars: list[tuple[str, Counter[str]]]
    legend: Mapping[str, tuple[str, str]]
    order: Sequence[str]

    @property
    def height(self) -> float:
        return _ROW * len(self.bars) + _FRAME


def draw_scoreboard(entries: Sequence[Entry], tally: Tally, path: Path) -> None:
    charts = [chart for chart in (_values(entries, tally), _claims(entries)) if chart.bars]
    heights = [chart.height for chart in charts]
    with drawing(path, _WIDTH, sum(heights)) as canvas:
        canvas.set_layout_engine("none")  # Fixed margins keep the two charts in line.
        parts = canvas.subfigures(len(charts), 1, squeeze=False, height_ratios=heights)
        for part, chart in zip(parts.ravel(), charts):
            _draw(part, chart)


def _values(entries: Sequence[Entry], tally: Tally) -> _Chart:
    title = tally.headline().removeprefix("Of ").removesuffix(".")
    bars = [(f"{e.paper}, {e.name}", e.tally.outcomes) for e in entries if e.tally.total]
    legend = {
        key: (f"{words} ({tally.outcomes[key]:,})", colour)
        for key, (words, colour) in _VALUES.items()
        if tally.outcomes[key]
    }
    return _Chart(title, bars, legend, _VALUE_ORDER)


def _claims(entries: Sequence[Entry]) -> _Chart:
    papers: dict[str, Counter[str]] = {}
    for entry in (entry for entry in entries if entry.claims):
        papers.setdefault(entry.paper, Counter()).update(t.status for t in entry.claims)
    every = sum(papers.values(), Counter())
    counts = (f"{every[key]} {words.lower()}" for key, (words, _) in _CLAIMS.items() if every[key])
    title = f"{count(every.total(), 'claim')} that the papers make: {', '.join(counts)}"
    legend = {key: style for key, style in _CLAIMS.items() if every[key]}
    return _Chart(title, list(papers.items()), legend, list(legend))


def _draw(part: SubFigure, chart: _Chart) -> None:
    below = _LEGEND / chart.height
    bars = _ROW * len(chart.bars) / chart.height
    axes = part.add_axes((_NAMES, below, 0.93 - _NAMES, bars))
    for row, (_, outcomes) in enumerate(chart.bars):
        total = sum(outcomes[key] for key in chart.order)
        left = 0.0
        for key in (key for key in chart.order if outcomes[key]):
            share = outcomes[key] / total
            colour = chart.legend[key][1]
            axes.barh(row, share, 0.8, left=left, color=colour, edgecolor="white", linewidth=0.5)
            if share > _ROOM * len(str(outcomes[key])):
                ink = "white" if colour in _DARK else "black"
                number = str(outcomes[key])
                axes.text(
                    left + share / 2, row, number, ha="center", va="center", color=ink, size=8
                )
            left += share
        axes.text(1.01, row, f"of {total:,}", va="center", size=9, color="0.3")
    _frame(part, axes, chart)


def _frame(part: SubFigure, axes: Axes, chart: _Chart) -> None:
    names = [wrap(in_unicode(name), 46) for name, _ in chart.bars]
    axes.set_yticks(range(len(names)), names, size=9)
    axes.set(xlim=(0, 1), ylim=(len(names) - 0.5, -0.5), xticks=[])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    part.text(
        0.5, 1 - 0.12 / chart.height, chart.title, ha="center", va="top", size=13, weight="bold"
    )
    handles = [Patch(color=colour, label=words) for words, colour in chart.legend.values()]
    columns = 2 if len(handles) > 4 else len(handles)
    part.legend(
        handles=handles,
        loc="upper left",
        bbox_to_anchor=(_NAMES - 0.01, _LEGEND / chart.height),
        ncols=columns,
        fontsize=8.5,
        labelspacing=0.2,
        borderaxespad=0.1,
    )
