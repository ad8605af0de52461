"""Name an option in a message in the way that its reader would type it.

One option is an argument in Python, a flag on the command line and a key in a study's config. Code
that composes a message calls `option`, and whoever took the user's input chooses the spelling.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

#: From an option's name in Python, and a value or None, to the words that the user would type.
Spelling = Callable[[str, Any], str]

#: The arguments whose flags are not simply their names with hyphens.
_FLAGS = {"params": "param", "settings": "set"}


def as_argument(name: str, value: Any) -> str:
    return f"`{name}`" if value is None else f"`{name}={value!r}`"


def as_flag(name: str, value: Any) -> str:
    flag = _FLAGS.get(name, name).replace("_", "-")
    if value is False:
        return f"--no-{flag}"
    if value is None or value is True:
        return f"--{flag}"
    return f"--{flag} {value}"


def as_key(name: str, value: Any) -> str:
    if value is None:
        return f"`{name}`"
    return f"`{name}: {str(value).lower() if isinstance(value, bool) else value}`"


# A stack, and not a context variable, since the threads of one fit must spell alike.
_in_force: list[Spelling] = [as_argument]


def option(name: str, value: Any = None) -> str:
    """An option, with a value if one is given: `missing='impute'`, or --missing impute."""
    return _in_force[-1](name, value)


@contextmanager
def spelled(spelling: Spelling) -> Iterator[None]:
    """Use this spelling for the length of a `with` block."""
    _in_force.append(spelling)
    try:
        yield
    finally:
        _in_force.pop()
