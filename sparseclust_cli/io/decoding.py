"""Turn a file's bytes into text, however its editor encoded them."""

import codecs
import re

from sparseclust_cli.common.errors import InputError

#: Each byte-order mark and its encoding. UTF-32's come first, since one of them begins like
#: UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: The encoding that is tried for unmarked bytes that are not UTF-8.
GUESSED = "cp1252"
# Western text has an accent here and there. Runs of them, or signs inside a word, mean that the
# bytes belong to another code page.
_NOT_WESTERN = re.compile(
    r"[\xa1-\uffff]{3}|[A-Za-z][\xa1-\xb3\xb6\xb8-\xbf\u02c6-\u02dc\u0192\u2020-\u2030\u201a\u201e][a-z]"
    r"|[\u0160-\u0192\u201a\u2020-\u2021\u2030][\xa1-\uffff]"
)


def decode(raw: bytes, encoding: str | None = None, remedy: str = "") -> tuple[str, str]:
    """The text, with plain newlines and no byte-order mark, and the encoding that was used.

    Unmarked bytes that are not UTF-8 are read as Windows-1252 if they then look like Western text.
    """
    used = encoding or _declared(raw)
    try:
        text = raw.decode(used)
    except LookupError:
        raise InputError(f"unknown encoding '{used}'; try utf-8, cp1252 or shift_jis") from None
    except UnicodeError as error:
        may_guess = not encoding and used == "utf-8"
        western = _western(raw) if may_guess else None
        if western is None:
            line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"line {line} is not valid {used} text; {remedy}") from None
        text = western
        used = GUESSED
    if "\0" in text:
        raise InputError(f"it is not text; {remedy}")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), used


def as_utf8(raw: bytes, encoding: str | None = None, remedy: str = "") -> tuple[bytes, str]:
    """The text in UTF-8, and its encoding. UTF-8 comes back uncopied, with its newlines and mark."""
    if (encoding or _declared(raw)) == "utf-8" and b"\0" not in raw and _is_utf8(raw):
        return raw, "utf-8"
    text, used = decode(raw, encoding, remedy)
    return text.encode(errors="replace"), used


def _is_utf8(raw: bytes) -> bool:
    parts = (raw[start : start + 2**20] for start in range(0, len(raw), 2**20))
    try:
        return raw.isascii() or all(codecs.iterdecode(parts, "utf-8"))
    except UnicodeDecodeError:
        return False


def _declared(raw: bytes) -> str:
    """The encoding that a byte-order mark or the pattern of zero bytes shows; otherwise UTF-8."""
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:2000]
    # In UTF-16, every other byte of Western text is zero, and hardly any of the rest.
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        high_zeros = head[offset::2].count(0)
        low_zeros = head[1 - offset :: 2].count(0)
        if high_zeros > len(head) / 4 and low_zeros < len(head) / 20:
            return encoding
    return "utf-8"


def _western(raw: bytes) -> str | None:
    """The bytes as Windows-1252, or None if they do not then look like Western text."""
    if not raw.decode(errors="ignore").isascii():  # It is UTF-8 with a damaged byte.
        return None
    try:
        text = raw.decode(GUESSED)
    except UnicodeDecodeError:
        return None
    return None if _NOT_WESTERN.search(text) else text
