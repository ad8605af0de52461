"""The JSON Schema of a config, from the models that check it, for editors to complete and check by."""

import inspect
import re
from typing import Any

from sparseclust_cli.studies.config import schema
from sparseclust_cli.studies.registry import built_in


def config_schema() -> dict[str, Any]:
    found = schema.Config.model_json_schema()
    found["$defs"]["Range"] = schema.Range.model_json_schema()
    for name, section in [("Config", found), *found["$defs"].items()]:
        _describe_keys(getattr(schema, name), section)
    keys = found["properties"]
    named_levels = {"type": "object", "additionalProperties": {"type": "object"}}
    forms = [{"type": "array", "minItems": 1}, {"$ref": "#/$defs/Range"}, named_levels]
    keys["grid"]["additionalProperties"] = {"anyOf": forms}
    # Plug-ins may have any name, so ours are only suggested.
    names = {kind: {"type": "string", "examples": sorted(own)} for kind, own in built_in().items()}
    keys["data"]["properties"] = {"generator": names["generator"]}
    method, name = keys["methods"]["additionalProperties"]["anyOf"]
    method["properties"] = {"method": names["method"]}
    name |= names["method"]
    several, one = keys["metrics"]["anyOf"]
    for forms_of_one in (several["items"], one):
        forms_of_one["anyOf"][1] = names["metric"]
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **found}


def _describe_keys(model: type[schema.Section], section: dict[str, Any]) -> None:
    """Take each key's description from the comment above its field."""
    source = "".join(
        inspect.getsource(base) for base in model.__mro__ if issubclass(base, schema.Section)
    )
    for comment, name in re.findall(r"((?: +#: .*\n)+) +(\w+):", source):
        section["properties"][name]["description"] = " ".join(comment.replace("#:", "").split())
    for key in section["properties"].values():
        key.pop("title", None)
