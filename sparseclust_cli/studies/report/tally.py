"""Count published cells and claims, and put the counts into words."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import pandas as pd

from sparseclust_cli.common.errors import count
from sparseclust_cli.studies.report.claims import Tested
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.results.verdicts import DEPARTURES

MATCHED = ("confirmed", "calibration")
CAUSES = ("shown", "suspected", "unknown")


@dataclass(frozen=True)
class Tally:
    """Each published cell is in one of `MATCHED`, `CAUSES`, "not run" and "not judged"."""

    outcomes: Counter[str] = field(default_factory=Counter)
    verdicts: Counter[str] = field(default_factory=Counter)
    #: The verdicts of the cells that were kept out of a calibration.
    held_out: Counter[str] = field(default_factory=Counter)

    @classmethod
    def of(cls, cells: pd.DataFrame, n_unattempted: int = 0) -> "Tally":
        cells = cells[cells["published"].notna() & cells["role"].fillna("").ne("diagnostic")]
        rows = list(cells[["verdict", "cause", "role"]].fillna("").itertuples(index=False))
        outcomes = Counter(_outcome(*row) for row in rows) + Counter({"not run": n_unattempted})
        held_out = Counter(row.verdict for row in rows if row.role == "held out")
        return cls(outcomes, Counter(row.verdict for row in rows), held_out)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.outcomes + other.outcomes,
            self.verdicts + other.verdicts,
            self.held_out + other.held_out,
        )

    def __bool__(self) -> bool:
        return bool(self.outcomes)

    @property
    def matched(self) -> int:
        return sum(self.outcomes[name] for name in MATCHED)

    @property
    def unmatched(self) -> int:
        return sum(self.outcomes[name] for name in CAUSES)

    @property
    def total(self) -> int:
        """All but the cells that get no verdict."""
        return self.matched + self.unmatched + self.outcomes["not run"]

    def brief(self) -> str:
        """For example "76 matched, 4 not matched"; empty if nothing was published."""
        calibration = self.outcomes["calibration"]
        matched = f"{self.matched} matched" + f" ({calibration} by calibration)" * bool(calibration)
        others = {
            "not matched": self.unmatched,
            "not run": self.outcomes["not run"],
            "not judged": self.outcomes["not judged"],
        }
        parts = [matched] * bool(self.matched or self.unmatched)
        return ", ".join([*parts, *(f"{n} {words}" for words, n in others.items() if n)])

    def sentences(self) -> Iterator[str]:
        if self.total:
            yield (
                f"Of {count(self.total, 'published value')}: {self.matched:,} matched, "
                f"{self.unmatched:,} not matched, {self.outcomes['not run']:,} not run."
            )
        if self.unmatched:
            yield self._causes()
        if n := self.outcomes["calibration"]:
            yield (
                "Where a paper omits a setting, we inferred it from the paper's own table, which "
                f"we call calibration. That applies to {n} of the matches, which are therefore "
                "not independent checks."
            )
        if n := self.held_out.total() - self.held_out["not run"]:
            yield (
                f"As a test of those settings we held out {count(n, 'value')} from their choice, "
                f"and matched {self.held_out['matches']}."
            )
        if n := self.outcomes["not judged"]:
            yield f"Shown without a verdict, and not counted: {count(n, 'published value')}."

    def _causes(self) -> str:
        shown, suspected, unknown = (self.outcomes[cause] for cause in CAUSES)
        words = {
            "better": "better than published",
            "worse": "worse than published",
            "differs": "neither better nor worse",
            "failed": "missing, as no fit gave a value,",
        }
        ways = [f"{text} for {self.verdicts[v]}" for v, text in words.items() if self.verdicts[v]]
        return (
            f"Of the {self.unmatched:,} not matched, the cause is shown for {shown}, suspected for "
            f"{suspected} and unknown for {unknown}. Our result is {_joined(ways)}."
        )


def published_cells(results: Results) -> pd.DataFrame:
    """The cells that have a published value, and a row for each such value that has no cell."""
    cells = results.cells[results.cells["published"].notna()]
    seen = set(cells["_record"])
    lacking = [
        record["levels"]
        | {"published": record["mean"], "verdict": "not run"}
        | ({"role": "diagnostic"} if record.get("diagnostic") else {})
        for index, record in enumerate(results.manifest.published)
        if index not in seen and record["judge"]
    ]
    columns = [*results.factors, "method", "metric", "published", "verdict", "cause", "role"]
    return pd.DataFrame(
        [*cells[columns].to_dict("records"), *lacking], columns=columns, dtype=object
    )


def describe_claims(claims: Iterable[Tested]) -> str:
    """For example "5 held, 1 failed"; empty if there are none."""
    claims = list(claims)
    statuses = Counter(tested.status for tested in claims)
    parts = [f"{statuses['holds']} held", f"{statuses['fails']} failed"]
    parts += [f"{n} {status}" for status in ("undecided", "not run") if (n := statuses[status])]
    n_short = sum(bool(tested.short_count) for tested in claims)
    short = f" ({n_short} judged on fewer replicates than planned)" * bool(n_short)
    return ", ".join(parts) + short if claims else ""


def _outcome(verdict: str, cause: str, role: str) -> str:
    if verdict == "matches":
        return "calibration" if role == "calibration" else "confirmed"
    return (cause or "unknown") if verdict in (*DEPARTURES, "failed") else verdict


def _joined(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
