"""Every annotation's test against the clusters, as one table."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.sample_sheet import as_text, is_numeric
from sparseclust_cli.analysis.statistics.associations import (
    Annotation,
    TestResult,
    against_clusters,
    holm,
    untested,
)
from sparseclust_cli.analysis.statistics.survival import Survival
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.table import Table
from sparseclust_cli.numerics.arrays import Ints

COLUMNS = (
    "annotation",
    "test",
    "p_value",
    "p_adjusted",
    "strength",
    "statistic",
    "df",
    "n",
    "note",
)


def roles_of(
    annotations: list[Annotation], table: Table, covariates: Sequence[str], subject: str | None
) -> dict[str, str]:
    """Why each annotation that had a part in the clustering, under any name, cannot be tested."""
    used = list(_used_columns(table, covariates, subject))
    roles = {a.name: role for a in annotations for own, role in used if _is_alike(a, own)}
    features = set(table.features)
    return roles | {a.name: "it is also a feature" for a in annotations if a.name in features}


def counted_rows(found: Clustering) -> Ints:
    """Near duplicates count once. The order is by content, so that no draw depends on the file's."""
    return np.r_[found.inliers, np.flatnonzero(found.outliers & (found.duplicate_of < 0))]


def find_associations(
    found: Clustering,
    annotations: list[Annotation],
    roles: dict[str, str],
    survival: Survival | None,
    seed: int,
) -> pd.DataFrame:
    """Survival, and then the annotations from the most closely associated down."""
    if found.n_clusters == 1:
        return pd.DataFrame(columns=list(COLUMNS))
    rows = counted_rows(found)
    records = []
    for each in annotations:
        if each.name in roles:
            result = untested(roles[each.name])
        else:
            result = against_clusters(each, found.labels, found.subjects, rows, seed)
        records.append((each.name, each.strength(found.labels), *result))
    records.sort(key=lambda record: -record[1])
    if survival:
        records.insert(0, ("survival", np.nan, *survival.by_cluster(found.labels, rows).log_rank()))
    frame = pd.DataFrame(records, columns=["annotation", "strength", *TestResult._fields])
    frame = frame.assign(p_adjusted=holm(frame["p_value"]), n=frame["n"].where(frame["n"] > 0))
    return frame[list(COLUMNS)].astype({"df": "Int64", "n": "Int64"})


def _used_columns(
    table: Table, covariates: Sequence[str], subject: str | None
) -> Iterator[tuple[Annotation, str]]:
    if table.batch is not None:
        yield (
            Annotation("", np.asarray(table.batch, dtype=str)),
            f"it was removed by {option('batch')}",
        )
    for name in [*covariates, subject] if subject else covariates:
        assert table.annotations is not None
        column = table.annotations[name]
        role = (
            "it names the subjects" if name == subject else f"it was removed by {option('adjust')}"
        )
        yield Annotation(name, as_text(column)), role
        if is_numeric(column):
            yield Annotation(name, column.to_numpy(float, na_value=np.nan)), role


def _is_alike(first: Annotation, second: Annotation) -> bool:
    """Whether they are the same groups under other names, or the same numbers in other units."""
    if first.is_numeric != second.is_numeric:
        return False
    if first.is_numeric:
        both = first.known & second.known
        pair = first.values[both], second.values[both]
        return first.name == second.name or (
            both.sum() > 2 and abs(np.corrcoef(pair)[0, 1]) > 0.9999
        )
    return np.array_equal(pd.factorize(first.codes)[0], pd.factorize(second.codes)[0])
