"""All that the page's pictures show, and its packing for the script that explores them.

A colour takes one byte, and text is only ever a JSON string.
"""

from base64 import b64encode
from dataclasses import dataclass, replace
from importlib.resources import files
from itertools import zip_longest
from typing import Any

import numpy as np

from sparseclust_cli.analysis.findings import ClusterFindings
from sparseclust_cli.analysis.report.figures.heatmap import LIMIT, Heatmap, Row, values_of
from sparseclust_cli.analysis.report.figures.maps import Map, Maps
from sparseclust_cli.analysis.report.figures.parts import (
    MISSING,
    Colouring,
    by_annotations,
    by_feature,
    shade_codes,
    shades,
)
from sparseclust_cli.analysis.report.tables import marker_rows
from sparseclust_cli.numerics.arrays import Floats, Ints, batches
from sparseclust_cli.rendering.document import Script
from sparseclust_cli.rendering.style import COLOURS, DIVERGING, UNMEASURED

#: The most colours, one for each sample, that the features and the annotations of the maps may have.
#: With 20,000 cells these take 3.7 MB of the page.
_FEATURE_BYTES = 2_000_000
_ANNOTATION_BYTES = 800_000
#: A map's coordinates are whole numbers up to this, which is finer than its pixels.
_GRID = 2000


@dataclass(frozen=True)
class Gallery:
    """What every picture of one analysis shows, worked out once for matplotlib and the script."""

    #: Of all the samples, for each annotation.
    annotations: list[Colouring]
    #: For each level.
    heatmaps: dict[int, Heatmap]
    maps: Maps | None

    @classmethod
    def of(cls, analysis: ClusterFindings) -> "Gallery":
        colours = by_annotations(analysis.annotations, np.arange(len(analysis.found.labels)))
        heatmaps = {k: Heatmap.of(analysis.at_level(k), colours) for k in analysis.found.levels}
        return cls(colours, heatmaps, Maps.of(analysis))


def explorer(analysis: ClusterFindings, gallery: Gallery) -> Script:
    code, style = (
        files(__package__).joinpath(name).read_text("utf-8") for name in ("page.js", "page.css")
    )
    return Script(code, style, _Packer(analysis, gallery).data())


class _Packer:
    """Samples, palettes and the names of markers are each listed once, and referred to by place."""

    def __init__(self, analysis: ClusterFindings, gallery: Gallery) -> None:
        self.analysis = analysis
        self.gallery = gallery
        self.on_maps = gallery.maps.samples if gallery.maps else np.empty(0, np.intp)
        others = np.concatenate([view.samples for view in gallery.heatmaps.values()])
        self.samples = np.r_[self.on_maps, np.setdiff1d(others, self.on_maps)]
        self.places = np.zeros(len(analysis.table.samples), np.intp)
        self.places[self.samples] = np.arange(len(self.samples))
        self.palettes: dict[tuple[str, ...], int] = {shades(DIVERGING): 0}
        self.names: dict[tuple[str, str], int] = {}

    def data(self) -> dict[str, Any]:
        analysis = self.analysis
        gallery = self.gallery
        n_points = max(len(self.on_maps), 1)
        rows = self._leading_rows()[: _FEATURE_BYTES // n_points] if gallery.maps else []
        annotations = gallery.annotations[: _ANNOTATION_BYTES // n_points]
        packed = {
            "chosen": analysis.n_clusters,
            "doubted": analysis.found.is_doubted,
            "samples": [analysis.table.samples[i] for i in self.samples],
            "outliers": np.flatnonzero(analysis.found.outliers[self.on_maps]).tolist(),
            "maps": [_map(each) for each in gallery.maps.maps] if gallery.maps else [],
            "annotations": [
                self._colouring(replace(each, codes=each.codes[self.on_maps]))
                for each in annotations
            ],
            "features": self._features(rows),
            "levels": [self._level(count, rows) for count in gallery.heatmaps],
        }
        look = {"clusterColours": COLOURS, "unmeasured": UNMEASURED, "missing": MISSING}
        listed = {"palettes": list(self.palettes), "names": list(self.names)}
        return packed | look | listed | {"limit": LIMIT, "grid": _GRID}

    def _leading_rows(self) -> list[Row]:
        """The rows of all the heatmaps: every cluster's best first, and the chosen level's first."""
        views = self.gallery.heatmaps
        order = sorted(views, key=lambda count: count != self.analysis.n_clusters)
        ranks = zip_longest(*(group for count in order for group in views[count].groups))
        return list(dict.fromkeys(row for rank in ranks for row in rank if row))

    def _features(self, rows: list[Row]) -> list[dict[str, Any]]:
        if not rows:
            return []
        parts = batches(len(self.on_maps), 8 * len(rows))
        values = np.vstack([values_of(self.analysis, self.on_maps[part], rows) for part in parts])
        return [
            self._colouring(by_feature(row.name(self.analysis), column, row.level is not None))
            for row, column in zip(rows, np.ascontiguousarray(values.T))
        ]

    def _level(self, count: int, rows: list[Row]) -> dict[str, Any]:
        level = self.analysis.at_level(count)
        view = self.gallery.heatmaps[count]
        places = {row: place for place, row in enumerate(rows)}
        return {
            "count": count,
            "labels": level.found.labels[self.samples].tolist(),
            "heatmap": self._heatmap(view),
            "features": [places[row] for group in view.groups for row in group if row in places],
            "markers": self._markers(level),
        }

    def _heatmap(self, view: Heatmap) -> dict[str, Any]:
        return {
            "samples": self.places[view.samples].tolist(),
            "names": view.names,
            "groups": [len(group) for group in view.groups],
            "codes": _bytes(shade_codes(view.values, -LIMIT, LIMIT)),
            "bars": [self._colouring(bar) for bar in view.bars],
        }

    def _markers(self, level: ClusterFindings) -> dict[str, list[Any]]:
        frame = marker_rows(level)
        pairs = zip(frame["name"], frame["feature"])
        columns = {
            "name": [self.names.setdefault(pair, len(self.names)) for pair in pairs],
            **{name: frame[name].tolist() for name in ("cluster", "rank")},
            "effect": [float(f"{value:.3g}") for value in frame["effect"].tolist()],
            "sds": _rounded(frame["effect_in_sd"]),
            "auc": _rounded(frame["auc"]),
        }
        if level.stability:
            columns["refits"] = _rounded(frame["refit_share"])
        return columns | ({"shares": frame["shares"].tolist()} if "shares" in frame else {})

    def _colouring(self, each: Colouring) -> dict[str, Any]:
        return {
            "name": each.name,
            "codes": _bytes(each.codes),
            "palette": self.palettes.setdefault(tuple(each.palette), len(self.palettes)),
            "keys": each.keys,
            "isScale": each.is_scale,
        }


def _map(each: Map) -> dict[str, Any]:
    spans = np.ptp(each.points, axis=0)
    shares = np.where(
        spans > 0, (each.points - each.points.min(0)) / np.where(spans, spans, 1), 0.5
    )
    x, y = np.rint(_GRID * shares).astype(int).T.tolist()
    return {"axes": each.axes, "x": x, "y": y}


def _bytes(codes: Ints) -> str:
    return b64encode(np.ascontiguousarray(codes, np.uint8).tobytes()).decode()


def _rounded(values: Floats) -> list[float | None]:
    """Values to two decimals, with None for NaN, which JSON lacks."""
    return [
        None if value != value else value for value in np.round(values.astype(float), 2).tolist()
    ]
