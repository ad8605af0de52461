"""The shape of a study's config. `docs/studies.md` explains each key."""

import re
from collections.abc import Callable
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticCustomError

from sparseclust_cli.common.errors import unknown


class _AlsoAccepts:
    """Tells the JSON Schema of a further form, which a validator turns into the declared one."""

    def __init__(self, form: Callable[[dict[str, Any]], dict[str, Any]]) -> None:
        """`form` gives that form's schema from the declared one's."""
        self._form = form

    def __get_pydantic_json_schema__(self, core: Any, handler: Any) -> dict[str, Any]:
        declared = handler(core)
        return {"anyOf": [declared, self._form(declared)]}


_OR_TEXT = _AlsoAccepts(lambda _: {"type": "string"})
Item = TypeVar("Item")
#: A list, where one item may stand alone.
Several = Annotated[
    list[Item],
    BeforeValidator(lambda given: given if isinstance(given, list) else [given]),
    _AlsoAccepts(lambda declared: declared.get("items", {})),
]
#: Factors, `method` or `metric`, each with the levels that are meant.
Filter = dict[str, Several[Any]]
Settings = dict[str, Any]
Tolerance = Annotated[float, Field(ge=0)]
Measure = Literal["mean", "bias", "empirical_se", "rmse", "rate"]
#: The kinds of figure that draw only metrics that give numbers, and only those that give curves.
OF_NUMBERS = ("line", "dots", "nested_loop", "ranks")
OF_CURVES = ("curve", "scatter", "density")
Reason = Annotated[str, Field(min_length=1)]


def _shorthand(key: str) -> BeforeValidator:
    """Lets a name stand for a mapping that has it under this key."""
    return BeforeValidator(lambda value: {key: value} if isinstance(value, str) else value)


def _number_or_name(value: Any) -> Any:
    if isinstance(value, bool | list | dict):
        raise ValueError("truth is a number, or the name of a factor or a metric, or $data.NAME")
    return value


def _in_inches(length: Any) -> Any:
    """A number of inches, from one that is given with a unit, such as 85mm."""
    if isinstance(length, str):
        given = re.fullmatch(r"(\d+\.?\d*) *(mm|cm|in|pt)", length)
        if not given:
            raise ValueError(
                f"a size is in inches, or has a unit as in 85mm; '{length}' is neither"
            )
        length = float(given[1]) / {"mm": 25.4, "cm": 2.54, "in": 1, "pt": 72.27}[given[2]]
    # Below this there is no room for the axes' labels, and above it the unit was probably left out.
    if isinstance(length, int | float) and not 1 <= length <= 40:
        raise ValueError(f"a size must be from 1 to 40 inches, not {length:.3g}; for mm write 85mm")
    return length


def _flat_labels(labels: Any) -> Any:
    """Spell `{model: {1: Normal}}` as `{model=1: Normal}`."""
    if not isinstance(labels, dict):
        return labels
    flat: dict[str, Any] = {}
    for name, label in labels.items():
        if isinstance(label, dict):
            flat |= {f"{name}={level}": text for level, text in label.items()}
        else:
            flat[name] = label
    return {name: str(text) if type(text) in (int, float) else text for name, text in flat.items()}


Inches = Annotated[float, BeforeValidator(_in_inches), _OR_TEXT]
Labelling = Annotated[
    dict[str, str],
    BeforeValidator(_flat_labels),
    _AlsoAccepts(
        lambda _: {
            "type": "object",
            "additionalProperties": {"type": ["object", "string", "number"]},
        }
    ),
]
Size = Annotated[Several[Inches], Field(min_length=1, max_length=2)]
FileName = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_-]{0,59}$")]


class Section(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in known:
                context = {"key": key, "message": unknown("key", key, known)}
                raise PydanticCustomError("unknown_key", "{message}", context)
        return data


class Case(Section):
    """Settings that hold only in some cells, or for some methods."""

    where: Filter
    set: Settings = {}
    skip: bool = False


class Published(Section):
    table: str
    where: Filter = {}
    rename: dict[str, str] = {}
    tolerance: Tolerance | dict[str, Tolerance] | None = None
    judge: bool = True
    #: A second look at cells that are counted elsewhere: judged and checked, but not counted again.
    diagnostic: bool = False


class Exhibit(Section):
    """A table or figure. `name` is the paper's, such as "Table 4.1a"."""

    name: str | None = None
    #: The name of its files, and its label in LaTeX.
    id: FileName | None = None
    paper: str | None = None
    caption: str = ""
    metric: Annotated[Several[str], Field(min_length=1)]
    where: Filter = {}
    measure: Measure = "mean"
    #: What the metric estimates: a number, a factor, another metric, or `$data.NAME`.
    truth: Annotated[float | str | None, BeforeValidator(_number_or_name)] = None
    #: A tuning factor, at whose best level each method is shown.
    best_over: str | None = None
    show_published: bool = True

    @model_validator(mode="after")
    def _truth_suits_measure(self) -> Self:
        if self.measure in ("bias", "rmse") and self.truth is None:
            raise ValueError(f"the measure {self.measure} needs truth, the value that is estimated")
        if self.measure == "mean" and self.truth is not None:
            raise ValueError("a mean has no use for truth; add measure: bias, rmse or rate")
        return self

    @property
    def is_plain_mean(self) -> bool:
        """Whether its numbers are those of the summary, which published values can be set beside."""
        return self.measure == "mean" and self.best_over is None


class TableSpec(Exhibit):
    rows: Several[str] = ["method"]
    columns: Several[str] = []
    digits: Annotated[int, Field(ge=0, le=12)] | None = None
    #: By default the standard deviation for a mean, and the standard error for other measures.
    spread: Literal["sd", "se", "interval", "none"] | None = None
    mark_best: bool = False

    def mismatch(self, metric: str, gives_curves: bool) -> str | None:
        """Why it cannot show a metric of that sort, if it cannot."""
        return f"a table needs numbers, and '{metric}' gives curves" if gives_curves else None


class FigureSpec(Exhibit):
    kind: Literal[
        "line", "dots", "heatmap", "nested_loop", "ranks", "curve", "scatter", "density"
    ] = "line"
    x: str | None = None
    #: For a heatmap of numbers, the factor that runs up the side.
    y: str | None = None
    colour: str = "method"
    panels: Several[str] = []
    spread: Literal["interval", "se", "sd", "quartiles", "none"] = "interval"
    #: The width, or the width and the height, in inches.
    size: Size | None = None
    #: Draw this replicate's curves, and not the mean of all.
    replicate: Annotated[int, Field(ge=0)] | None = None
    #: For "density", the metric whose curve holds the sample in x.
    histogram: str | None = None
    x_label: str | None = None
    y_label: str | None = None
    log_x: bool = False
    log_y: bool = False

    @model_validator(mode="after")
    def _line_has_x(self) -> Self:
        if self.kind == "line" and self.x is None:
            raise ValueError("a line figure needs x, the factor to run along")
        return self

    def mismatch(self, metric: str, gives_curves: bool) -> str | None:
        """Why it cannot show a metric of that sort, if it cannot. A heatmap can show either."""
        if gives_curves and self.kind in OF_NUMBERS:
            return (
                f"a {self.kind} figure needs numbers, and '{metric}' gives curves; use kind: curve"
            )
        if gives_curves and (self.y or not self.is_plain_mean):
            return f"y, measure and best_over need numbers, and '{metric}' gives curves"
        if not gives_curves and self.kind in OF_CURVES:
            return (
                f"a {self.kind} figure needs curves, and '{metric}' gives numbers; use kind: line"
            )
        return None


#: Another method, or other levels of some factors.
Rival = Annotated[dict[str, Any], _shorthand("method"), _OR_TEXT]


class Claim(Section):
    text: str
    about: str | None = None
    metric: str
    method: Annotated[Several[str], Field(min_length=1)]
    where: Filter = {}
    beats: Several[Rival] = []
    not_worse_than: Several[Rival] = []
    not_worse_than_published: bool = False
    at_least: float | None = None
    at_most: float | None = None
    #: Bounds that exclude the value itself.
    more_than: float | None = None
    less_than: float | None = None
    rises_with: str | None = None
    falls_with: str | None = None
    #: A shortfall of this size or less does not count against the claim.
    margin: Tolerance = 0.0
    #: Judge the mean over the cells, and not each cell.
    on_average: bool = False
    #: Judge by the number of cells in which the claim is true.
    in_most_cells: bool = False
    #: A lead must be clear in each cell, and not only overall.
    in_every_cell: bool = False
    #: One replicate on the wrong side refutes the claim.
    in_every_replicate: bool = False
    #: Compare with this multiple of the rival's score.
    times: Annotated[float, Field(gt=0)] = 1.0
    #: What the evidence calls the method, where the metric describes something else.
    subject: str | None = None
    #: The config's author makes this claim, and the paper does not.
    ours: bool = False
    #: Why the claim is known not to hold.
    reason: str | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        relations = self.beats, self.not_worse_than, self.not_worse_than_published
        bounds = self.at_least, self.at_most, self.more_than, self.less_than
        trends = self.rises_with, self.falls_with
        if not any(relations) and all(value is None for value in (*bounds, *trends)):
            raise ValueError(
                "a claim needs beats, not_worse_than, at_least, at_most, more_than, less_than, "
                "rises_with or falls_with"
            )
        scopes = ("on_average", "in_most_cells", "in_every_cell", "in_every_replicate")
        if len(chosen := [scope for scope in scopes if getattr(self, scope)]) > 1:
            raise ValueError(f"a claim is judged {chosen[0]} or {chosen[1]}, not both")
        if self.times != 1 and not (self.beats or self.not_worse_than):
            raise ValueError(
                "times multiplies a rival's score, so it needs beats or not_worse_than"
            )
        return self


class Expected(Section):
    """What an earlier run gave in one cell. `where` narrows that of its departure."""

    where: Filter = {}
    mean: float
    sd: Tolerance = 0.0
    n: Annotated[int, Field(ge=1)] = 1


class Departure(Section):
    """Published cells that we know we do not match."""

    where: Filter
    reason: Reason
    cause: Literal["shown", "suspected", "unknown"] = "unknown"
    #: With none, the reason excuses any value in any cell of `where`, and the report says so.
    expect: Several[Expected] = []


class Calibration(Section):
    """Published cells that were used to choose the settings, so that a match confirms nothing."""

    where: Filter = {}
    reason: Reason
    #: The cells of `where` that played no part in the choice, and so test it.
    held_out: Filter | None = None


class NotRun(Section):
    """A table or figure of the paper, or a part of one, that the study does not attempt."""

    name: str
    reason: Reason
    #: How many printed numbers that leaves out.
    cells: Annotated[int, Field(ge=0)] = 0


class About(Section):
    """What a report says of one data set."""

    kind: str = "other"
    credit: str = ""


class Benchmark(Section):
    """Compare the methods over the data sets that are the levels of the factor `over`."""

    metric: Annotated[Several[str], Field(min_length=1)]
    over: str = "dataset"
    #: By level. Loading the study adds what the catalogue says of public data sets.
    about: dict[str, About] = {}


class Threshold(Section):
    """The level of a factor at which each method's mean score reaches a target."""

    metric: str
    #: A factor whose levels are numbers.
    over: str
    target: float
    where: Filter = {}
    caption: str = ""
    #: The name of its files, and its label in LaTeX.
    id: FileName | None = None
    #: The width of its figure, or the width and the height, in inches.
    size: Size | None = None


class Range(Section):
    """A factor's levels, evenly spaced from one number to another."""

    start: float = Field(alias="from")
    to: float
    #: How many levels there are, with both ends.
    steps: Annotated[int, Field(ge=2, le=10_000)]
    #: Space them evenly on a logarithmic scale.
    log: bool = False
    #: Round them to whole numbers. By default that is done if both ends are, and are at least 10.
    round: bool | None = None


class Quick(Section):
    """The small size at which the option `quick` runs the study."""

    replicates: Annotated[int, Field(ge=1)] = 2
    only: Filter = {}


class Config(Section):
    """A study that compares clustering methods."""

    #: The name of its folder of results; by default that of the config file.
    name: str | None = None
    title: str = ""
    #: The paper that the study repeats.
    paper: str | None = None
    description: str = ""
    #: All random numbers derive from it.
    seed: Annotated[int, Field(ge=0)] = 0
    #: How often each cell is repeated; with until_se, the most.
    replicates: Annotated[int, Field(ge=1)] = 1
    #: For some metrics, the Monte Carlo standard error at which a cell has enough replicates.
    until_se: dict[str, Annotated[float, Field(gt=0)]] = {}
    #: With until_se, the replicates that every cell has.
    min_replicates: Annotated[int, Field(ge=2)] | None = None
    #: One of generator, dataset and file, with its settings.
    data: Settings = {}
    #: The factors: for a path such as data.separation, a list of levels or a range.
    grid: dict[str, Any] = {}
    #: Exceptions to the grid.
    cases: list[Case] = []
    #: By a name of your choice, each method with its parameters.
    methods: Annotated[
        dict[str, Annotated[Settings, _shorthand("method"), _OR_TEXT]], Field(min_length=1)
    ]
    #: What each fit is scored by.
    metrics: Annotated[
        Several[Annotated[Settings, _shorthand("metric"), _OR_TEXT]], Field(min_length=1)
    ]
    #: Files that every fit depends on, besides Python code.
    watch: Several[str] = []
    #: Tables of a paper's values, to set beside ours.
    published: Several[Annotated[Published, _shorthand("table"), _OR_TEXT]] = []
    #: The method from which paired differences are taken; by default the first.
    reference: str | None = None
    benchmark: Benchmark | None = None
    #: The printed name of a factor, level, method, metric or data setting; or of `factor=level`.
    labels: Labelling = {}
    #: In inches: the width of a journal's text or column, which tables and figures are made to fit.
    text_width: Inches | None = None
    tables: list[TableSpec] = []
    figures: list[FigureSpec] = []
    thresholds: list[Threshold] = []
    claims: list[Claim] = []
    departures: list[Departure] = []
    calibration: list[Calibration] = []
    not_run: list[NotRun] = []
    notes: Several[str] = []
    quick: Quick = Quick()
