"""Take charge of a study's results folder, and say what in it cannot be reused."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import numpy as np

from sparseclust_cli.common.disk import replacing
from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.studies.config.units import Unit
from sparseclust_cli.studies.results.log import FitLog
from sparseclust_cli.studies.results.manifest import FILE_NAME, Manifest
from sparseclust_cli.studies.results.parquet import Damaged, read_parquet
from sparseclust_cli.studies.results.stored import (
    CURVES,
    REMARKS,
    REPLICATES,
    SOURCE,
    SUMMARY,
    THRESHOLDS,
    assemble,
    reported_files,
)
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.runner.environment import file_digest

DERIVED = (REPLICATES, CURVES, REMARKS, SUMMARY, THRESHOLDS)
_REPORTS = ("report.md", "report.html", "report.tex")


def discard(folder: Path) -> None:
    """Remove what we wrote, and leave any files of the user's own."""
    if (folder / FILE_NAME).exists():
        for path in reported_files(folder):
            path.unlink(missing_ok=True)
    for part in (folder / "fits").glob("[0-9]" * 8 + "-*"):
        part.unlink()
    for name in (FILE_NAME, *DERIVED, *_REPORTS):
        (folder / name).unlink(missing_ok=True)


def earlier_manifest(folder: Path, notify: Callable[[str], None]) -> Manifest | None:
    """Name any damaged file on the way. Only the log matters: the rest is rebuilt from it."""
    for path in (folder / name for name in DERIVED):
        try:
            if path.exists():
                read_parquet(path)
        except Damaged:
            notify(f"{path} is damaged, and will be rebuilt")
    try:
        return Manifest.read(folder) if (folder / FILE_NAME).exists() else None
    except Damaged:
        notify(f"{folder / FILE_NAME} is damaged, and will be rebuilt")
        return None


def set_aside_damaged(log: FitLog) -> None:
    for path in log.damaged:
        path.replace(path.with_suffix(".damaged"))


def finish(folder: Path, manifest: Manifest, log: FitLog) -> Results:
    """Write the tables, and mark the run as finished."""
    log.merge()
    results = Results.of(assemble(folder, manifest, log))
    results.write_tables()
    manifest.state = "finished"
    manifest.write(folder)
    return results


def begin(folder: Path, manifest: Manifest, log: FitLog) -> None:
    """Mark the run as under way, and remove the tables that it outdates."""
    set_aside_damaged(log)
    manifest.state = "running"
    manifest.write(folder)
    for name in DERIVED:
        (folder / name).unlink(missing_ok=True)


def keep_sources(folder: Path, files: Mapping[str, bytes], earlier: Manifest | None) -> None:
    """Keep a copy of the config and the plug-ins, in place of the earlier run's."""
    source = folder / SOURCE
    for name, content in files.items():
        with replacing(source / name) as file:
            file.write(content)
    for name in earlier.sources.keys() - files.keys() if earlier else ():
        # Only what we wrote there, and nothing that the user has changed since.
        is_inside = (source / name).resolve().is_relative_to(source.resolve())
        if earlier and is_inside and file_digest(source / name) == earlier.sources[name]:
            (source / name).unlink()


def differences(before: dict[str, str], now: dict[str, str]) -> list[str]:
    """The parts of two units' `depends_on` that differ."""
    return [part for part in now | before if before.get(part) != now.get(part)]


def reasons_to_recompute(
    earlier: Manifest, log: FitLog, wanted: Iterable[tuple[Unit, np.ndarray]]
) -> list[str]:
    """What differs between the stored units and those of the same name now.

    `wanted` has each unit that is to be fitted, with the mask of the replicates that it lacks.
    """
    before = {(frozenset(u.levels.items()), u.method): u for u in earlier.units if not u.absent}
    changed: dict[str, Counter[str]] = {}
    for unit, lacking in wanted:
        old = before.get((frozenset(unit.levels.items()), unit.name))
        if not old or old.key == unit.key:
            continue
        if old.fit_key != unit.fit_key:
            cause = f"the {' and '.join(differences(old.depends_on, unit.depends_on))} changed"
        elif (lacking & log.finished([old.key], len(lacking))[old.key]).any():
            cause = "the metrics changed, and one needs more than is stored of a fit"
        else:  # Only further replicates are wanted.
            continue
        changed.setdefault(cause, Counter())[unit.name] += 1
    return [
        f"recomputing {listing(methods)} in {count(max(methods.values()), 'cell')}: {cause}"
        for cause, methods in changed.items()
    ]
