"""Every view of one analysis, worked out once."""

from dataclasses import dataclass

import numpy as np

from sparseclust_cli.analysis.findings import Findings
from sparseclust_cli.analysis.report.views.colourings import Colouring, by_annotations
from sparseclust_cli.analysis.report.views.heatmap import Heatmap
from sparseclust_cli.analysis.report.views.maps import Maps


@dataclass(frozen=True)
class Gallery:
    #: Of all the samples, for each annotation.
    annotations: list[Colouring]
    #: For each level.
    heatmaps: dict[int, Heatmap]
    maps: Maps | None

    @classmethod
    def of(cls, analysis: Findings) -> "Gallery":
        colours = by_annotations(analysis.annotations, np.arange(len(analysis.found.labels)))
        heatmaps = {k: Heatmap.of(analysis.at_level(k), colours) for k in analysis.found.levels}
        return cls(colours, heatmaps, Maps.of(analysis))
