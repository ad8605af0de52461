"""The `list` command."""

import inspect
import json
from typing import Any

from sparseclust_cli.cli import console
from sparseclust_cli.common.calls import Call
from sparseclust_cli.common.components import FILLED, Kind
from sparseclust_cli.common.errors import InputError, unknown
from sparseclust_cli.common.parameters import choices_of, parameters_of
from sparseclust_cli.rendering.document import Grid
from sparseclust_cli.studies.config import bundled
from sparseclust_cli.studies.config.loading import read_config
from sparseclust_cli.studies.datasets.catalogue import DATASETS, default_folder
from sparseclust_cli.studies.registry import built_in

_KINDS: dict[str, Kind] = {"methods": "method", "generators": "generator", "metrics": "metric"}
_SECTIONS = ("studies", *_KINDS, "datasets")
_DATASET_COLUMNS = ["data set", "kind", "samples by features", "state", "credit"]


def show(what: str | None) -> None:
    if what is not None and what not in _SECTIONS:
        _show_one(what)
        return
    for section in [what] if what else _SECTIONS:
        if section == "studies":
            header = ["study", "title"]
            rows = _studies()
        elif section == "datasets":
            header = _DATASET_COLUMNS
            rows = _datasets()
        else:
            header = [_KINDS[section], "what it is", "parameters and their defaults"]
            rows = _components(_KINDS[section])
        console.show([Grid(header, rows, n_labels=len(header))])
        console.say()
    console.say("For the details of a study, method, generator or metric: sparseclust list NAME")


def _studies() -> list[list[str]]:
    paths = (bundled.CONFIGS / f"{name}.yaml" for name in bundled.study_names())
    return [[path.stem, read_config(path, {})[0].title] for path in paths]


def _datasets() -> list[list[str]]:
    rows = []
    for name, entry in DATASETS.items():
        present = all(path.is_file() for path in entry.locate(default_folder()))
        state = "present" if present else "not fetched"
        rows.append([name, entry.kind, "{:,} by {:,}".format(*entry.shape), state, entry.credit])
    return rows


def _components(kind: Kind) -> list[list[str]]:
    targets = {name: Call(path).target for name, path in sorted(built_in()[kind].items())}
    return [
        [
            name,
            (inspect.getdoc(target) or "").partition("\n")[0],
            ", ".join(_defaults(target, kind)),
        ]
        for name, target in targets.items()
    ]


def _defaults(target: Any, kind: Kind) -> list[str]:
    return [
        name if parameter.default is parameter.empty else f"{name}={_spell(parameter.default)}"
        for name, parameter in parameters_of(target, FILLED[kind]).items()
        if name != "random_state"
    ]


def _spell(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, default=str)


def _show_one(name: str) -> None:
    if name in bundled.study_names():
        console.say((bundled.CONFIGS / f"{name}.yaml").read_text(encoding="utf-8").rstrip())
        return
    for kind in _KINDS.values():
        if path := built_in()[kind].get(name):
            target = Call(path).target
            console.say(f"{name} ({kind}, {target.__name__})", "bold")
            console.say(f"{inspect.getdoc(target)}\n")
            for default in _defaults(target, kind):
                choices = ", ".join(map(str, choices_of(target, default.partition("=")[0])))
                console.say(f"  {default}" + (f"  (one of {choices})" if choices else ""))
            return
    names = [name for kind in _KINDS.values() for name in built_in()[kind]]
    raise InputError(unknown("name", name, [*_SECTIONS, *bundled.study_names(), *names]))
