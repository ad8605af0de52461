"""Count published cells and claims, and put the counts into words."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import pandas as pd

from sparseclust_cli.common.errors import count
from sparseclust_cli.studies.report.claims import Status
from sparseclust_cli.studies.report.evidence import Tested
from sparseclust_cli.studies.report.wording import joined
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
        counts = {
            "matched": self.matched,
            "not matched": self.unmatched,
            "not run": self.outcomes["not run"],
            "not judged": self.outcomes["not judged"],
        }
        return ", ".join(f"{n:,} {words}" for words, n in counts.items() if n)

    def headline(self) -> str:
        """One sentence; empty if nothing was judged or left out."""
        if not self.total:
            return ""
        counts = {
            "matched": self.matched,
            "not matched": self.unmatched,
            "not run": self.outcomes["not run"],
        }
        parts = ", ".join(f"{n:,} {words}" for words, n in counts.items() if n)
        return f"Of {count(self.total, 'published value')}: {parts}."

    def calibration(self) -> str:
        """The one caveat on the matches; empty if it applies to none."""
        n = self.outcomes["calibration"]
        if not n:
            return ""
        verb = "is not an independent check" if n == 1 else "are not independent checks"
        if n < self.matched:
            return f"We inferred settings from some of them, so {n:,} of the matches {verb}."
        return f"We inferred a setting from them, so the {'match' if n == 1 else 'matches'} {verb}."

    def details(self) -> Iterator[str]:
        """Sentences on the misses, and on what the headline does not count."""
        if self.unmatched:
            yield f"Where we do not match, {self._causes()}. {self._directions()}."
        if n := self.held_out.total() - self.held_out["not run"]:
            yield (
                f"As a test of the inferred settings we held out {count(n, 'value')} from their "
                f"choice, and matched {self.held_out['matches'] or 'none'}."
            )
        if n := self.outcomes["not judged"]:
            yield f"Shown without a verdict, and not counted: {count(n, 'published value')}."

    def _causes(self) -> str:
        counts = {cause: self.outcomes[cause] for cause in CAUSES}
        return f"the cause is {_shares(counts)}"

    def _directions(self) -> str:
        words = {
            "better": "better than published",
            "worse": "worse than published",
            "differs": "neither better nor worse",
            "failed": "missing",
        }
        return f"Our result is {_shares({text: self.verdicts[v] for v, text in words.items()})}"


def _shares(counts: dict[str, int]) -> str:
    """As in "shown for 2 and unknown for 1", or just "shown" if that is so for all."""
    present = {words: n for words, n in counts.items() if n}
    if len(present) == 1:
        return next(iter(present))
    return joined(f"{words} for {n:,}" for words, n in present.items())


def published_cells(results: Results) -> pd.DataFrame:
    """The cells that have a published value, and a row for each such value that has no cell."""
    cells = results.cells[results.cells["published"].notna()]
    seen = set(cells["_record"])
    rows = cells.to_dict("records")
    for index, record in enumerate(results.manifest.published):
        if index not in seen and record["judge"]:
            role = "diagnostic" if record.get("diagnostic") else None
            lacking = {"published": record["mean"], "verdict": "not run", "role": role}
            rows.append(record["levels"] | lacking)
    columns = [*results.factors, "method", "metric", "published", "verdict", "cause", "role"]
    return pd.DataFrame(rows, columns=columns, dtype=object)


def describe_claims(claims: Sequence[Tested]) -> str:
    """For example "5 held, 1 failed"; empty if there are none."""
    statuses = Counter(tested.status for tested in claims)
    words: dict[Status, str] = {
        "holds": "held",
        "fails": "failed",
        "undecided": "undecided",
        "not run": "not run",
    }
    text = ", ".join(f"{statuses[key]} {word}" for key, word in words.items() if statuses[key])
    if n_short := sum(tested.is_short for tested in claims):
        text += f" ({n_short} judged on fewer replicates than planned)"
    return text


def _outcome(verdict: str, cause: str, role: str) -> str:
    if verdict == "matches":
        return "calibration" if role == "calibration" else "confirmed"
    return (cause or "unknown") if verdict in (*DEPARTURES, "failed") else verdict
