"""CLS, the file of classes that goes with a GCT file."""

import re

from sparseclust_cli.common.decoding import decode
from sparseclust_cli.common.errors import InputError

_START = re.compile(rb"(\xef\xbb\xbf)?\s*([0-9]+[ \t]+[0-9]+[ \t]+1[ \t]*[\r\n]+#|#numeric\s+#)")


def recognises(raw: bytes) -> bool:
    return bool(_START.match(raw))


def read(raw: bytes) -> dict[str, list[str]]:
    """The classes, or each numeric profile, in the order of the samples."""
    first, second, *rest = filter(str.strip, decode(raw, remedy="save it as UTF-8")[0].split("\n"))
    if first.strip() == "#numeric":
        profiles = (
            block.partition("\n") for block in "\n".join(["", second, *rest]).split("\n#")[1:]
        )
        return {name.strip(): values.split() for name, _, values in profiles}
    labels, names = " ".join(rest).split(), second.lstrip("#").split()
    if len(labels) != int(first.split()[0]):
        raise InputError(f"it declares {first.split()[0]} samples, but has {len(labels):,} labels")
    return {"class": _named(labels, names)}


def _named(labels: list[str], names: list[str]) -> list[str]:
    """A label is a class's name or its number. Other labels take the names in order of appearance."""
    numberings = ([str(k + start) for k in range(len(names))] for start in (0, 1))
    seen = list(dict.fromkeys(labels))
    for codes in (names, *numberings, seen):
        if set(seen) <= set(codes) and len(codes) == len(names):
            return [names[codes.index(label)] for label in labels]
    return labels
