"""The `init` and `schema` commands."""

import json
import shlex
from importlib.resources import files
from pathlib import Path

from sparseclust_cli.cli import console
from sparseclust_cli.common.disk import write_text
from sparseclust_cli.common.errors import InputError, listing
from sparseclust_cli.rendering.document import Command, Paragraph
from sparseclust_cli.studies.config.json_schema import config_schema

_CONFIG = "study.yaml"
_METHOD = "my_method.py"


def schema_text() -> str:
    return json.dumps(config_schema(), indent=1) + "\n"


def write_template(folder: Path) -> None:
    template = files("sparseclust_cli.studies.config") / "template"
    texts = {name: (template / f"{name}.txt").read_text("utf-8") for name in (_CONFIG, _METHOD)}
    # The folder's name keeps this study's results apart from those of any other that `init` began.
    name = "".join(c if c.isalnum() or c == "-" else "_" for c in folder.resolve().name)
    texts[_CONFIG] = texts[_CONFIG].replace("NAME", json.dumps(name.lstrip("-")[:99] or "study"))
    texts["study.schema.json"] = schema_text()
    if taken := [name for name in texts if (folder / name).exists()]:
        raise InputError(f"{folder} already has {listing(taken)}; name another folder")
    for name, text in texts.items():
        write_text(folder / name, text)
    console.show(
        [
            Paragraph(
                f"Wrote {folder / _CONFIG}, with a method to edit in {folder / _METHOD}. Next:"
            ),
            Command(shlex.join(["sparseclust", "run", str(folder / _CONFIG)])),
        ]
    )
