"""Signs, Greek letters and simple formulas in LaTeX. Only commands listed here are ever written."""

import re
import unicodedata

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
_SYMBOLS |= {"\N{MINUS SIGN}": "-", "\N{DEGREE SIGN}": r"{}^\circ", "\N{PRIME}": "{}'"}

_PLAIN = {*_COMMANDS.values(), "le", "ge", "ne", "log", "exp", "min", "max", "varepsilon", "varphi"}
_WITH_ARGUMENT = {"hat", "bar", "tilde", "sqrt", "mathrm", "mathbf", "mathcal"}
#: Of a formula whose tokens are written a (an atom), f (a command with an argument) and g (a group).
_WELL_FORMED = re.compile(r"(?:(?:fg|[ag])(?:\^[ag](?:_[ag])?|_[ag](?:\^[ag])?)?)*")


def symbol(character: str) -> str | None:
    """What stands for a character in mathematics, if anything does."""
    kind, _, _ = unicodedata.decomposition(character).partition(" ")
    plain = unicodedata.normalize("NFKC", character).replace("\N{MINUS SIGN}", "-")
    if kind in ("<super>", "<sub>") and re.fullmatch(r"[A-Za-z0-9+=()-]+", plain):
        return f"{{}}{'^' if kind == '<super>' else '_'}{{{plain}}}"
    return _SYMBOLS.get(character)


def formula(text: str) -> str | None:
    """The text as inline mathematics, or None unless it is simple and sure to compile."""
    text = "".join(f"\\{_COMMANDS[c]} " if c in _COMMANDS else c for c in text)
    tokens = re.findall(r"\\[A-Za-z]+|[^ ]", text)
    shape = "".join(map(_kind, tokens))
    while (inner := re.search(r"\{([^{}]*)\}", shape)) and _WELL_FORMED.fullmatch(inner[1]):
        shape = f"{shape[: inner.start()]}g{shape[inner.end() :]}"
    # TeX takes one token after ^ or _, and an operator such as \log is several.
    bare = re.search(r"[_^] *\\(log|exp|min|max|ldots|neq?|notin|surd|sum|prod|int)\b", text)
    return f"${text}$" if tokens and not bare and _WELL_FORMED.fullmatch(shape) else None


def _kind(token: str) -> str:
    if token in "{}^_":
        return token
    if token[1:] in _WITH_ARGUMENT:
        return "f"
    return (
        "a"
        if token[1:] in _PLAIN or re.fullmatch(r"[A-Za-z0-9+=<>()\[\]/|,.:;!*-]", token)
        else "?"
    )
