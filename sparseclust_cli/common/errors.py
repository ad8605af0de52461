"""The errors that users are meant to read, and the wording that their messages share."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place and the likely fix; it needs no traceback.

    Examples
    --------
    >>> from sparseclust_cli import InputError, run_study
    >>> try:
    ...     run_study("sas_grid", only={"seperation": 0.6})
    ... except InputError as error:
    ...     print(error)
    `only`, in sas_grid: unknown factor 'seperation'; did you mean 'separation'?
    """


class RunError(RuntimeError):
    """Good input, but the work could not go on: a cluster went away, or a download failed."""


def unknown(kind: str, name: object, valid: Iterable[object]) -> str:
    """Say that `name` is not a `kind`, and offer the nearest valid name or else all of them."""
    names = [str(option) for option in valid]
    by_lower = {option.lower(): option for option in names}
    nearest = get_close_matches(str(name).lower(), by_lower, n=1, cutoff=0.55)
    if nearest:
        hint = f"did you mean '{by_lower[nearest[0]]}'?"
    else:
        hint = f"choose from {listing(names, most=40)}" if names else "there are none"
    return f"unknown {kind} '{shorten(name)}'; {hint}"


def listing(items: Iterable[object], most: int = 5) -> str:
    """Join the first few items and count the rest."""
    texts = [shorten(item) for item in items]
    rest = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(texts[:most]) + rest


def shorten(value: object, width: int = 60) -> str:
    text = str(value)
    return text if len(text) <= width else text[: width - 3] + "..."


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def describe(error: BaseException) -> str:
    """One line for an exception that came from someone else's code."""
    message = " ".join(str(error).split())
    return shorten(f"{type(error).__name__}: {message}".removesuffix(": "), 500)
