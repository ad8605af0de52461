"""The code, libraries and machine behind a run."""

import os
import platform
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

from sparseclust_cli import __version__
from sparseclust_cli.studies.config.fingerprint import computing_digest
from sparseclust_cli.studies.config.resolve import numerical_libraries
from sparseclust_cli.studies.config.units import digest


def code_identity() -> dict[str, str]:
    return {"version": __version__, "digest": computing_digest()}


def computing_identity() -> dict[str, str]:
    """What must agree between machines for them to give the same values."""
    return {"sparseclust": code_identity()["digest"], **numerical_libraries()}


def libraries() -> dict[str, str]:
    others = {name: version(name) for name in ("pandas", "pyarrow", "joblib")}
    return {"python": platform.python_version(), **numerical_libraries(), **others}


def machine() -> dict[str, Any]:
    return {
        "system": f"{platform.system()} {platform.machine()}",
        "processor": _processor(),
        "cores": os.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
    }


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor())


def file_digest(path: Path) -> str | None:
    """None if the file cannot be read."""
    try:
        return digest(path.read_bytes())
    except OSError:
        return None
