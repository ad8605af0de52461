"""The `validate` and `generate` commands."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from sparseclust_cli.cli import console
from sparseclust_cli.common.components import Components
from sparseclust_cli.common.disk import write_text
from sparseclust_cli.common.errors import InputError, count, describe, listing, unknown
from sparseclust_cli.rendering.spreadsheet import csv_text
from sparseclust_cli.studies.config import bundled
from sparseclust_cli.studies.config.levels import Where, describe_levels
from sparseclust_cli.studies.config.sources import Sources
from sparseclust_cli.studies.config.study import load_study
from sparseclust_cli.studies.dataset import Dataset
from sparseclust_cli.studies.datasets.catalogue import DATASETS
from sparseclust_cli.studies.registry import built_in
from sparseclust_cli.studies.results.stored import write_frame
from sparseclust_cli.studies.runner.fitting import draw


def validate_all(configs: list[str], changes: dict[str, Any], data_dir: Path | None) -> int:
    status = 0
    for config in configs:
        try:
            study = load_study(config, changes, data_dir)
        except InputError as error:
            console.complain(f"error: {error}")
            status = 2
            continue
        n_cells = len({tuple(unit.levels.items()) for unit in study.units})
        replicates = study.config.replicates
        sizes = count(n_cells, "cell"), count(len(study.config.methods), "method")
        console.say(
            f"{config}: valid; {', '.join(sizes)}, {count(replicates, 'replicate')}, "
            f"{count(study.n_fits, 'fit')}"
        )
        absent = dict.fromkeys(filter(None, (unit.source.absent for unit in study.units)))
        for note in (*study.cautions(), *absent):
            console.say(f"  {note}")
    return status


def generate_file(
    name: str,
    out: Path,
    *,
    changes: dict[str, Any],
    only: Where,
    replicate: int,
    data_dir: Path | None,
) -> None:
    if out.suffix not in (".csv", ".tsv", ".parquet"):
        raise InputError(f"--out {out}: the file must end in .csv, .tsv or .parquet")
    if Path(name).is_file() or name in bundled.study_names():
        study = load_study(name, changes, data_dir)
        unit = next(iter(study.select(only)), None)
        if unit is None:
            raise InputError("the config skips all that --only selects")
        source = unit.source
        seed = study.config.seed
        if unit.levels:
            console.say(f"Cell: {describe_levels(unit.levels)}. Choose another with --only.")
    elif ":" in name or name in built_in()["generator"] or name in DATASETS:
        seed = changes.get("seed", 0)
        settings = {key.removeprefix("data."): v for key, v in changes.items() if key != "seed"}
        kind = "dataset" if name in DATASETS else "generator"
        source, _ = Sources(Components(Path(), built_in()), data_dir).build(
            {kind: name, **settings}
        )
    else:
        names = [*built_in()["generator"], *bundled.study_names(), *DATASETS]
        raise InputError(unknown("generator, study or data set", name, names))
    if source.absent:
        raise InputError(source.absent)
    try:
        data = draw(source, seed, replicate)
    except Exception as error:
        raise InputError(f"{name} could not generate data: {describe(error)}") from error
    _write(data, out)
    if name in DATASETS:
        console.say(f"Credit: {DATASETS[name].credit}.")


def _write(data: Dataset, out: Path) -> None:
    n_samples, n_features = data.X.shape
    names = np.array(data.truth.get("features") or [f"x{j + 1}" for j in range(n_features)])
    frame = pd.DataFrame(data.X, columns=names)
    if data.labels is not None:
        frame.insert(0, "label", data.labels)
    frame.insert(0, "sample", data.truth.get("samples") or [f"s{i + 1}" for i in range(n_samples)])
    if out.suffix == ".parquet":
        write_frame(out, frame)
    else:
        write_text(out, csv_text(frame, "\t" if out.suffix == ".tsv" else ","))
    truth = "" if data.labels is None else " The true clusters are in the column 'label'."
    console.say(
        f"Wrote {count(n_samples, 'sample')} by {count(n_features, 'feature')} to {out}.{truth}"
    )
    if data.support is not None and data.support.any():
        console.say(f"Informative features: {listing(names[data.support], most=100)}")
