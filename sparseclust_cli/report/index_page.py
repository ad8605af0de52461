"""The scoreboard over all studies."""

import re
from collections.abc import Iterator, Sequence

import pandas as pd

from sparseclust_cli.common.errors import count
from sparseclust_cli.rendering.document import Block, Bullets, Grid, Heading, Paragraph, Span, Text
from sparseclust_cli.report.claims import Status, Tested
from sparseclust_cli.report.findings import Findings, describe_cells, describe_claims
from sparseclust_cli.report.study_page import duration
from sparseclust_cli.report.tables import cells_of
from sparseclust_cli.study.schema import Exhibit, Table

_UNATTRIBUTED = "Other studies"
_VERDICTS = (
    "A cell matches when our mean is within three combined standard errors of the published one, "
    "with the paper's rounding allowed for, or within a stated tolerance where the paper gives no "
    "spread. A claim fails when the data contradict it beyond noise, and is undecided when they "
    "neither contradict nor support it. Each report gives what is known about its departures."
)


def index_page(studies: Sequence[Findings], suffix: str) -> list[Block]:
    by_paper: dict[str, list[tuple[str, list[Text]]]] = {}
    for findings in studies:
        for paper, name, row in _rows(findings, suffix):
            by_paper.setdefault(paper, []).append((name, row))
    blocks: list[Block] = [
        Heading("Scoreboard", 1),
        Bullets(_totals(studies)),
        Paragraph(_VERDICTS),
    ]
    header = ["table or figure", "study", "published cells", "claims", "study's time"]
    for paper in sorted(by_paper, key=lambda name: (name == _UNATTRIBUTED, name)):
        rows = [row for _, row in sorted(by_paper[paper], key=lambda item: _reading_order(item[0]))]
        blocks += [Heading(paper), Grid(header, rows, len(header))]
    caveats: list[Text] = [
        [_link(findings, suffix), ": " + " ".join(lines)]
        for findings in studies
        if (lines := findings.caveats())
    ]
    sections = {
        "Cautions": caveats,
        "Claims that fail": _claims(studies, "fails", suffix),
        "Claims that are undecided": _claims(studies, "undecided", suffix),
        "Claims that hold": _claims(studies, "holds", suffix),
    }
    for title, items in sections.items():
        blocks += [Heading(title), Bullets(items)] if items else []
    return blocks


def _claims(studies: Sequence[Findings], status: Status, suffix: str) -> list[Text]:
    return [
        [_link(findings, suffix), ": " + " ".join(texts)]
        for findings in studies
        if (texts := [_worded(t) for t in findings.claims if t.status == status])
    ]


def _worded(tested: Tested) -> str:
    return tested.claim.text.strip() + f" (Judged {tested.short_count}.)" * bool(tested.short_count)


def _totals(studies: Sequence[Findings]) -> list[Text]:
    cells = describe_cells(pd.concat([f.results.cells[["published", "verdict"]] for f in studies]))
    claims = describe_claims([tested for findings in studies for tested in findings.claims])
    n_fits = sum(len(findings.results.fits) for findings in studies)
    n_failed = sum(len(findings.failures) for findings in studies)
    seconds = sum(findings.results.manifest.wall_seconds for findings in studies)
    noun = "1 study" if len(studies) == 1 else f"{len(studies)} studies"
    return [
        *([f"Published cells: {cells}."] if cells else []),
        *([f"Claims: {claims}."] if claims else []),
        f"{noun}, {count(n_fits, 'fit')} ({n_failed:,} failed), {duration(seconds)} of fitting.",
    ]


def _rows(findings: Findings, suffix: str) -> Iterator[tuple[str, str, list[Text]]]:
    """A row for each of the paper's tables and figures that the study names, or one for the study."""
    results, config = findings.results, findings.results.config
    named: dict[str, list[Exhibit]] = {}
    for exhibit in (*config.tables, *config.figures):
        if exhibit.name:
            named.setdefault(exhibit.name, []).append(exhibit)
    claims: dict[str, list[Tested]] = {name: [] for name in named}
    fallback = next(iter(named), config.title or results.manifest.study)
    for tested in findings.claims:
        claims.setdefault(tested.claim.about or fallback, []).append(tested)
    for name, tests in (claims or {fallback: []}).items():
        exhibits = named.get(name, [])
        shown = [cells_of(results, e).index for e in exhibits if isinstance(e, Table)]
        cells = (
            results.cells.loc[sorted({i for index in shown for i in index})]
            if named
            else results.cells
        )
        paper = next((e.paper for e in exhibits if e.paper), config.paper or _UNATTRIBUTED)
        time = duration(results.manifest.wall_seconds)
        yield (
            paper,
            name,
            [name, _link(findings, suffix), describe_cells(cells), describe_claims(tests), time],
        )


def _link(findings: Findings, suffix: str) -> Span:
    name = findings.results.folder.name
    return Span(name, "link", f"{name}/report{suffix}")


def _reading_order(name: str) -> tuple[bool, str, list[int], str]:
    numbers = [int(number) for number in re.findall(r"\d{1,9}", name)]
    kind = name.partition(" ")[0].removesuffix("s")
    return kind != "Table", kind if kind == "Figure" else "other", numbers, name
