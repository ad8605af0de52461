"""The `fit` command."""

import re
import shlex
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from sparseclust_cli.analysis import outputs, stability
from sparseclust_cli.analysis.clustering import cluster, needs_count
from sparseclust_cli.analysis.page import Analysis, what_was_read
from sparseclust_cli.cli import console
from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.parameters import parameters_of
from sparseclust_cli.components.call import Call
from sparseclust_cli.components.estimators import build
from sparseclust_cli.components.lookup import Components
from sparseclust_cli.data.reading.table import read_table
from sparseclust_cli.numerics.arrays import Floats, standardize
from sparseclust_cli.numerics.samples import standard_deviations

_MAX_CLUSTERS = 1000


def fit_file(
    file: Path,
    out: Path,
    method: str,
    params: dict[str, Any],
    clusters: str | None,
    *,
    seed: int,
    scale: bool,
    resamples: int | None,
    reading: dict[str, Any],
) -> None:
    call, counts = _method(method, params, clusters)
    outputs.check_folder(out, [file, Path(reading["truth"] or file)])
    estimator = build(call, 2, seed)
    categorical = getattr(estimator, "categorical", False)
    table = read_table(file, **reading | {"categorical": categorical})
    standardized = scale or getattr(estimator, "standardize", False)
    table.notes.extend(_cautions(table.X, categorical, standardized))
    for line in (what_was_read(table), *table.notes):
        console.say(line)
    with warnings.catch_warnings(action="ignore"):
        found = cluster(call, standardize(table.X) if scale else table.X, counts, seed)
        outputs.write_answer(out, table, found)
        n_refits = stability.default_resamples(table.X) if resamples is None else resamples
        if n_refits := n_refits * (found.n_clusters > 1):
            console.say(
                f"Fitted {method}. Checking stability with {n_refits} refits (see --resamples)."
            )
        refit = Call(call.path, {k: v for k, v in call.arguments.items() if k != "n_clusters"})
        firmness = stability.assess(refit, found, n_refits, seed)
    analysis = Analysis(f"Clusters in {file.name}, by {method}", _command(), table, found, firmness)
    outputs.write_report(out, analysis)
    for sentence in analysis.sentences():
        console.say(sentence, "bold")
    console.say(
        f"Wrote {out / outputs.REPORT}, with {outputs.LABELS} and {outputs.FEATURES} beside it."
    )


def _cautions(X: Floats, categorical: bool, standardized: bool) -> Iterator[str]:
    if categorical:
        if np.median((np.diff(np.sort(X, axis=0), axis=0) > 0).mean(axis=0)) > 0.5:
            yield "Most values are distinct, yet each is a level; see --param dissimilarity=euclidean."
    elif not standardized and (sd := standard_deviations(X)).max() > 100 * np.median(sd):
        yield "Some columns vary over 100 times more than most, and may dominate; see --standardize."


def _method(
    name: str, params: dict[str, Any], clusters: str | None
) -> tuple[Call, list[int] | None]:
    if clusters is not None and "n_clusters" in params:
        raise InputError("give either --clusters or --param n_clusters, not both")
    call = Components(Path()).call("method", name, params)
    if clusters is None and needs_count(call):
        raise InputError(f"{name} needs --clusters: a number such as 3, or a range such as 2-6")
    if clusters is not None and "n_clusters" not in parameters_of(call.target):
        raise InputError(f"{name} takes no n_clusters; drop --clusters, and use --param")
    return call, None if clusters is None else _counts(clusters)


def _counts(text: str) -> list[int]:
    counts: set[int] = set()
    for part in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:(?:-|:|\.\.)\s*([0-9]{1,9})\s*)?", part)
        if not found or not 1 <= int(found[1]) <= int(found[2] or found[1]) <= _MAX_CLUSTERS:
            raise InputError(
                f"--clusters takes a number from 1 to {_MAX_CLUSTERS}, or a range such as 2-6, not '{text}'"
            )
        counts |= set(range(int(found[1]), int(found[2] or found[1]) + 1))
    return sorted(counts)


def _command() -> str:
    """As typed, but without --out: where the output lies must not change what it says."""
    words = sys.argv[1:]
    pairs = zip(["", *words], words)
    kept = [word for before, word in pairs if before != "--out" and not word.startswith("--out")]
    return shlex.join(["sparseclust", *kept])
