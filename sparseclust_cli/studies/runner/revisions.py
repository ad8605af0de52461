"""After an edit to a plug-in method, say how it compares with its previous version."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from sparseclust_cli.common.errors import count
from sparseclust_cli.studies.config.study import Study
from sparseclust_cli.studies.results.contrasts import TIE
from sparseclust_cli.studies.results.log import FitLog
from sparseclust_cli.studies.results.manifest import Manifest

#: What a pair of scores must share, besides the method's name and the cell.
_SAME = ["replicate", "data", "metric", "name"]


class Revisions:
    """The scores that the previous version of each edited method gave."""

    def __init__(
        self, study: Study, earlier: Manifest | None, log: FitLog, discarded: Collection[str]
    ) -> None:
        """Call it before the run, which drops the scores of the keys `discarded`."""
        self._study = study
        before = {(str(u.levels), u.method): u for u in earlier.units} if earlier else {}
        pairs = []
        for unit in study.units:
            old = before.get((str(unit.levels), unit.name))
            if not old or unit.estimator.is_ours:
                continue
            # A fit that is made again only for a new metric is no new version.
            if old.fit_key != unit.fit_key or old.key in discarded:
                pairs.append((unit.name, old.key, unit.key, unit.depends_on["data settings"]))
        pairs = pd.DataFrame(pairs, columns=["method", "old_key", "key", "settings"])
        scores = _scores(log, set(pairs["old_key"])).rename(columns={"key": "old_key"})
        self._before = pairs.drop_duplicates().merge(scores, on="old_key")

    def sentences(self, log: FitLog) -> Iterator[str]:
        """One for each method that was fitted anew to data that its previous version had."""
        if self._before.empty:
            return
        now = _scores(log, set(self._before["key"]))
        pairs = self._before.merge(now, on=["key", *_SAME], suffixes=("_before", ""))
        # A fit that was only scored again keeps its seconds.
        pairs = pairs[pairs["seconds"] != pairs["seconds_before"]]
        for method, own in pairs.groupby("method", sort=False):
            scored = set(own["metric"])
            for name, metric in self._study.metrics.items():
                if metric["better"] and name in scored:
                    yield _sentence(method, metric, own[own["metric"] == name])
                    break


def _scores(log: FitLog, keys: set[str]) -> pd.DataFrame:
    """Each score with the digest of its data, which the log has on the first row of each fit."""
    columns = ["key", "seconds", "value", *_SAME]
    rows = log.without(log.keys() - keys).table().select(columns).to_pandas()
    rows["data"] = rows.groupby(["key", "replicate"])["data"].transform("first")
    return rows[rows["data"].notna() & np.isfinite(rows["value"])]


def _sentence(method: str, metric: dict[str, str], pairs: pd.DataFrame) -> str:
    change = pairs["value"] - pairs["value_before"]
    opening = f"{method} against its previous version, on the same {count(len(pairs), 'fit')}"
    if (change.abs() <= TIE).all():
        return f"{opening}: {metric['label']} is unchanged."
    # Cells that share their data are not independent, so each data set counts once.
    by_data = (change - change.mean()).groupby([pairs["settings"], pairs["replicate"]]).sum()
    error = ""
    if len(by_data) > 1:
        error = f", standard error {by_data.std() * len(by_data) ** 0.5 / len(change):.2g}"
    gain = change if metric["better"] == "higher" else -change
    counts = {"better": (gain > TIE).sum(), "worse": (gain < -TIE).sum()}
    tally = " and ".join(f"{word} in {n:,}" for word, n in counts.items() if n)
    return (
        f"{opening}: {metric['label']} went from {pairs['value_before'].mean():.3g} to "
        f"{pairs['value'].mean():.3g} ({change.mean():+.2g}{error}); {tally}."
    )
