"""YAML without its traps, and with the line of every key.

PyYAML reads `1e-3` as text, `no` as false, `010` as 8 and `1:30` as 90, keeps the last of two equal
keys, and lets aliases form cycles or explode. So we take only its event stream. Here numbers are
decimal, only true and false are booleans, and keys are always text.
"""

import copy
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import yaml

from sparseclust_cli.common.errors import InputError, shorten
from sparseclust_cli.studies.config.limits import MAX_DEPTH, MAX_NODES

Place = tuple[str | int, ...]

_DIGITS = r"[0-9]{1,100}(_[0-9]{3})*"
_INTEGER = re.compile(rf"[-+]?{_DIGITS}")
_FLOAT = re.compile(rf"[-+]?(({_DIGITS}\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)")
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}


@dataclass
class Document:
    name: str
    data: Any = None
    lines: dict[Place, int] = field(default_factory=dict)
    #: Scalars as written, for places where `1.10` turns out to be a name.
    written: dict[Place, str] = field(default_factory=dict)
    #: Places set from the command line, and the option that set them.
    options: dict[Place, str] = field(default_factory=dict)
    #: What may not have been meant as it was taken.
    cautions: list[str] = field(default_factory=list)

    def error(self, place: Place, message: str) -> InputError:
        """An error at the nearest enclosing place that has a known origin."""
        for length in range(len(place), -1, -1):
            if place[:length] in self.options:
                return InputError(f"{self.name}, {self.options[place[:length]]}: {message}")
            if place[:length] in self.lines:
                return InputError(f"{self.name}, line {self.lines[place[:length]]}: {message}")
        return InputError(f"{self.name}: {message}")


def parse(text: str, name: str) -> Document:
    document = Document(name)
    try:
        _Builder(document, yaml.parse(text, Loader=yaml.SafeLoader)).stream()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{name}, line {line}: {_explain(error, text, line)}") from None
    except yaml.reader.ReaderError as error:
        line = text.count("\n", 0, error.position) + 1
        raise InputError(f"{name}, line {line}: remove the control character") from None
    except InputError:
        raise
    except (ValueError, OverflowError) as error:  # PyYAML lets these out of a bad \U escape.
        raise InputError(f"{name}: not valid YAML: {error}") from None
    return document


def scalar(text: str) -> Any:
    """The value of an unquoted scalar."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if _INTEGER.fullmatch(text):
        return int(text)
    if _FLOAT.fullmatch(text):
        number = float(text)
        # 1e4 is meant as a count. Above 2**53 a float no longer holds every integer.
        is_count = "e" in text.lower() and 1 <= number < 2**53 and number.is_integer()
        return int(number) if is_count else number
    if re.fullmatch(r"[-+]?\.?(inf|Inf|INF)", text):
        return float(text.replace(".", ""))
    return text


def _explain(error: yaml.MarkedYAMLError, text: str, line: int) -> str:
    source = "".join(text.split("\n")[line - 1 : line])
    problem = f"not valid YAML: {error.problem}"
    if "\t" in source:
        return f"{problem}; YAML allows spaces here, not tabs"
    if "mapping values" in problem:
        return f"{problem}; check the indentation, and quote text that contains ': '"
    opened = error.context_mark
    return f"{problem} ({error.context} from line {opened.line + 1})" if opened else problem


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1


class _Builder:
    def __init__(self, document: Document, events: Iterator[Any]) -> None:
        self.document = document
        self.events = events
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # value, nodes, depth
        self.n_nodes = self.deepest = 0

    def stream(self) -> None:
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self.node(next(self.events), ())
                if value is not None and self.document.data is not None:
                    raise self.refuse(event, "a second document starts here; keep one study a file")
                self.document.data = self.document.data if value is None else value

    def refuse(self, event: Any, message: str) -> InputError:
        return InputError(f"{self.document.name}, line {_line(event)}: {message}")

    def grow(self, event: Any, n_nodes: int, depth: int) -> None:
        self.n_nodes += n_nodes
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise self.refuse(event, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if self.n_nodes > MAX_NODES:
            raise self.refuse(event, f"expands beyond the limit of {MAX_NODES:,} values")

    def node(self, event: Any, place: Place) -> Any:
        self.document.lines.setdefault(place, _line(event))
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.refuse(event, f"alias *{event.anchor} is undefined, or refers to itself")
            value, n_nodes, depth = self.anchors[event.anchor]
            self.grow(event, n_nodes, len(place) + depth)
            return copy.deepcopy(value)
        if event.tag not in (None, "!", "tag:yaml.org,2002:str"):
            raise self.refuse(event, f"tags such as {shorten(event.tag)} are not supported")
        nodes_before = self.n_nodes
        deepest_before = self.deepest
        self.deepest = 0
        self.grow(event, 1, len(place))
        value = self.content(event, place)
        if event.anchor:
            self.anchors[event.anchor] = (
                value,
                self.n_nodes - nodes_before,
                self.deepest - len(place),
            )
        self.deepest = max(self.deepest, deepest_before)
        return value

    def content(self, event: Any, place: Place) -> Any:
        if isinstance(event, yaml.MappingStartEvent):
            return self.mapping(place)
        if isinstance(event, yaml.SequenceStartEvent):
            items = enumerate(self.until(yaml.SequenceEndEvent))
            return [self.node(item, (*place, index)) for index, item in items]
        text = self.text(event)
        self.document.written[place] = text
        return text if event.style or event.tag else scalar(text)

    def text(self, event: Any) -> str:
        if re.search("[\0\ud800-\udfff]", event.value):
            raise self.refuse(event, "this escape is not a character")
        return str(event.value) if event.style else str(event.value).strip()

    def mapping(self, place: Place) -> dict[str, Any]:
        own: dict[str, Any] = {}
        for event in self.until(yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.refuse(event, "a key must be plain text")
            key = self.text(event)
            if key in own:
                first = self.document.lines[(*place, key)]
                raise self.refuse(event, f"key '{shorten(key)}' repeats the one on line {first}")
            self.document.lines[(*place, key)] = _line(event)
            own[key] = self.node(next(self.events), (*place, key))
            if own[key] is None and not event.style and re.fullmatch(r"[\w.]+:[\w.+-]+", key):
                raise self.refuse(event, f"put a space after the colon in '{shorten(key)}'")
        merged = own.pop("<<", [])
        for base in merged if isinstance(merged, list) else [merged]:
            if not isinstance(base, dict):
                raise self.document.error((*place, "<<"), "only mappings can be merged with <<")
            own = base | own
        return own

    def until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event
