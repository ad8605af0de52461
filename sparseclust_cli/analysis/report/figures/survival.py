"""Kaplan-Meier curves, above the numbers at risk."""

from pathlib import Path

import numpy as np
from matplotlib.ticker import MaxNLocator, PercentFormatter

from sparseclust_cli.analysis.report.figures.parts import Drawn
from sparseclust_cli.analysis.statistics.survival import Outcomes
from sparseclust_cli.common.errors import shorten
from sparseclust_cli.numerics.arrays import evenly_spread
from sparseclust_cli.rendering.document import one_line
from sparseclust_cli.rendering.style import COLOURS, drawing, look

#: More ticks on one curve would only thicken it.
_TICKS = 300


def survival(outcomes: Outcomes, columns: list[str], path: Path) -> Drawn:
    n_clusters = outcomes.n_clusters
    last = outcomes.times.max(initial=0) or 1
    moments = np.array(MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, last))
    moments = moments[(moments >= 0) & (moments <= last)]
    below = 0.19 * n_clusters + 0.05
    names = [f"cluster {k + 1}" for k in range(n_clusters)] if n_clusters > 1 else ["all"]
    with drawing(path, 8, 4.3 + below) as figure:
        ax, table = figure.subplots(2, height_ratios=[3.4, below])
        for k, at_risk in enumerate(outcomes.at_risk(moments)):
            times, shares = outcomes.curve(k)
            colour = look(k).colour
            dashes = ("-", "--", ":")[k // len(COLOURS) % 3]
            ax.step(times, shares, where="post", color=colour, linestyle=dashes, label=names[k])
            censored = np.unique(outcomes.times[(outcomes.clusters == k) & ~outcomes.events])
            censored = censored[evenly_spread(np.arange(len(censored)), _TICKS)]
            ax.plot(censored, shares[times.searchsorted(censored, "right") - 1], "|", color=colour)
            for moment, number in zip(moments, at_risk):
                table.text(moment, k, f"{number:,}", ha="center", va="center", size=9)
        time, event = (shorten(one_line(name), 40) for name in columns)
        span = (-0.04 * last, 1.03 * last)
        ax.set(xlim=span, xticks=moments, xlabel=time, ylim=(0, 1.03), ylabel=f"free of '{event}'")
        ax.yaxis.set_major_formatter(PercentFormatter(1))
        table.set(xlim=span, xticks=[], ylim=(n_clusters - 0.5, -0.5))
        table.set_yticks(range(n_clusters), names, size=9)
        table.set_title("number at risk", loc="left")
        table.tick_params(length=0)
        table.spines[:].set_visible(False)
        if n_clusters > 1:
            figure.legend(loc="outside right upper")
    return Drawn(
        "Kaplan-Meier curves, with a tick at each censored time. The numbers at risk are of those who "
        "were still followed, and had not had the event before that time."
    )
