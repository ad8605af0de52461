"""The sections that a `benchmark` adds to its study's report."""

from collections.abc import Iterator

import pandas as pd
from scipy.stats import t as student

from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.rendering.document import Block, Grid, Heading, Paragraph, Picture, Span, Text
from sparseclust_cli.rendering.style import Look
from sparseclust_cli.studies.config.levels import describe_levels
from sparseclust_cli.studies.report.benchmark import Comparison, about, comparisons
from sparseclust_cli.studies.report.figures.benchmark import draw_differences
from sparseclust_cli.studies.report.tables import digits_for
from sparseclust_cli.studies.results.summary import Results

#: Scores closer than this are a tie.
_TIED = 1e-9


def benchmark_sections(results: Results, looks: dict[str, Look]) -> Iterator[Block]:
    """A table and a figure for each comparison. The figures are drawn on the way."""
    if not (benchmark := results.config.benchmark):
        return
    for index, found in enumerate(comparisons(results, benchmark), 1):
        title = (
            f"{results.label('metric', found.metric)} over {count(len(found.scores), 'data set')}"
        )
        title += f" ({describe_levels(found.levels)})" * bool(found.levels)
        yield from (Heading(title), Paragraph(_note(results, found)), _table(results, found))
        if not found.differences.empty and len(found.scores) > 1:
            path = results.folder / "figures" / f"0-benchmark-{index}.png"
            draw_differences(results, found, _margins(found.differences), looks, path)
            yield Picture(path, title)
            yield Paragraph(
                "Each faint dot is a data set. The marker is their mean, with its 95% interval."
            )


def credits_section(results: Results) -> Iterator[Block]:
    benchmark = results.config.benchmark
    if benchmark and benchmark.about:
        sets = results.manifest.factors[benchmark.over]
        rows = [[str(s), about(benchmark, s).kind, about(benchmark, s).credit] for s in sets]
        yield from (Heading("The data sets"), Grid(["data set", "kind", "credit"], rows, 3))


def _note(results: Results, found: Comparison) -> str:
    note = "Each data set counts once, and the number of sets of each kind is in brackets."
    if not found.differences.empty:
        note += (
            f" The difference is a method's score minus that of {results.method_label(found.reference)}"
            " on the same data set: its mean, and its standard error over data sets. It is bold if"
            " its 95% interval excludes zero, with no allowance for the number of methods."
        )
    if found.incomplete:
        note += (
            f" Left out, because some method has no result there: {listing(found.incomplete, 20)}."
        )
    return note


def _table(results: Results, found: Comparison) -> Grid:
    by_kind = found.scores.groupby(found.kinds)
    sizes = by_kind.size().sort_values(ascending=False, kind="stable")
    means = {f"all ({len(found.scores)})": found.scores.mean()}
    if len(sizes) > 1:
        means |= {f"{kind} ({n})": by_kind.mean().loc[kind] for kind, n in sizes.items()}
    digits = digits_for(found.scores.mean().abs().max())
    rows: list[list[Text]] = [
        [
            results.method_label(method),
            *(f"{mean[method]:.{digits}f}" for mean in means.values()),
            *_against_reference(found, method, digits),
            f"{found.seconds[method].median():.2g}",
        ]
        for method in found.scores
    ]
    last = ["difference (se)", "sets higher / tied / lower", "median time (s)"]
    return Grid(["method", *means, *last], rows)


def _against_reference(found: Comparison, method: str, digits: int) -> list[Text]:
    if method == found.reference:
        return ["", ""]
    gaps = found.differences[method]
    text = f"{round(gaps.mean(), digits) + 0.0:+.{digits}f}"
    text += f" ({gaps.sem():.{digits}f})" * (len(gaps) > 1)
    clear = abs(gaps.mean()) > _margins(found.differences)[method] + _TIED
    tally = (gaps > _TIED).sum(), (gaps.abs() <= _TIED).sum(), (gaps < -_TIED).sum()
    return [Span(text, "strong") if clear else text, " / ".join(map(str, tally))]


def _margins(differences: pd.DataFrame) -> pd.Series:
    """Half the width of each method's 95% interval; NaN with one data set."""
    return differences.sem() * student.ppf(0.975, len(differences) - 1)
