"""One R process, which answers requests until it is closed or this process ends.

A request and its reply are files, and a byte on a pipe of their own says that each is ready. R's
standard streams play no part, so nothing that is printed can be mistaken for a reply.
"""

import os
import shutil
import signal
import subprocess
import tempfile
import warnings
from contextlib import ExitStack, suppress
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any

from sparseclust_cli.common.r.wire import decode, encode
from sparseclust_cli.common.threads import ONE_THREAD

DRIVER = Path(__file__).with_name("driver.R")
#: The packages parallel, data.table and RcppParallel have settings of their own.
_ONE_THREAD = ONE_THREAD | dict.fromkeys(
    ("MC_CORES", "R_DATATABLE_NUM_THREADS", "RCPP_PARALLEL_NUM_THREADS"), "1"
)
#: A child of R may hold the pipe open after R has died, so look at R too. This delays no reply.
_POLL_SECONDS = 0.1
#: Waits until its input closes, as it does however we end, then removes R's folder and kills R's
#: process group. It leaves our family tree, so that it outlives whatever ends that tree.
_GUARD = 'exec 3<&0; (read line <&3; rm -rf -- "$1"; kill -s KILL 0) &'


class RError(RuntimeError):
    """An error in R, or the end of R."""


class RWarning(UserWarning):
    """A warning in R."""


class RProcess:
    def __init__(self) -> None:
        program = _rscript()
        with ExitStack() as cleanup, ExitStack() as their_ends:
            self._folder = Path(tempfile.mkdtemp(prefix="sparseclust-r-"))
            cleanup.callback(shutil.rmtree, self._folder, ignore_errors=True)
            asked, self._ask = _pipe(their_ends, cleanup)
            self._answer, answered = _pipe(cleanup, their_ends)
            watched, _ = _pipe(their_ends, cleanup)
            files = self._folder / "request", self._folder / "reply"
            self._process = subprocess.Popen(
                [program, DRIVER, *files, f"/dev/fd/{asked}", f"/dev/fd/{answered}"],
                stdin=subprocess.DEVNULL,
                pass_fds=(asked, answered),
                # R cannot remove its own temporary files when it is killed.
                env=os.environ | _ONE_THREAD | {"TMPDIR": str(self._folder)},
                process_group=0,
            )
            cleanup.callback(self._kill)
            subprocess.run(
                ["/bin/sh", "-c", _GUARD, "sh", self._folder],
                stdin=watched,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                process_group=self._process.pid,
            )
            self._cleanup = cleanup.pop_all()
        self._is_closed = False

    def ask(self, action: str, **details: Any) -> Any:
        """Have the driver do one thing. R's warnings and errors become Python's."""
        request = encode({"action": action, **details})
        try:
            reply = self._exchange(request)
        except BaseException:
            # After a timeout R is still at work, and its reply would be taken for the next one.
            self.close()
            raise
        for text in reply["warnings"]:
            warnings.warn(text, RWarning, stacklevel=2)
        if "error" in reply:
            raise RError(reply["error"][0])
        return reply["value"]

    def responds(self) -> bool:
        """An idle R may have been killed too, as when another method's fit ran out of time."""
        if not self._is_closed:
            with suppress(RError):
                self.ask("ping")
        return not self._is_closed

    def close(self) -> None:
        """End R, and any program that it started."""
        self._is_closed = True
        self._cleanup.close()

    def _exchange(self, request: bytes) -> dict[str, Any]:
        # Some file systems write a file out to the disk when it is truncated and filled again.
        (self._folder / "request").unlink(missing_ok=True)
        (self._folder / "reply").unlink(missing_ok=True)
        (self._folder / "request").write_bytes(request)
        with suppress(BrokenPipeError):
            os.write(self._ask, b"?")
        while self._process.poll() is None:
            if wait([self._answer], _POLL_SECONDS) and os.read(self._answer, 1):
                with (self._folder / "reply").open("rb") as reply:
                    return decode(reply)
        raise RError(_cause_of_death(self._process.returncode))

    def _kill(self) -> None:
        with suppress(ProcessLookupError, PermissionError):  # macOS refuses a group of zombies.
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()


def _rscript() -> str:
    if os.name != "posix":
        raise RError("a method in R needs Linux or macOS; on Windows, use WSL")
    if not (program := shutil.which("Rscript")):
        raise RError(
            "R is needed, and Rscript is not on the path; install R from https://cran.r-project.org, "
            "or with `apt install r-base-core` or `brew install r`"
        )
    return program


def _pipe(closes_reader: ExitStack, closes_writer: ExitStack) -> tuple[int, int]:
    reader, writer = os.pipe()
    closes_reader.callback(os.close, reader)
    closes_writer.callback(os.close, writer)
    return reader, writer


def _cause_of_death(code: int) -> str:
    if code >= 0:
        return f"R quit with status {code}"
    return f"R was ended by signal {-code} ({signal.strsignal(-code)})"
