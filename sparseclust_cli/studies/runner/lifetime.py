"""Ties a worker to its parent, and its children to it.

This module imports little, so that it takes effect at once.
"""

import ctypes
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

_PR_SET_PDEATHSIG = 1
#: Waits until its input closes, then removes a folder and kills its process group. It leaves the
#: worker's family tree, so that it outlives whatever ends that tree.
_GUARD = 'exec 3<&0; (read line <&3; rm -rf -- "$1"; kill -s KILL 0) &'


def die_with(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.
    if sys.platform == "linux":  # The kernel can end a worker that is stuck in compiled code.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    threading.Thread(target=_watch, args=(parent,), daemon=True).start()
    if os.name == "posix":
        _guard_children()


@cache
def scratch_folder() -> Path:
    """A private folder, which is removed when this worker ends."""
    return Path(tempfile.mkdtemp(prefix="sparseclust-"))


def end_children() -> None:
    """Kill what a fit started and can no longer wait for."""
    import psutil

    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.kill()


def _guard_children() -> None:
    """A killed worker can do nothing, but the system closes its end of a pipe, and that can be seen."""
    os.setpgid(0, 0)
    watched, held = os.pipe()
    scratch = ""
    with suppress(OSError):  # The disk may be full, which the parent will report.
        scratch = str(scratch_folder())
    with suppress(OSError):  # Without a shell, fits can still run.
        subprocess.run(
            ["/bin/sh", "-c", _GUARD, "sh", scratch],
            stdin=watched,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
    os.close(watched)
    open_here = [held]  # A forked child would keep the pipe open.
    os.register_at_fork(after_in_child=lambda: os.close(open_here.pop()) if open_here else None)


def _watch(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)
