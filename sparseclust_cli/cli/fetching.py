"""The `fetch` command."""

from pathlib import Path

from sparseclust_cli.cli import console
from sparseclust_cli.common.errors import InputError, RunError, unknown
from sparseclust_cli.studies.config import bundled
from sparseclust_cli.studies.config.grid import DesignGrid
from sparseclust_cli.studies.config.loading import find_config, read_config
from sparseclust_cli.studies.datasets.catalogue import DATASETS, default_folder
from sparseclust_cli.studies.datasets.fetch import PUBLISHER, downloadable, fetch


def fetch_all(names: list[str], folder: Path | None, mirror: str | None) -> int:
    wanted = dict.fromkeys(found for name in names for found in _data_sets(name))
    if mirror and "://" not in mirror and not Path(mirror).expanduser().is_dir():
        raise InputError(f"--mirror {mirror}: neither a folder nor a URL such as https://HOST/PATH")
    folder = folder or default_folder()
    status = 0
    for name in wanted or downloadable():
        try:
            state = "downloaded" if fetch(name, folder, mirror or PUBLISHER) else "already here"
        except RunError as error:
            console.complain(f"{name}: {error}")
            status = 1
        else:
            console.say(f"{name}: {state}. Credit: {DATASETS[name].credit}.")
    console.say(f"Data folder: {folder}")
    return status


def _data_sets(name: str) -> list[str]:
    """The data set of that name, or else those that the study of that name or path uses."""
    if name in DATASETS:
        return [name]
    if name not in bundled.study_names() and not Path(name).is_file():
        raise InputError(unknown("data set or study", name, [*DATASETS, *bundled.study_names()]))
    config, document, _ = read_config(find_config(name), {})
    blocks = (draft.data for draft in DesignGrid(config, document).drafts())
    settings = [block["dataset"] for block in blocks if "dataset" in block]
    if not settings:
        raise InputError(f"the study {name} uses no public data, so there is nothing to fetch")
    for setting in settings:
        if str(setting.value) not in DATASETS:
            raise document.error(setting.place, unknown("dataset", setting.value, DATASETS))
    return [setting.value for setting in settings]
