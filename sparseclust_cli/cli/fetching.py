"""The `fetch` command."""

from pathlib import Path

from sparseclust_cli.cli import console
from sparseclust_cli.common.errors import InputError, RunError, unknown
from sparseclust_cli.data.fetch import PUBLISHER, downloadable, fetch
from sparseclust_cli.data.named import DATASETS, default_folder


def fetch_all(names: list[str], folder: Path | None, mirror: str | None) -> int:
    for name in set(names) - set(DATASETS):
        raise InputError(unknown("data set", name, DATASETS))
    folder, status = folder or default_folder(), 0
    for name in names or downloadable():
        try:
            state = "downloaded" if fetch(name, folder, mirror or PUBLISHER) else "already here"
        except RunError as error:
            console.complain(f"{name}: {error}")
            status = 1
        else:
            console.say(f"{name}: {state}. Credit: {DATASETS[name].credit}.")
    console.say(f"Data folder: {folder}")
    return status
