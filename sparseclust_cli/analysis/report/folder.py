"""A folder of results. It replaces only what an earlier command wrote, and has one writer at a time.

A hidden record holds a digest of each file that was written, so a file that the user has since edited
is theirs too. Earlier releases kept no record, and their files are known by how they begin.
"""

import hashlib
import json
import re
import shutil
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from sparseclust_cli.common.disk import locked, unfinished, write_text
from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.common.spelling import option

_RECORD = ".written.json"


@dataclass(frozen=True)
class FileSet:
    """What one command writes."""

    command: str
    #: For each glob, a regular expression for how such a file begins.
    beginnings: Mapping[str, str]
    #: The files that it always writes. Without them, no other file in a folder is taken for its own.
    always: Sequence[str]


class OutputFolder:
    """Use it in a `with` block, which holds the lock. It is made only when something is written."""

    def __init__(self, path: Path, files: FileSet, inputs: Sequence[Path] = ()) -> None:
        self.path = path
        self._files = files
        self._inputs = inputs
        self._held = ExitStack()
        self._is_locked = False

    def __enter__(self) -> Self:
        """Refuse before any work if the results would have nowhere to go."""
        if any(path.is_file() for path in (self.path, *self.path.parents)):
            raise InputError(f"{option('out', str(self.path))}: that is a file, not a folder")
        if self.path.exists():
            self._replaceable()
            self._lock()
        return self

    def __exit__(self, *error: object) -> None:
        self._held.close()

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """An empty folder to write in. On leaving, its files take the place of all earlier ones."""
        self._lock()
        (staging := unfinished(self.path)).mkdir()
        try:
            yield staging
            old = self._replaceable()
            new = _digests(staging, ["**/*"])
            # Until the last file has moved, the record knows both, so a kill disowns neither.
            self._record([*old.items(), *new.items()])
            for name in old.keys() - new.keys():
                (self.path / name).unlink()
                for parent in Path(name).parents[:-1]:
                    with suppress(OSError):  # Unless it holds something else.
                        (self.path / parent).rmdir()
            for name in new:
                (self.path / name).parent.mkdir(parents=True, exist_ok=True)
                (staging / name).replace(self.path / name)
            self._record(list(new.items()))
        finally:
            shutil.rmtree(staging)

    def _lock(self) -> None:
        if not self._is_locked:
            self._held.enter_context(locked(self.path))
            self._is_locked = True

    def _replaceable(self) -> dict[str, str]:
        """The digest of each file that is in the way. Raises an error unless all are our own."""
        found = _digests(self.path, list(self._files.beginnings))
        inputs = {path.resolve() for path in self._inputs}
        for name in found:
            if (self.path / name).resolve() in inputs:
                raise InputError(
                    f"{self.path / name} is an input, and would be overwritten; pass another {option('out')}"
                )
        recorded = self._recorded()
        ours = (
            self._recognised()
            if recorded is None
            else {n for n, d in found.items() if [n, d] in recorded}
        )
        if theirs := sorted(found.keys() - ours):
            raise InputError(
                f"{option('out', str(self.path))}: `{self._files.command}` did not write "
                f"{listing(theirs)}, or what it wrote was since changed, and that would be lost; "
                f"move it, or pass another {option('out')}"
            )
        return found

    def _recognised(self) -> set[str]:
        names = {
            path.relative_to(self.path).as_posix()
            for pattern, beginning in self._files.beginnings.items()
            for path in self.path.glob(pattern)
            if path.is_file() and re.match(beginning, _first_text(path), re.DOTALL)
        }
        return names if names.issuperset(self._files.always) else set()

    def _recorded(self) -> list[list[str]] | None:
        try:
            return list(json.loads((self.path / _RECORD).read_bytes()).get(self._files.command, []))
        except (OSError, ValueError, TypeError, AttributeError):
            return None

    def _record(self, digests: list[tuple[str, str]]) -> None:
        write_text(self.path / _RECORD, json.dumps({self._files.command: digests}, indent=0) + "\n")


def _digests(folder: Path, patterns: Sequence[str]) -> dict[str, str]:
    """By name, of what matches. A folder that has a file's name gets one that no file has."""
    paths = sorted(path for pattern in patterns for path in folder.glob(pattern))
    return {
        path.relative_to(folder).as_posix(): _digest(path) if path.is_file() else ""
        for path in paths
        if path.suffix
    }


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _first_text(path: Path) -> str:
    with path.open("rb") as file:
        return file.read(2000).decode("latin-1")
