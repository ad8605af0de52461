"""The scoreboard over all studies."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

from sparseclust_cli.common.errors import count
from sparseclust_cli.rendering.document import (
    Block,
    Bullets,
    Grid,
    Heading,
    Paragraph,
    Picture,
    Span,
    Text,
)
from sparseclust_cli.studies.report.claims import Status
from sparseclust_cli.studies.report.digest import totals
from sparseclust_cli.studies.report.figures.scoreboard import draw_scoreboard
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.report.scoreboard import Entry, entries_of
from sparseclust_cli.studies.report.tally import Tally, describe_claims
from sparseclust_cli.studies.report.wording import duration, flat

PICTURE = "scoreboard.png"
_CELLS = (
    "A published value is one number in a paper's table. It is matched when our mean is within "
    "three standard errors of it, allowing for the paper's rounding, or within a stated tolerance "
    "where the paper gives no spread. A result that is better than the published one is not "
    "matched. The cause of a mismatch is shown when an experiment or a proof establishes it, and "
    "suspected when we have only a likely explanation. A value that two tables print is counted "
    "once in the totals."
)
_CLAIMS = (
    "A claim is a statement, such as that one method beats another. It holds when our results "
    "support it, fails when they contradict it beyond chance, and is otherwise undecided."
)
_CLAIM_LISTS: dict[Status, str] = {
    "fails": "that fail",
    "undecided": "that are undecided",
    "not run": "that were not run",
    "holds": "that hold",
}


def index_page(studies: Sequence[Findings], suffix: str, folder: Path) -> list[Block]:
    """The page's blocks. Its picture is drawn on the way."""
    entries = entries_of(studies)
    tally = sum((findings.tally for findings in studies), Tally())
    page: list[Block] = [Heading("Scoreboard" if entries else "Studies", 1)]
    page += _picture(entries, tally, folder / PICTURE)
    page.append(Bullets([*totals(studies), *tally.details(), _effort(studies)]))
    if tally:
        page.append(Paragraph(_CELLS))
    if any(findings.claims for findings in studies):
        page.append(Paragraph(_CLAIMS))
    page += _cautions(studies, suffix)
    page += _papers(entries, suffix)
    page += _calibration(studies, suffix)
    page += _papers_claims(entries, suffix)
    page += _own_work(studies, suffix)
    return page


def _picture(entries: list[Entry], tally: Tally, path: Path) -> Iterator[Block]:
    if tally.total or any(entry.claims for entry in entries):
        draw_scoreboard(entries, tally, path)
        yield Picture(path, "How many published values were matched, and how many claims held")
    else:
        path.unlink(missing_ok=True)


def _effort(studies: Sequence[Findings]) -> str:
    n_fits = sum(findings.results.n_fits for findings in studies)
    seconds = sum(findings.results.manifest.wall_seconds for findings in studies)
    subject = "The study" if len(studies) == 1 else f"The {len(studies)} studies"
    return f"{subject} made {count(n_fits, 'fit') if n_fits else 'no fit'} in {duration(seconds)}."


def _cautions(studies: Sequence[Findings], suffix: str) -> Iterator[Block]:
    """Each caveat once, with all the studies to which it applies."""
    affected: dict[str, list[Findings]] = {}
    for findings in studies:
        for caveat in findings.caveats():
            affected.setdefault(caveat, []).append(findings)
    items: list[Text] = []
    for caveat, some in affected.items():
        links = [part for findings in some for part in (_link(findings, suffix), ", ")]
        items.append([*links[:-1], f": {caveat}"])
    if items:
        yield from (Heading("Cautions"), Bullets(items))


def _papers(entries: list[Entry], suffix: str) -> Iterator[Block]:
    header = ["Table or figure", "Study", "Published values", "Claims", "Time of the whole study"]
    for paper, group in groupby(entries, key=lambda entry: entry.paper):
        yield from (Heading(paper), Grid(header, [_row(e, suffix) for e in group], len(header)))


def _row(entry: Entry, suffix: str) -> list[Text]:
    link = _link(entry.findings, suffix)
    brief = entry.tally.brief()
    if entry.omitted:
        return [entry.name, link, f"{brief or 'Not run'}. {flat(entry.omitted)}", "", ""]
    time = duration(entry.findings.results.manifest.wall_seconds)
    return [entry.name, link, brief, describe_claims(entry.claims), time]


def _calibration(studies: Sequence[Findings], suffix: str) -> Iterator[Block]:
    items: list[Text] = [
        [_link(findings, suffix), f": {text}"]
        for findings in studies
        for text in findings.calibrations()
    ]
    if items:
        yield from (Heading("Settings that we inferred from the published values"), Bullets(items))


def _papers_claims(entries: list[Entry], suffix: str) -> Iterator[Block]:
    for status, words in _CLAIM_LISTS.items():
        rows: list[list[Text]] = [
            [
                f"{entry.paper}, {entry.name}",
                flat(tested.claim.text),
                tested.evidence,
                _link(entry.findings, suffix),
            ]
            for entry in entries
            for tested in entry.claims
            if tested.status == status
        ]
        if rows:
            yield Heading(f"The papers' claims {words}")
            yield Grid(["Source", "Claim", "Evidence", "Study"], rows, 4)


def _own_work(studies: Sequence[Findings], suffix: str) -> Iterator[Block]:
    own: list[list[Text]] = [
        [
            _link(findings, suffix),
            findings.results.config.title,
            describe_claims(findings.claims),
            duration(findings.results.manifest.wall_seconds),
        ]
        for findings in studies
        if not findings.repeats_a_paper
    ]
    if own:
        yield Heading("Studies that repeat no paper")
        yield Grid(["Study", "Subject", "Claims", "Time"], own, 4)
    claims: list[list[Text]] = [
        [flat(tested.claim.text), status, tested.evidence, _link(findings, suffix)]
        for status in _CLAIM_LISTS
        for findings in studies
        for tested in findings.own_claims
        if tested.status == status
    ]
    if claims:
        yield Heading("Our own claims")
        yield Grid(["Claim", "Finding", "Evidence", "Study"], claims, 4)


def _link(findings: Findings, suffix: str) -> Span:
    name = findings.results.folder.name
    return Span(name, "link", f"{name}/report{suffix}")
