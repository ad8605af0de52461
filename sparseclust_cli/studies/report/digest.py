"""A study's findings in a few lines, for the end of a command."""

import textwrap
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from sparseclust_cli.common.errors import count
from sparseclust_cli.rendering.document import (
    Block,
    Bullets,
    Grid,
    Heading,
    Paragraph,
    Span,
    Text,
    with_formulas,
)
from sparseclust_cli.rendering.formulas import in_unicode
from sparseclust_cli.rendering.terminal import Screen
from sparseclust_cli.studies.report.comparison_page import miss_name
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.report.tally import Tally, describe_claims
from sparseclust_cli.studies.report.wording import flat, significant

_GAP = Paragraph("")
#: With fewer lines than this to spend, blank lines give way to what there is to say.
_LINES_FOR_GAPS = 24


@dataclass
class _Section:
    """Blocks that are always shown, then a list that may be cut short."""

    fixed: list[Block]
    n_items: int = 0
    #: The blocks that show the first so many items, and count the rest.
    items: Callable[[int], list[Block]] = lambda n: []
    #: How many lines it keeps for each that another section keeps.
    weight: float = 1.0

    def blocks(self, n_items: int) -> list[Block]:
        return [with_formulas(block) for block in (*self.fixed, *self.items(n_items))]


def digest(findings: Findings, screen: Screen, most_lines: int) -> list[Block]:
    """The title, cautions, ranking, misses and claims, with their lists cut to fit the lines."""
    makers = (_title, _cautions, _thresholds, _ranking, _published, _claims)
    sections = [section for make in makers if (section := make(findings, screen))]
    shown = [min(section.n_items, most_lines) for section in sections]

    def n_lines(index: int) -> int:
        return len(screen.lines(sections[index].blocks(shown[index])))

    room = most_lines - len(sections) if most_lines >= _LINES_FOR_GAPS else most_lines
    indices = range(len(sections))
    while sum(map(n_lines, indices)) > room and any(shown):
        longest = max(
            (i for i in indices if shown[i]), key=lambda i: n_lines(i) / sections[i].weight
        )
        shown[longest] -= 1
    has_gaps = sum(map(n_lines, indices)) + len(sections) <= most_lines
    blocks: list[Block] = []
    for section, n_items in zip(sections, shown):
        blocks += section.blocks(n_items)
        if has_gaps:
            blocks.append(_GAP)
    return blocks


def one_line(findings: Findings) -> str:
    """For a run of many studies: the counts alone."""
    results = findings.results
    parts = []
    if len(results.failures):
        parts.append(f"{count(len(results.failures), 'fit')} failed")
    if findings.tally.total:
        parts.append(f"published values: {findings.tally.brief()}")
    if findings.claims:
        parts.append(f"claims: {describe_claims(findings.claims)}")
    return "; ".join(parts) or f"{count(results.n_fits, 'fit')} stored"


def overview(studies: Sequence[Findings]) -> Grid:
    """A row for each of many studies. A count of zero is left blank."""
    columns: dict[str, list[Text]] = {}
    for findings in studies:
        statuses = Counter(tested.status for tested in findings.claims)
        counts = {
            "Values matched": findings.tally.matched,
            "Not matched": findings.tally.unmatched,
            "Claims held": statuses["holds"],
            "Failed": statuses["fails"],
            "Undecided": statuses["undecided"],
            "Cautions": len(findings.caveats()),
        }
        columns.setdefault("Study", []).append(findings.results.folder.name)
        for heading, n in counts.items():
            is_miss = n > 0 and heading in ("Not matched", "Failed")
            columns.setdefault(heading, []).append(
                Span(str(n), "alert") if is_miss else str(n or "")
            )
    filled = {heading: column for heading, column in columns.items() if any(column)}
    return Grid(list(filled), list(zip(*filled.values())))


def totals(studies: Sequence[Findings]) -> list[str]:
    """Sentences on many studies together."""
    tally = sum((findings.tally for findings in studies), Tally())
    papers = [tested for findings in studies for tested in findings.papers_claims]
    own = [tested for findings in studies for tested in findings.own_claims]
    sentences = [tally.headline(), tally.calibration()]
    if papers:
        sentences.append(
            f"Of {count(len(papers), 'claim')} that the papers make: {describe_claims(papers)}."
        )
    if own:
        apart = " of our own, counted apart" if papers else ""
        sentences.append(f"Of {count(len(own), 'claim')}{apart}: {describe_claims(own)}.")
    if n_failed := sum(len(findings.results.failures) for findings in studies):
        sentences.append(f"{count(n_failed, 'fit')} failed.")
    return [sentence for sentence in sentences if sentence]


def _title(findings: Findings, screen: Screen) -> _Section:
    results = findings.results
    title = results.config.title or results.manifest.study
    return _Section([Heading(_shortened(title, screen.width))])


def _cautions(findings: Findings, screen: Screen) -> _Section | None:
    texts: list[Text] = [_shortened(text, 3 * (screen.width - 10)) for text in findings.caveats()]
    errors = findings.results.failures.groupby("method", sort=False)["error"].first()
    for method, error in errors.items():
        line = textwrap.shorten(f"{method}: {error}", 2 * (screen.width - 10), placeholder=" ...")
        texts.append(Span(line, "verbatim"))
    if not texts:
        return None
    return _Section([], len(texts), _bullets(texts, "caution", urgent=True), weight=2)


def _ranking(findings: Findings, screen: Screen) -> _Section | None:
    results = findings.results
    if not findings.ranking:
        if findings.main_metric:
            return _Section(
                [Paragraph("The methods are not ranked, as no cell has results for all.")]
            )
        stored = f"{count(results.n_fits, 'fit')} stored. " if results.n_fits else ""
        return _Section([Paragraph(f"{stored}No metric with a good direction ranks the methods.")])
    table = findings.ranking.table()
    # The title heads the column of names, which saves a line.
    grid = replace(table.grid, header=[table.title, *table.grid.header[1:]])
    return _Section([], len(grid.rows), _rows(grid, "method"), weight=3)


def _thresholds(findings: Findings, screen: Screen) -> _Section | None:
    """The first of them, without its intervals where they would split the table."""
    if not findings.thresholds:
        return None
    table = findings.thresholds[0].table()
    if len(screen.lines([with_formulas(replace(table.grid, rows=table.grid.rows[:1]))])) > 4:
        table = findings.thresholds[0].table(with_intervals=False)
    grid = replace(table.grid, breaks=())
    n_tables = len(findings.thresholds)
    which = f", the first of {n_tables} tables of thresholds" if n_tables > 1 else ""
    return _Section(
        [Paragraph(f"{table.title}{which}:")], len(grid.rows), _rows(grid, "row"), weight=4
    )


def _rows(grid: Grid, noun: str) -> Callable[[int], list[Block]]:
    def first(n: int) -> list[Block]:
        blocks: list[Block] = [replace(grid, rows=grid.rows[:n])] if n else []
        if 0 < n < len(grid.rows):
            blocks.append(Paragraph(f"and {count(len(grid.rows) - n, f'more {noun}')}"))
        return blocks

    return first


def _published(findings: Findings, screen: Screen) -> _Section | None:
    tally = findings.tally
    if not tally.total:
        return None
    misses = findings.departures.sort_values("_evidence", ascending=False, kind="stable")
    texts = [
        f"Not matched: {miss_name(findings.results, cell)}: {significant(cell['mean'], 3)} "
        f"against {cell['published']:g}"
        for cell in misses.to_dict("records")
        if str(cell["role"]) != "diagnostic"
    ]
    opening = Paragraph(f"{tally.headline()} {tally.calibration()}".strip())
    return _Section([opening], len(texts), _bullets(texts, "value"))


def _claims(findings: Findings, screen: Screen) -> _Section | None:
    if not findings.claims:
        return None
    texts = [
        _shortened(f"{status.capitalize()}: {flat(tested.claim.text)}", 2 * (screen.width - 8))
        for status in ("fails", "undecided", "holds")
        for tested in findings.claims
        if tested.status == status
    ]
    return _Section(
        [Paragraph(findings.claims_sentence())], len(texts), _bullets(texts, "claim"), weight=0.8
    )


def _bullets(
    texts: Sequence[Text], noun: str, urgent: bool = False
) -> Callable[[int], list[Block]]:
    def first(n: int) -> list[Block]:
        items = list(texts[:n])
        # Without any item, the sentence above has the counts. Cautions have no such sentence.
        if n < len(texts) and (n or urgent):
            items.append(f"and {count(len(texts) - n, f'more {noun}')}, in the report")
        return [Bullets(items, urgent)] if items else []

    return first


def _shortened(text: str, width: int) -> str:
    """Cut after a whole word."""
    return textwrap.shorten(
        in_unicode(text), max(width, 20), placeholder=" ...", break_on_hyphens=False
    )
