"""Refuse work that cannot fit in memory, before it starts."""

import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil

from sparseclust_cli.common.errors import InputError

_ALWAYS_FITS = 2**27
_CGROUPS = Path("/sys/fs/cgroup")
_MEMBERSHIP = Path("/proc/self/cgroup")


def require_memory(n_bytes: float, what: str, remedy: str) -> None:
    if n_bytes > _ALWAYS_FITS and n_bytes > (free := available_memory()):
        raise InputError(
            f"{what} would need about {n_bytes / 1e9:,.1f} GB of memory, "
            f"and {free / 1e9:,.1f} GB is free; {remedy}"
        )


def available_memory() -> int:
    """Bytes that this process can still take, within any container, batch job or `ulimit -v` bound."""
    used = psutil.Process().memory_info()
    bounds = [psutil.virtual_memory().available]
    for limit in _limit_files():
        with suppress(OSError, ValueError):
            bounds.append(int(limit.read_text()) - used.rss)
    if sys.platform == "linux":
        address_space, _ = psutil.Process().rlimit(psutil.RLIMIT_AS)
        if address_space != psutil.RLIM_INFINITY:
            bounds.append(address_space - used.vms)
    return max(min(bounds), 0)


def _limit_files() -> Iterator[Path]:
    """Of this process's control groups and all above them: Slurm limits the job, not its steps."""
    groups = {"/"}
    with suppress(OSError, ValueError):
        entries = (line.split(":", 2) for line in _MEMBERSHIP.read_text().splitlines())
        groups |= {path for _, kinds, path in entries if not kinds or "memory" in kinds.split(",")}
    for group in (Path(path.lstrip("/")) for path in groups):
        for level in (group, *group.parents):
            yield _CGROUPS / level / "memory.max"
            yield _CGROUPS / "memory" / level / "memory.limit_in_bytes"  # version 1
