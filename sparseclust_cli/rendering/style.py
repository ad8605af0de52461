"""How every figure looks, and its one way to disk."""

import textwrap
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser

from sparseclust_cli.common.disk import replacing
from sparseclust_cli.rendering import formulas
from sparseclust_cli.rendering.document import one_line

#: Okabe and Ito's palette without its yellow, then some of Paul Tol's. Both are made for
#: colour-blind readers, and markers repeat the distinction.
COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"),
    *("#332288", "#999933", "#882255", "#777777", "#44AA99", "#663300"),
)
#: For the levels of annotations. They were searched for so that every two, and each and white or
#: pale grey, stay far apart under each kind of dichromacy as Machado and others (2009) simulate it.
LEVEL_COLOURS = (
    *("#007744", "#FFCC55", "#66CCFF", "#551144", "#EE7788", "#002288"),
    *("#998800", "#7788FF", "#880000", "#AAEE99", "#BB6699", "#7755AA"),
)
#: In characters. Text that is wrapped any narrower is a column of single words.
_NARROWEST = 4
_PRIVATE_USE = 0xE000
MARKERS = "osD^vPX<>p*h"
DIVERGING = "RdBu_r"
UNMEASURED = "#8C8C8C"
_SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # A feature called $x$ is text.
    "text.usetex": False,
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "lines.markersize": 4.5,
    "lines.linewidth": 1.4,
    # Text stays text that an editor can change, and identifiers are the same in every run.
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "svg.hashsalt": "sparseclust",
}
#: Journals ask for type of about 8 pt at the printed size.
_FOR_PRINT: dict[Any, Any] = {
    "text.parse_math": True,
    "font.size": 8,
    "axes.titlesize": 8,
    "axes.linewidth": 0.6,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.markersize": 3.5,
    "lines.linewidth": 1.1,
    "lines.markeredgewidth": 0.7,
}
#: Without a date, the same figure is the same file.
_UNDATED: dict[str, dict[str, Any]] = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


class TooSmall(ValueError):
    """A figure's labels leave no room for its panels. The message is its size."""


class Look(NamedTuple):
    colour: str
    marker: str


def look(index: int) -> Look:
    return Look(COLOURS[index % len(COLOURS)], MARKERS[index % len(MARKERS)])


def assign_looks(groups: Iterable[Sequence[str]]) -> dict[str, Look]:
    """One look for each name throughout, different within each group that is drawn together."""
    groups = list(groups)
    names = dict.fromkeys(name for group in groups for name in group)
    slots: dict[str, int] = {}
    for name in sorted(names, key=lambda name: -sum(name in group for group in groups)):
        taken = {slots.get(other) for group in groups if name in group for other in group}
        slots[name] = next(slot for slot in range(len(names)) if slot not in taken)
    return {name: look(slot) for name, slot in slots.items()}


@contextmanager
def drawing(
    path: Path, width: float, height: float, *, for_print: bool = False, also: Collection[str] = ()
) -> Iterator[Figure]:
    """A figure of that size in inches, saved on leaving: as PNG, and as SVG or PDF if so named.

    `also` has the suffixes of any further formats. A figure `for_print` has the small type of a
    journal, and all its text must come from `typeset`.
    """
    settings = _SETTINGS | _FOR_PRINT if for_print else _SETTINGS
    with mpl.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        if for_print:
            warnings.filterwarnings("error", "constrained_layout not applied")
        figure = Figure(figsize=(width, height), dpi=130, layout="constrained")
        yield figure
        try:
            settle(figure)
        except UserWarning:
            raise TooSmall(f"{width:.1f} by {height:.1f} inches") from None
        for suffix in _UNDATED.keys() & {path.suffix, *also}:
            with replacing(path.with_suffix(suffix)) as file:
                figure.savefig(file, format=suffix[1:], dpi=300, metadata=_UNDATED[suffix])
        with replacing(path.with_suffix(".png")) as file:
            dpi = 200 if for_print else 130
            figure.savefig(file, format="png", dpi=dpi, metadata={"Software": None})


def settle(figure: Figure) -> None:
    """Fix the layout. Left to do that itself, `savefig` draws everything twice."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)


def wrap(text: object, width: int = 34) -> str:
    return textwrap.fill(one_line(str(text)), width, max_lines=3, placeholder="...")


def typeset(text: object, width: int = 34) -> str:
    """Wrapped text for a figure in print, with its formulas as mathematics and the rest as typed."""
    # While the lines are broken, each formula is a word of its printed length in a private character.
    stand_ins = {}
    flat = ""
    for index, piece in enumerate(formulas.split(one_line(str(text)))):
        if isinstance(piece, str):
            flat += piece
        else:
            stand_in = chr(_PRIVATE_USE + index) * max(len(piece.unicode()), 1)
            stand_ins[stand_in] = piece
            flat += stand_in
    lines = textwrap.fill(
        flat, max(width, _NARROWEST), max_lines=4, placeholder="...", break_long_words=False
    )
    lines = lines.replace("$", r"\$")
    for stand_in, formula in stand_ins.items():
        # A backslash before the opening dollar sign would make that text.
        lines = lines.replace(f"\\{stand_in}", f"\\ {stand_in}")
        lines = lines.replace(stand_in, _mathtext(formula))
    return lines


def _mathtext(formula: formulas.Formula) -> str:
    text = f"${formula.latex().rstrip()}$"
    try:
        MathTextParser("path").parse(text)
    except ValueError:  # matplotlib lacks a few of LaTeX's commands.
        return formula.unicode()
    return text


def histogram(axes: Axes, values: np.ndarray) -> None:
    bins = int(np.clip(1.4 * np.sqrt(len(values)), 8, 60))
    axes.hist(values, bins, density=True, color="0.86", edgecolor="white")
