"""Join the shares of a study that the tasks of a job array ran."""

import re
import shlex
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from sparseclust_cli.common.disk import locked
from sparseclust_cli.common.errors import InputError, count, listing, shorten
from sparseclust_cli.common.spelling import option
from sparseclust_cli.studies.results.log import FitLog, loaded_files
from sparseclust_cli.studies.results.manifest import Manifest, Shard
from sparseclust_cli.studies.results.stored import SOURCE, study_folders
from sparseclust_cli.studies.results.summary import Results
from sparseclust_cli.studies.runner import folder as folders
from sparseclust_cli.studies.runner.upgrades import former_units


def parse_shard(text: str) -> Shard:
    match = re.fullmatch(r"\s*(\d{1,6})\s*/\s*(\d{1,6})\s*", str(text))
    if not (match and 1 <= int(match[1]) <= int(match[2])):
        raise InputError(
            f"{option('shard')} takes I/N with I from 1 to N, such as 2/10, not '{shorten(text)}'"
        )
    return Shard(index=int(match[1]), count=int(match[2]))


@dataclass(frozen=True)
class _Share:
    """One shard of one study, as it was found on disk."""

    folder: Path
    manifest: Manifest
    shard: Shard
    #: The log's rows of the fits that were dealt to this shard.
    rows: pa.Table
    n_missing: int

    @classmethod
    def read(cls, folder: Path) -> "_Share":
        manifest = Manifest.read(folder)
        if not (shard := manifest.shard):
            raise InputError(f"{folder} is not a shard: its latest run had no {option('shard')}")
        table = FitLog(folder).table()
        owned = shard.owns(len(shard.keys), manifest.config.replicates)
        fits = {(shard.keys[unit], replicate) for unit, replicate in np.argwhere(owned).tolist()}
        stored = list(zip(table["key"].to_pylist(), table["replicate"].to_pylist()))
        rows = table.filter(pa.array([fit in fits for fit in stored], pa.bool_()))
        return cls(folder, manifest, shard, rows, len(fits.difference(stored)))

    def __str__(self) -> str:
        return f"shard {self.shard} in {self.folder}"


def merge(sources: list[Path], out: Path, notify: Callable[[str], None]) -> list[Results]:
    """Nothing is written unless the shards of every study are whole and agree."""
    studies: dict[str, list[_Share]] = {}
    for source in sources:
        for share in map(_Share.read, study_folders(source)):
            studies.setdefault(share.manifest.study, []).append(share)
    problems = [
        f"{name}: {text}"
        for name, shares in studies.items()
        for text in _problems(shares, out / name)
    ]
    if problems:
        raise InputError("\n  ".join(["the shards cannot be merged", *problems]))
    return [_join(shares, out / name, notify) for name, shares in studies.items()]


def _problems(shares: list[_Share], target: Path) -> Iterator[str]:
    first = shares[0]
    by_index: dict[int, list[Path]] = {index: [] for index in range(1, first.shard.count + 1)}
    for share in shares:
        if share.shard.count == first.shard.count:
            by_index[share.shard.index].append(share.folder)
        if share.folder.resolve() == target.resolve():
            yield f"{option('out')} would overwrite {share}; name another folder"
        if different := _differences(first, share):
            yield f"{share} does not match {first}: they differ in the {' and '.join(different)}"
        elif share.n_missing:
            yield f"{share} lacks {count(share.n_missing, 'fit')}; resume it: {share.manifest.command}"
    rows = pa.concat_tables(share.rows for share in shares)
    versions = Counter(name for name, _ in set().union(*loaded_files(rows).values()))
    if mixed := sorted(name for name, n_versions in versions.items() if n_versions > 1):
        yield f"the shards' plug-ins loaded different versions of {listing(mixed)}; run them again"
    missing = [f"{index}/{first.shard.count}" for index, found in by_index.items() if not found]
    if missing:
        noun = "shard" if len(missing) == 1 else "shards"
        yield f"missing {noun} {listing(missing, most=50)}"
    for index, found in by_index.items():
        if len(found) > 1:
            yield f"shard {index}/{first.shard.count} is repeated, in {' and '.join(map(str, found))}"


def _differences(first: _Share, other: _Share) -> list[str]:
    one = first.manifest
    two = other.manifest
    names = [[(unit.levels, unit.method) for unit in manifest.units] for manifest in (one, two)]
    if names[0] != names[1]:
        return ["grid or methods"]
    pairs = zip(one.units, two.units)
    parts = [part for a, b in pairs for part in folders.differences(a.depends_on, b.depends_on)]
    selection = f"selection of fits ({option('only')} or {option('quick')})"
    others = {
        "number of shards": first.shard.count != other.shard.count,
        "number of replicates": one.config.replicates != two.config.replicates,
        selection: not parts and first.shard.keys != other.shard.keys,
    }
    return [*dict.fromkeys(parts), *(name for name, differs in others.items() if differs)]


def _join(shares: list[_Share], folder: Path, notify: Callable[[str], None]) -> Results:
    manifests = [share.manifest for share in shares]
    processors = dict.fromkeys(manifest.machine["processor"] for manifest in manifests)
    manifest = manifests[0].model_copy(
        update={
            "shard": None,
            "command": _unsplit(manifests[0].command, folder.parent),
            "wall_seconds": sum(manifest.wall_seconds for manifest in manifests),
            "machine": manifests[0].machine | {"processor": " and ".join(processors)},
        }
    )
    with locked(folder, notify):
        log = FitLog(folder)
        earlier = folders.earlier_manifest(folder, notify)
        manifest.former_units = former_units(earlier, manifest, log)
        folders.begin(folder, manifest, log)
        source = shares[0].folder / SOURCE
        kept = (path for path in source.rglob("*") if path.is_file())
        files = {path.relative_to(source).as_posix(): path for path in kept}
        contents = {
            name: files[name].read_bytes() for name in files.keys() & manifest.sources.keys()
        }
        folders.keep_sources(folder, contents, earlier)
        log.extend(pa.concat_tables(share.rows for share in shares))
        return folders.finish(folder, manifest, log)


def _unsplit(command: str, out: Path) -> str:
    """The command that runs all the shards at once, into `out`."""
    words = shlex.split(command)
    for flag in ("--shard", "--out"):
        if flag in words:
            start = words.index(flag)
            del words[start : start + 2]
    return shlex.join([*words, "--out", str(out)])
