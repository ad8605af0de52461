"""Mathematics in labels and captions, for every format.

Text opts in with LaTeX's brackets, as in `\\(\\mu_1\\)`. Dollar signs stay text, since prices have
them. A formula is parsed, and may use only the commands listed here, so that whatever is written
from it is sure to compile and can run nothing. Any other formula stays as it was typed.
"""

import re
import unicodedata
from dataclasses import dataclass
from html import escape

_SMALL = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
_SMALL += " upsilon phi chi psi omega"
_CAPITAL = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
#: The other Greek letters look like Latin ones, and have no command.
_LIKE_LATIN = "Alpha:A Beta:B Epsilon:E Zeta:Z Eta:H Iota:I Kappa:K Mu:M Nu:N Omicron:O Rho:P Tau:T"
_LIKE_LATIN += " Chi:X omicron:o"
_SIGNS = {
    0x2264: "leq", 0x2265: "geq", 0x2260: "neq", 0x2248: "approx", 0x223C: "sim", 0x2261: "equiv",
    0x226A: "ll", 0x226B: "gg", 0x221D: "propto", 0x00B1: "pm", 0x2213: "mp", 0x00D7: "times",
    0x00F7: "div", 0x00B7: "cdot", 0x22C5: "cdot", 0x221E: "infty", 0x221A: "surd", 0x2211: "sum",
    0x220F: "prod", 0x222B: "int", 0x2202: "partial", 0x2207: "nabla", 0x2208: "in", 0x2209: "notin",
    0x2282: "subset", 0x2286: "subseteq", 0x2229: "cap", 0x222A: "cup", 0x2205: "emptyset",
    0x2192: "to", 0x2190: "leftarrow", 0x2194: "leftrightarrow", 0x2191: "uparrow",
    0x2193: "downarrow", 0x21D2: "Rightarrow", 0x2113: "ell", 0x2016: "Vert", 0x22A5: "perp",
    0x2026: "ldots", 0x2020: "dagger", 0x2022: "bullet", 0x00B5: "mu", 0x2206: "Delta",
    0x2126: "Omega", 0x03C2: "varsigma", 0x03D5: "phi", 0x03F5: "epsilon",
}  # fmt: skip


def _greek(name: str) -> str:
    size = "CAPITAL" if name.istitle() else "SMALL"
    return unicodedata.lookup(f"GREEK {size} LETTER {name.upper().replace('LAMBDA', 'LAMDA')}")


_COMMANDS = {chr(code): name for code, name in _SIGNS.items()}
_COMMANDS |= {_greek(name): name for name in f"{_SMALL} {_CAPITAL}".split()}
_SYMBOLS = {sign: f"\\{name}" for sign, name in _COMMANDS.items()}
_SYMBOLS |= {_greek(pair[:-2]): f"\\mathrm{{{pair[-1]}}}" for pair in _LIKE_LATIN.split()}
_SYMBOLS |= {"\N{CHECK MARK}": r"\surd", "\N{BALLOT X}": r"\times"}
_SYMBOLS |= {"\N{MINUS SIGN}": "-", "\N{DEGREE SIGN}": r"{}^\circ", "\N{PRIME}": "{}'"}

#: The character of each command. Where several share one, the first listed is the usual one.
_CHARACTERS = {name: sign for sign, name in reversed(_COMMANDS.items())}
_CHARACTERS |= {name: _greek(name) for name in f"{_SMALL} {_CAPITAL}".split()}
_CHARACTERS |= {"varepsilon": _greek("epsilon"), "varphi": _greek("phi"), ",": " ", "%": "%"}
_SYNONYMS = {"le": "leq", "ge": "geq", "ne": "neq", "|": "Vert", "text": "mathrm", "dots": "ldots"}
_OPERATORS = ("log", "exp", "min", "max")
_ACCENTS = {"hat": "\u0302", "bar": "\u0304", "tilde": "\u0303"}
_FONTS = ("mathrm", "mathbf", "mathcal", "mathit")
#: How many arguments each command takes.
_ARITY = dict.fromkeys([*_ACCENTS, *_FONTS, "sqrt"], 1) | {"frac": 2}
_ORDINARY = re.compile(r"[A-Za-z0-9+=<>()\[\]/|,.:;!*'-]")
_RELATIONS = "=<>\u2264\u2265\u2260\u2248\u223c\u2208\u2192"
_BRACKETED = re.compile(r"(\\\(.{1,200}?\\\))")
_RAISED = dict(zip("0123456789\u2212+ni", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺ⁿⁱ"))
_LOWERED = dict(zip("0123456789", "₀₁₂₃₄₅₆₇₈₉"))


@dataclass(frozen=True)
class Formula:
    """A node of a parsed formula: a character, a command, "^" or "_", or "{" for a group."""

    head: str
    parts: tuple["Formula", ...] = ()

    def latex(self) -> str:
        """Without dollar signs, and in the part of LaTeX that matplotlib also reads."""
        if self.head == "{":
            parts = (f"{{{p.latex()}}}" if p.head == "{" else p.latex() for p in self.parts)
            return "".join(parts)
        if self.parts:
            return self.head + "".join(f"{{{part.latex().rstrip()}}}" for part in self.parts)
        return f"{self.head} " if self.head[1:].isalpha() else self.head

    def unicode(self) -> str:
        """The nearest plain text, for a terminal or Markdown."""
        inner = [part.unicode() for part in self.parts]
        if self.head in ("^", "_"):
            small = _RAISED if self.head == "^" else _LOWERED
            if set(inner[0]) <= set(small):
                return "".join(small[character] for character in inner[0])
            return self.head + _enclosed(inner[0])
        return self._spelled(inner)

    def html(self, italic: bool = True) -> str:
        name = self.head[1:]
        inner = [part.html(italic and name not in ("mathrm", "mathbf")) for part in self.parts]
        if tag := {"^": "sup", "_": "sub", "\\mathbf": "b"}.get(self.head):
            return f"<{tag}>{inner[0]}</{tag}>"
        if self.parts:
            # A combining accent must follow its letter within the same element.
            return re.sub("</i>([\u0302-\u0304])", r"\1</i>", self._spelled(inner))
        text = escape(self._spelled(inner))
        is_variable = len(text) == 1 and text.isalpha()
        return f"<i>{text}</i>" if italic and is_variable else text

    def _spelled(self, inner: list[str]) -> str:
        """The node in characters, given its parts."""
        name = self.head[1:]
        if self.head == "{" or name in _FONTS:
            return "".join(inner)
        if name in _ACCENTS:
            return inner[0] + _ACCENTS[name]
        if name in ("sqrt", "frac"):
            sizes = [len(part.unicode()) for part in self.parts]
            shown = [text if size == 1 else f"({text})" for text, size in zip(inner, sizes)]
            return "/".join(shown) if name == "frac" else f"\N{SQUARE ROOT}{shown[0]}"
        if name in _OPERATORS:
            return f"{name} "
        character = _CHARACTERS[name] if name else self.head.replace("-", "\N{MINUS SIGN}")
        return f" {character} " if character in _RELATIONS else character


def split(text: str) -> list[str | Formula]:
    """The text as its plain stretches and its formulas, in order."""
    pieces: list[str | Formula] = []
    for index, piece in enumerate(_BRACKETED.split(text)):
        formula = parse(piece[2:-2]) if index % 2 else None
        if formula or piece:
            pieces.append(formula or piece)
    return pieces


def parse(source: str) -> Formula | None:
    """A formula without its brackets; None unless it is well formed, of known commands."""
    source = "".join(f"\\{_COMMANDS[c]} " if c in _COMMANDS else c for c in source)
    tokens = [_canonical(token) for token in re.findall(r"\\[A-Za-z]+|\\.|[^ ]", source)]
    # The tokens are taken from the end of the list.
    waiting = ["}", *reversed(tokens)]
    try:
        formula = _group(waiting)
    except (ValueError, IndexError):
        return None
    return formula if tokens and not waiting else None


def in_unicode(text: str) -> str:
    """The text with its formulas in plain characters."""
    return "".join(piece if isinstance(piece, str) else piece.unicode() for piece in split(text))


def untypeset(text: str) -> str | None:
    """What looks like mathematics in the text, but will be printed as typed."""
    plain = " ".join(piece for piece in split(text) if isinstance(piece, str))
    found = re.search(r"\\\(.*?\\\)|\$[^$\s]*[\\_^][^$]*\$", plain)
    return found[0] if found else None


def symbol(character: str) -> str | None:
    """What stands for a character in mathematics, if anything does."""
    kind, _, _ = unicodedata.decomposition(character).partition(" ")
    plain = unicodedata.normalize("NFKC", character).replace("\N{MINUS SIGN}", "-")
    if kind in ("<super>", "<sub>") and re.fullmatch(r"[A-Za-z0-9+=()-]+", plain):
        return f"{{}}{'^' if kind == '<super>' else '_'}{{{plain}}}"
    return _SYMBOLS.get(character)


def _canonical(token: str) -> str:
    return f"\\{_SYNONYMS[token[1:]]}" if token[1:] in _SYNONYMS else token


def _group(waiting: list[str]) -> Formula:
    """All up to the closing brace."""
    parts: list[Formula] = []
    scripts: set[str] = set()
    while (token := waiting.pop()) != "}":
        if token in ("^", "_", "'"):
            # TeX refuses a second superscript or subscript, and a prime counts as the first.
            kind = "_" if token == "_" else "^"
            if kind in scripts:
                raise ValueError(token)
            scripts.add(kind)
        else:
            scripts.clear()
        if token in ("^", "_"):
            parts.append(Formula(token, (_atom(waiting.pop(), waiting),)))
        else:
            parts.append(_atom(token, waiting))
    return Formula("{", tuple(parts))


def _atom(token: str, waiting: list[str]) -> Formula:
    name = token[1:]
    if token == "{":
        return _group(waiting)
    if name in _ARITY:
        arguments = tuple(_atom(waiting.pop(), waiting) for _ in range(_ARITY[name]))
        return Formula(token, arguments)
    if name in _CHARACTERS or name in _OPERATORS or _ORDINARY.fullmatch(token):
        return Formula(token)
    raise ValueError(token)


def _enclosed(text: str) -> str:
    return text if text.isalnum() or len(text) == 1 else f"({text})"
