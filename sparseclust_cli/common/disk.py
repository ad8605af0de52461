"""The one way to disk: a file is either whole or absent, and a folder has one writer at a time."""

import os
import shutil
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.common.spelling import option

_UNFINISHED = ".unfinished-"


def unfinished(folder: Path) -> Path:
    """A new name for work in progress, which `remove_unfinished` will know."""
    # A process id is not unique on a shared file system. The dot hides it from parquet readers.
    return folder / (_UNFINISHED + uuid.uuid4().hex)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Open a file that takes the place of `path` once it is fully written."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = unfinished(path.parent)
    try:
        with temporary.open("wb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), str(path)) from error
    finally:
        temporary.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode("utf-8", errors="replace"))


def remove_unfinished(folder: Path) -> None:
    """Clear what a killed writer left behind. The caller must hold the folder's lock."""
    for leftover in folder.glob(_UNFINISHED + "*"):
        if leftover.is_dir() and not leftover.is_symlink():
            shutil.rmtree(leftover)
        else:
            leftover.unlink(missing_ok=True)


@contextmanager
def locked(folder: Path, notify: Callable[[str], None] = lambda text: None) -> Iterator[None]:
    """The system drops this lock when its process dies, however that happens."""
    folder.mkdir(parents=True, exist_ok=True)
    if not _has_locks(folder):
        notify(f"the file system of {folder} has no locks; see that no other run uses this folder")
        yield
        return
    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(
            f"{folder} is in use by another run; wait, or pass another {option('out')}"
        ) from None
    try:
        for part in (folder, folder / "fits", folder / "figures"):
            remove_unfinished(part)
        yield
    finally:
        lock.release()


def _has_locks(folder: Path) -> bool:
    """Some network file systems refuse every lock, which must not be taken for a folder in use."""
    if sys.platform == "win32":
        return True
    import fcntl

    with (folder / ".lock").open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            return isinstance(error, BlockingIOError | PermissionError)  # Another run holds it.
    return True
