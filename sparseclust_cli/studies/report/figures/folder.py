"""Where a study's figures are drawn, and in which formats."""

from collections.abc import Collection
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure as Canvas

from sparseclust_cli.rendering.style import Look, drawing

#: In inches: the text width of a page with margins of one inch.
PAGE_WIDTH = 6.5
#: In inches: about the width of a character, and the height of a line, in a figure's 8 pt type.
CHARACTER = 0.066
LINE = 0.15


@dataclass(frozen=True)
class FigureFolder:
    path: Path
    #: Each method's colour and marker, which are the same in every study of a report.
    looks: dict[str, Look]
    #: The format that the page shows, and any others to draw as well.
    suffix: str = ".png"
    also: Collection[str] = ()

    def file(self, stem: str) -> Path:
        return self.path / f"{stem}{self.suffix}"

    def drawing(self, stem: str, size: tuple[float, float]) -> AbstractContextManager[Canvas]:
        return drawing(self.file(stem), *size, for_print=True, also=self.also)
