"""Sort the findings of many studies by the paper, and the table or figure, that they repeat."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from sparseclust_cli.studies.config.schema import Exhibit, TableSpec
from sparseclust_cli.studies.report.evidence import Tested
from sparseclust_cli.studies.report.findings import Findings
from sparseclust_cli.studies.report.tally import Tally, published_cells
from sparseclust_cli.studies.results.summary import rows_where

UNNAMED_PAPER = "Other published results"


@dataclass(frozen=True)
class Entry:
    """One table, figure or result of a paper."""

    paper: str
    name: str
    findings: Findings
    tally: Tally
    claims: list[Tested]
    #: Why it was not attempted, if it was not.
    omitted: str = ""


def entries_of(studies: Sequence[Findings]) -> list[Entry]:
    """In reading order. Studies and claims that repeat no paper have no entry."""
    entries = [entry for study in studies if study.repeats_a_paper for entry in _entries(study)]
    return sorted(entries, key=lambda e: (e.paper == UNNAMED_PAPER, e.paper, _order(e.name)))


def _entries(findings: Findings) -> Iterator[Entry]:
    results = findings.results
    config = findings.results.config
    paper = config.paper or UNNAMED_PAPER
    whole = config.title or results.manifest.study
    named: dict[str, list[Exhibit]] = {}
    for exhibit in (*config.tables, *config.figures):
        if exhibit.name:
            named.setdefault(exhibit.name, []).append(exhibit)
    claims: dict[str, list[Tested]] = {name: [] for name in named}
    for tested in findings.papers_claims:
        claims.setdefault(tested.claim.about or next(iter(named), whole), []).append(tested)
    cells = published_cells(results)
    places = {
        name: {
            row
            for table in exhibits
            if isinstance(table, TableSpec)
            for row in rows_where(cells, {**table.where, "metric": table.metric}).index
        }
        for name, exhibits in named.items()
    }
    rest = set(cells.index).difference(*places.values())
    if Tally.of(cells.loc[sorted(rest)]) or not claims:
        places[whole] = places.get(whole, set()) | rest
    for name in dict.fromkeys([*claims, *places]):
        source = next((e.paper for e in named.get(name, []) if e.paper), paper)
        tally = Tally.of(cells.loc[sorted(places.get(name, ()))])
        yield Entry(source, name, findings, tally, claims.get(name, []))
    for part in config.not_run:
        tally = Tally.of(cells[:0], n_unattempted=part.cells)
        yield Entry(paper, part.name, findings, tally, claims=[], omitted=part.reason)


def _order(name: str) -> tuple[bool, str, bool, list[int], str]:
    numbers = [int(number) for number in re.findall(r"\d{1,9}", name)]
    kind = name.partition(" ")[0].removesuffix("s")
    in_appendix = bool(re.search(r"\b[A-Z]\.\d", name))
    return kind != "Table", kind if kind == "Figure" else "other", in_appendix, numbers, name
