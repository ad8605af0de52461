"""Lay one of a config's figures out as panels with a shared legend."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure as Canvas
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from sparseclust_cli.rendering.formulas import in_unicode
from sparseclust_cli.rendering.style import Look, look, typeset
from sparseclust_cli.studies.config.schema import FigureSpec
from sparseclust_cli.studies.report import exhibits
from sparseclust_cli.studies.report.exhibits import ShownFigure
from sparseclust_cli.studies.report.figures import panels
from sparseclust_cli.studies.report.figures.folder import CHARACTER, LINE, PAGE_WIDTH, FigureFolder
from sparseclust_cli.studies.report.figures.panels import Panel, is_numeric
from sparseclust_cli.studies.results import measures
from sparseclust_cli.studies.results.contrasts import over_cells
from sparseclust_cli.studies.results.summary import Results, rows_where

#: More would not fit a page.
_MOST_PANELS = 24
#: In inches: what a panel's title, ticks and labels take of its width or height.
_FRAME = 0.5
#: In inches: what fits a page with its caption, and the least in which a panel can be read.
_TALLEST = 7.5
_SHORTEST_PANEL = 1.05
#: In inches: a legend's line, marker and gaps.
_HANDLE = 0.62
#: The kinds that name the methods down the side, and so need no legend.
_IN_ROWS = ("dots", "ranks")


def study_figure(
    results: Results, spec: FigureSpec, index: int, folder: FigureFolder
) -> ShownFigure:
    """Draw one of the config's figures, to which there is no `exhibits.obstacle_to`."""
    layout = _Layout(results, spec, folder.looks)
    naming = exhibits.naming(results, spec, index)
    with folder.drawing(naming["stem"], layout.size) as canvas:
        layout.draw(canvas)
    return ShownFigure(
        **naming, notes=list(layout.notes()), path=folder.file(naming["stem"]), size=layout.size
    )


class _Layout:
    def __init__(self, results: Results, spec: FigureSpec, method_looks: dict[str, Look]) -> None:
        self.results = results
        self.spec = spec
        self.kind: str = spec.kind
        self.has_curves = exhibits.draws_curves(results, spec)
        if self.has_curves:
            self.rows = exhibits.curves_of(results, spec)
            self.kind = "heatmap of curves" if spec.kind == "heatmap" else spec.kind
        else:
            self.rows = exhibits.replicates_of(results, spec).drop(columns=spec.best_over or [])
        if spec.kind == "ranks":
            self.rows = self._ranked()
        self.levels = {axis: self._levels(axis) for axis in self._sides()}
        colours = self._levels(spec.colour)
        if spec.kind == "ranks":
            colours = self.rows.groupby("method")["value"].mean().sort_values(kind="stable").index
        self.looks = {
            level: method_looks[level] if spec.colour == "method" else look(index)
            for index, level in enumerate(colours)
        }
        self.panel_axes = self._panel_axes()
        own = self.rows[self.rows["metric"].isin(spec.metric)]
        present = set(own[self.panel_axes].itertuples(index=False, name=None)) or {()}
        self.all_keys = results.in_order(self.panel_axes, present, spec.metric)
        self.keys = self.all_keys[:_MOST_PANELS]
        self.width = spec.size[0] if spec.size else results.config.text_width or PAGE_WIDTH
        self.n_columns = self._n_columns()
        self.n_rows = math.ceil(len(self.keys) / self.n_columns)
        if not spec.size and self.n_columns == 1 and self.kind not in ("nested_loop", *_IN_ROWS):
            self.width = min(self.width, 5.0)

    def _ranked(self) -> pd.DataFrame:
        """Each method's rank on each data set, averaged within a panel over one replicate's cells."""
        results = self.results
        rows = exhibits.replicates_of(results, self.spec)
        rows = exhibits.complete_blocks(results, rows, self.spec.best_over)
        block = [a for a in (*results.factors, "metric", "replicate") if a != self.spec.best_over]
        rows = rows.assign(value=exhibits.losses_of(results, self.spec, rows))
        rows["value"] = rows.groupby(block, dropna=False)["value"].rank()
        kept = list(dict.fromkeys([*self.spec.panels, "metric", "method"]))
        return over_cells(rows, results.factors, kept, results.sampling_unit)

    def _varying(self) -> list[str]:
        """The axes that have several levels here, and that the config has not put into panels."""
        axes = ("metric", *self.results.factors, "method")
        free = (axis for axis in axes if axis in self.rows and axis not in self.spec.panels)
        own = self.rows[self.rows["metric"].isin(self.spec.metric)]
        return [axis for axis in free if own[axis].nunique() > 1]

    def _sides(self) -> list[str]:
        """The factors that run along a panel's sides."""
        spec = self.spec
        varying = [axis for axis in self._varying() if axis != "metric"]
        if self.kind == "line":
            return [str(spec.x)]
        if self.kind == "nested_loop":
            # The first factor changes most slowly, and x, if it is given, most quickly.
            looped = [axis for axis in varying if axis not in (spec.colour, spec.x)]
            looped += [spec.x] if spec.x else []
            return looped or [next(a for a in (*self.results.factors, "method") if a in self.rows)]
        if self.kind == "heatmap":
            others = (*varying, *self.results.manifest.factors, "method", "metric")
            taken = (spec.x, spec.y, *spec.panels)
            free = iter([a for a in dict.fromkeys(others) if a in self.rows and a not in taken])
            return [spec.x or next(free, "metric"), spec.y or next(free, "method")]
        return []

    def _levels(self, axis: str) -> list[Any]:
        present = zip(self.rows[axis].dropna().unique().tolist())
        return [level for (level,) in self.results.in_order([axis], present, self.spec.metric)]

    def _panel_axes(self) -> list[str]:
        """The declared panels, and any other axis that varies: unlike cells are never averaged."""
        used = list(self.levels)
        if not self.kind.startswith("heatmap"):
            used.append(self.spec.colour)
        if self.kind == "ranks":
            used += self.results.factors
        declared = [axis for axis in self.spec.panels if axis in self.rows]
        return [*(axis for axis in self._varying() if axis not in used), *declared]

    def _n_columns(self) -> int:
        """As many as leave each panel its least width. With two axes of panels, the last runs across."""
        least = {"nested_loop": 6.0, "heatmap of curves": 3.0}.get(self.kind, 1.5)
        names = self.levels.get(str(self.spec.x), [])
        if self.kind == "line" and not is_numeric(names):
            n_points = len(names) * (1 if self.spec.x == self.spec.colour else len(self.looks))
            least = max(least, _FRAME + 0.07 * n_points, _FRAME + 0.25 * len(names))
        is_crowded = self.kind in ("line", "curve") and len(self.looks) > 4
        if is_crowded or "metric" in self.panel_axes:
            least = max(least, 2.0)
        if self.kind == "heatmap":  # Each cell should have room for its number.
            n_across = len(next(iter(self.levels.values())))
            least = max(least if "metric" in self.panel_axes else 0, 0.6 + 0.33 * n_across)
        room = self.width - self._names_width
        most = max(int(room / (1.1 if self.kind in _IN_ROWS else least)), 1)
        n_panels = len(self.keys)
        # Narrower panels are better than a figure that is taller than it may be.
        height = self.spec.size[1] if self.spec.size and len(self.spec.size) == 2 else _TALLEST
        most_rows = max(int((height - _FRAME) / _SHORTEST_PANEL), 1)
        most = max(most, math.ceil(n_panels / most_rows))
        across = len({key[-1] for key in self.keys}) if len(self.panel_axes) > 1 else 0
        if 1 < across <= most and n_panels % across == 0:
            return across
        return math.ceil(n_panels / math.ceil(n_panels / most))

    @cached_property
    def _names(self) -> list[str]:
        return [self.results.labels.setting(self.spec.colour, level) for level in self.looks]

    @property
    def _names_width(self) -> float:
        """In inches, what the names down the side take."""
        if self.kind not in _IN_ROWS:
            return 0.0
        return CHARACTER * min(max(len(in_unicode(name)) for name in self._names), 38)

    @cached_property
    def published(self) -> pd.DataFrame:
        cells = exhibits.estimates_of(self.results, self.spec)
        is_judged = cells["_evidence"].notna() & cells["verdict"].fillna("").ne("not judged")
        cells = cells[cells["published"].notna() & is_judged]
        return cells if self.kind in ("line", "dots") else cells.iloc[:0]

    @cached_property
    def _legend_names(self) -> list[str]:
        if self.kind in _IN_ROWS or self.kind.startswith("heatmap"):
            return []
        names = [] if self.spec.colour in self.panel_axes else list(self._names)
        names += ["Published"] if len(self.published) else []
        return names if len(names) > 1 else []

    @property
    def _legend_columns(self) -> int:
        """As few rows as fit, and then as few columns as those rows allow."""
        lengths = [len(in_unicode(name)) for name in self._legend_names]
        for n_rows in range(1, len(lengths)):
            columns = [lengths[start : start + n_rows] for start in range(0, len(lengths), n_rows)]
            is_even = len(lengths) % len(columns) == 0
            # matplotlib evens out uneven columns in its own way, so allow for the longest in each.
            widths = [max(column if is_even else lengths) for column in columns]
            if sum(_HANDLE + 0.9 * CHARACTER * width for width in widths) <= self.width:
                return len(columns)
        return 1

    @cached_property
    def size(self) -> tuple[float, float]:
        if self.spec.size and len(self.spec.size) == 2:
            return self.width, self.spec.size[1]
        legend = LINE * math.ceil(len(self._legend_names) / self._legend_columns)
        height = self.n_rows * self._panel_height() + legend + 0.3
        has_many_names = self.kind in (*_IN_ROWS, "heatmap of curves")
        return self.width, round(height if has_many_names else min(height, _TALLEST), 2)

    def _panel_height(self) -> float:
        """In inches, with its frame."""
        if self.kind in _IN_ROWS:
            is_wrapped = any(len(in_unicode(name)) > 38 for name in self._names)
            return (0.27 if is_wrapped else 0.19) * len(self.looks) + _FRAME
        if self.kind == "nested_loop":
            return 2.3 + panels.LOOP_STRIP * len(self.levels)
        if self.kind == "heatmap":
            return min(max(0.25 * len(list(self.levels.values())[-1]), 1.3), 3) + _FRAME
        if self.kind == "heatmap of curves":
            n_series = self.rows["series"].nunique()
            return 0.09 * n_series + _FRAME if 30 < n_series <= panels.MOST_NAMED_ROWS else 2.8
        height = min(max(0.62 * self.width / self.n_columns, 1.75), 2.8)
        has_names = self.kind == "line" and not is_numeric(self.levels[str(self.spec.x)])
        return height + (0.5 / self.n_rows if has_names else 0)

    def draw(self, canvas: Canvas) -> None:
        spec = self.spec
        has_one_metric = "metric" not in self.panel_axes
        shares_y = self.kind in (*_IN_ROWS, "heatmap") or (has_one_metric and self.kind == "line")
        grid = canvas.subplots(self.n_rows, self.n_columns, squeeze=False, sharey=shares_y).ravel()
        width = (self.width - self._names_width - _FRAME) / self.n_columns - 0.15
        height = self.size[1] / self.n_rows - _FRAME
        by_metric: dict[str, list[Axes]] = {}
        for index, (axes, key) in enumerate(zip(grid, self.keys)):
            place = dict(zip(self.panel_axes, key))
            here = {axis: [level] for axis, level in place.items()}
            metric = place.get("metric", spec.metric[0])
            by_metric.setdefault(metric, []).append(axes)
            with_sample = [*here.get("metric", spec.metric), spec.histogram]
            if self.kind not in ("heatmap", "ranks"):
                axes.set(
                    xscale="log" if spec.log_x else "linear",
                    yscale="log" if spec.log_y else "linear",
                )
            panel = Panel(
                axes=axes,
                results=self.results,
                spec=spec,
                rows=rows_where(self.rows, here | {"metric": with_sample}),
                published=rows_where(self.published, here),
                looks=self.looks,
                levels=self.levels,
                width=width - (0.8 / self.n_columns if self.kind == "heatmap" else 0),
                height=height,
                colour_range=self._colour_range(metric) if self.kind == "heatmap" else (0, 1),
            )
            panels.KINDS[self.kind](panel)
            self._tick(panel)
            is_bottom = index + self.n_columns >= len(self.keys)
            self._annotate(panel, place, is_left=index % self.n_columns == 0, is_bottom=is_bottom)
        for unused in grid[len(self.keys) :]:
            unused.remove()
        if self.kind == "heatmap":
            self._colour_bars(canvas, by_metric)
        if self._legend_names:
            self._legend(canvas)

    def _colour_range(self, metric: str) -> tuple[float, float]:
        """All of a metric's panels share one scale."""
        rows = self.rows if "metric" in self.levels else self.rows[self.rows["metric"] == metric]
        axes = list(dict.fromkeys([*self.panel_axes, *self.levels]))
        values = panels.centres(rows, axes, self.spec)["_middle"]
        values = values.fillna(values.max()).fillna(0)
        # Equal values would leave the scale without a width.
        slack = 0.0 if values.max() > values.min() else 0.05 * abs(values.max()) or 0.05
        return values.min() - slack, values.max() + slack

    def _colour_bars(self, canvas: Canvas, by_metric: dict[str, list[Axes]]) -> None:
        for metric, own in by_metric.items():
            colours = ScalarMappable(Normalize(*self._colour_range(metric)), panels.SEQUENTIAL)
            label = "" if "metric" in self.levels else self._measure(metric)
            # Panels of several metrics are mixed in the grid, so each then gets a bar of its own.
            for beside in [own] if len(by_metric) == 1 else own:
                canvas.colorbar(colours, ax=beside, label=typeset(label, 22), aspect=25, pad=0.02)

    def _measure(self, metric: str) -> str:
        return exhibits.measure_label(self.results, self.spec, metric)

    def _annotate(
        self, panel: Panel, place: dict[str, Any], is_left: bool, is_bottom: bool
    ) -> None:
        spec = self.spec
        labels = self.results.labels
        metric = place.get("metric", spec.metric[0])
        measure = (
            ""
            if "metric" in (*self.levels, spec.colour) and len(spec.metric) > 1
            else self._measure(metric)
        )
        sides = [labels.factor(axis) for axis in self.levels if axis != "method"]
        x_label, y_label = {
            "line": ("".join(sides), measure),
            "dots": (measure, ""),
            "ranks": ("Mean rank", ""),
            "heatmap": ["" if axis == "method" else labels.factor(axis) for axis in self.levels],
        }.get(self.kind, ("", measure))
        # The metric is in the title only where no axis names it.
        names_metric = not (spec.x_label if self.kind in _IN_ROWS else spec.y_label)
        names_metric &= self.kind != "ranks"
        titled = {
            axis: level for axis, level in place.items() if axis != "metric" or not names_metric
        }
        across = int((panel.width + 0.15) / CHARACTER)
        panel.axes.set_title(typeset(labels.place(titled), across))
        if is_bottom or ("metric" in place and self.kind in _IN_ROWS):
            panel.axes.set_xlabel(typeset(spec.x_label or x_label, across + 3))
        if is_left or ("metric" in place and self.kind not in (*_IN_ROWS, "heatmap")):
            panel.axes.set_ylabel(
                typeset(spec.y_label or y_label, max(int(panel.height / CHARACTER), 18))
            )
        if self.kind == "line" and not is_bottom and not is_numeric(self.levels[str(spec.x)]):
            panel.axes.tick_params(labelbottom=False)

    def _tick(self, panel: Panel) -> None:
        axes = panel.axes
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                axis.set_minor_locator(NullLocator())
                low, high = sorted(axis.get_view_interval())
                if self.kind != "nested_loop":
                    axis.set_major_locator(LogLocator(subs=(1,) if high > 40 * low else (1, 2, 5)))
        levels = self.levels.get(str(self.spec.x), [])
        if self.kind != "line" or not is_numeric(levels):
            return
        names = [self.results.labels.level(str(self.spec.x), level) for level in levels]
        places = axes.xaxis.get_transform().transform(sorted(levels))
        closest = min(places[1:] - places[:-1], default=1) / ((places[-1] - places[0]) or 1)
        if len(levels) <= 8 and closest * 0.85 * panel.width > CHARACTER * max(
            len(in_unicode(n)) for n in names
        ):
            axes.set_xticks(levels, [typeset(name) for name in names])
        elif not self.spec.log_x:
            are_whole = all(isinstance(level, int) for level in levels)
            n_ticks = max(int(panel.width / 0.4), 2)
            axes.xaxis.set_major_locator(
                MaxNLocator(n_ticks, integer=are_whole, steps=[1, 2, 5, 10])
            )

    @property
    def _is_joined(self) -> bool:
        """Whether a colour's points are joined by a line."""
        if self.kind == "line":
            return is_numeric(self.levels[str(self.spec.x)])
        return self.kind != "scatter"

    def _legend(self, canvas: Canvas) -> None:
        handles = []
        for index, style in enumerate(self.looks.values()):
            marker = "" if self.kind == "density" else style.marker
            pattern: Any = panels.dashes(index) if self._is_joined else "none"
            handles.append(Line2D([], [], color=style.colour, marker=marker, linestyle=pattern))
        if len(self.published):
            hollow = Line2D(
                [],
                [],
                color="0.3",
                marker="o",
                markerfacecolor="none",
                markersize=6.5,
                linestyle="none",
            )
            handles.append(hollow)
        room = int((self.width - _HANDLE) / CHARACTER)
        canvas.legend(
            handles,
            [typeset(name, room) for name in self._legend_names],
            loc="outside lower center",
            ncols=self._legend_columns,
            handlelength=3.2,
            columnspacing=1.2,
            labelspacing=0.3,
        )

    def notes(self) -> Iterator[str]:
        spec = self.spec
        yield " ".join([*self._what_a_point_is(), exhibits.truth_note(self.results, spec)]).strip()
        if spec.best_over:
            yield exhibits.hindsight_note(self.results, spec)
        if len(self.published):
            yield "Hollow markers are the published values."
        if self.kind == "line" and self._is_joined and len(self._legend_names) > 1:
            yield "The lines are set slightly apart sideways, so that none hides another."
        if self._loses_values_to_a_log_scale():
            yield "Values of zero or less cannot be drawn on the logarithmic axis."
        if len(self.all_keys) > len(self.keys):
            yield f"The first {len(self.keys)} of {len(self.all_keys)} panels are shown."

    def _what_a_point_is(self) -> Iterator[str]:
        spec = self.spec
        bars = {
            "interval": ", with its 95% interval",
            "se": ", plus or minus its Monte Carlo standard error",
            "sd": ", plus or minus one standard deviation",
            "quartiles": ", with the quartiles",
            "none": "",
        }
        if self.kind == "ranks":
            unit = "data sets" if self.results.config.benchmark else "replicates"
            yield "The methods are ranked on each data set, with 1 for the best and equal ranks for ties."
            middle = "median" if spec.spread == "quartiles" else "mean"
            yield f"Each point is the {middle} rank over {unit}{bars[spec.spread]}."
            return
        n = self.rows["replicate"].nunique()
        measure = "median" if spec.spread == "quartiles" else measures.NAMES[spec.measure]
        if n == 1:
            yield "This shows one replicate."
        elif self.kind == "dots":
            yield "Faint dots are replicates, and the solid marker is their mean."
        elif self.kind == "heatmap":
            yield f"Each cell is the {measure} over replicates."
        elif self.kind == "nested_loop":
            yield f"Each step is the {measure} over replicates in one setting{bars[spec.spread]}."
            yield "The staircases beneath show each factor's level."
        else:
            yield f"Each point is the {measure} over replicates{bars[spec.spread]}."

    def _loses_values_to_a_log_scale(self) -> bool:
        spec = self.spec
        if self.has_curves:
            columns = [name for name, is_log in (("x", spec.log_x), ("y", spec.log_y)) if is_log]
            return bool((self.rows[columns] <= 0).any(axis=None))
        if self.kind == "dots":
            return spec.log_x and bool((self.rows["value"] <= 0).any())
        axes = [axis for axis in exhibits.axes_of(self.results) if axis in self.rows]
        return spec.log_y and bool((panels.centres(self.rows, axes, spec)["_middle"] <= 0).any())
