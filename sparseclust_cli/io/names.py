"""What column names and row names give away."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import takewhile

from sparseclust_cli.common.errors import listing

_THINGS = (
    "sample|patient|subject|case|specimen|donor|participant|customer|cell|accession|mouse|animal"
    "|record|row|obs"
)
_GENES = "gene|probe|probeset|transcript|feature|protein|entrez|otu"
_SUFFIX = "[ _.-]?(id|name|names|no|nr|num|number|code|#)"
_IDENTIFIER = re.compile(
    rf"(?i:({_THINGS}|{_GENES})({_SUFFIX})?|id|idx|index|no|nr|#|name|code|barcode|accession|mrn|pid|sid"
    r"|uid|identifier|.*[ _.-]id|id[ _.-](ref|no|nr|num|number)|unnamed: ?0|\.\.\.1)\.?|.*[a-z]I[dD]|"
)
_CLASS = re.compile(r"(?i)(true[ _.]?)?(label|class|cluster|group|target|truth|subtype)s?")
_DESCRIPTION = re.compile(
    r"(?i)descr|comment|note|remark|annot|symbol|name|taxon|lineage|alias|synonym|function|pathway"
    r"|^x$|^\.\.\.\d+$"
)
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|.*[/%°].*|-|[kcmnµu]?[gmlsv]|k?pa|[kmg]?hz|h|min|days?|years?|yr|au|units?|"
    r"counts?|[tfr]pk?m|ppm|mmhg|mol|usd|eur"
)
_TOTAL = re.compile(r"(?i)(grand )?(total|sum|mean|average)s?:?")
#: Numbers that describe a feature, in a table that has features in rows.
_ABOUT_FEATURES = re.compile(
    r"(?i)((gene|exon|transcript|effective|eff)[ _.]?)?(length|start|end|width)|chr|chrom|chromosome"
    r"|strand|gc[ _.]content|entrez([ _.]?gene)?|base[ _.]?mean|log2?[ _.]?(fc|fold[ _.]?change)"
    r"|p[ _.-]?val(ue)?|padj|fdr"
)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)"
_DATE = re.compile(
    rf"(?i)\d\d?[-. /]+{_MONTH}([-/]\d+)?|{_MONTH}[- ]\d\d|\d{{4}}-\d\d-\d\d( 00:00:00)?"
    r"|\d\d?[/.]\d\d?[/.]\d{4}"
)
#: So many names are enough to show what most of a list are like.
_ENOUGH_NAMES = 200


def is_identifier(name: str) -> bool:
    """Whether a heading is one for names. So is none at all, as pandas and R leave above theirs."""
    return bool(_IDENTIFIER.fullmatch(name))


def says_id(name: str) -> bool:
    """Whether a heading surely means an identifier: `cell` may be a measurement, but not `cell_id`."""
    return is_identifier(name) and name.lower().endswith("id")


def are_units(cells: list[str]) -> bool:
    """Whether most of a row's filled cells are units of measurement."""
    return mostly(_UNIT, [cell for cell in cells if cell])


def is_description(name: str) -> bool:
    """Whether a heading is one that describes features, and so names no sample."""
    return bool(_DESCRIPTION.search(name)) or is_identifier(name)


def is_class(name: str) -> bool:
    """Whether a heading is one for known classes, such as "label" or "subtype"."""
    return bool(_CLASS.fullmatch(name))


def is_total(name: str) -> bool:
    """Whether a row's name is one for a total or a mean."""
    return bool(_TOTAL.fullmatch(name))


def describes_features(heading: str) -> bool:
    """Whether a heading is one for numbers about each feature, such as its length."""
    return bool(_ABOUT_FEATURES.fullmatch(heading))


def names_samples(heading: str) -> bool:
    """Whether a heading says that its column names samples. An accession or a row may be either."""
    if heading.lower().startswith(("acc", "row")):
        return False
    return bool(re.match(f"(?i){_THINGS}", heading))


def spelled_alike(levels: list[str], place: str) -> str | None:
    """A warning, if some levels differ only in case or by a final full stop."""
    alike: dict[str, list[str]] = {}
    for level in levels:
        alike.setdefault(level.casefold().rstrip("."), []).append(f"'{level}'")
    if twins := [" and ".join(found) for found in alike.values() if len(found) > 1]:
        return f"In {place}, levels that are spelled almost alike count as different: {listing(twins)}."
    return None


def is_cut(last: str, others: Sequence[str]) -> bool:
    """Whether the last of some labels occurs only as the beginning of another."""
    return last not in others and any(label.startswith(last) for label in others)


def dates_among(names: list[str]) -> list[str]:
    """The few names that are dates. Where many are, the features are days."""
    dates = [name for name in names if _DATE.fullmatch(name)]
    return dates if 2 * len(dates) < len(names) else []


def short_names(paths: list[str]) -> list[str]:
    """Files' paths without the folders and suffixes that they all share."""
    parts = [re.split(r"[/\\]", path) for path in paths]
    names = [part[-1] for part in parts]
    if len(set(names)) < len(set(paths)):
        shared = set.intersection(*map(set, parts))
        names = ["/".join(dict.fromkeys(p for p in part if p not in shared)) for part in parts]
    names = [name.removesuffix(".gz") for name in names]
    if len(names) == 1:
        return [re.sub(r"(?<=.)[._]?(Aligned|ReadsPerGene).*|(?<=.)\.\w+$", "", names[0])]
    endings = takewhile(lambda letters: len(set(letters)) == 1, zip(*map(reversed, names)))
    suffix = "".join(letters[0] for letters in endings)[::-1]
    # A suffix starts at a separator, and a number there is part of the name, as in "WT_1.bam".
    if found := re.search(r"([._-](?![0-9])|(?<![._-])(Aligned|ReadsPerGene)).*", suffix):
        names = [name.removesuffix(found[0]) for name in names]
    return names if all(names) and len(set(names)) == len(set(paths)) else paths


def unique_names(names: list[str], identifiers: Sequence[list[str]] = ()) -> list[str]:
    """Add an identifier to each name that repeats, or failing that a number."""
    tally = Counter(names)
    if len(tally) == len(names):
        return names
    best = max(identifiers, key=lambda ids: len(set(zip(names, ids))), default=names)
    variants = Counter(name for name, _ in set(zip(names, best)))
    names = [
        f"{name} ({id_})" if variants[name] > 1 and id_ else name for name, id_ in zip(names, best)
    ]
    tally = Counter(names)
    seen = Counter[str]()
    unique = []
    for name in names:
        numbered = name
        while tally[name] > 1 and numbered in tally:
            seen[name] += 1
            numbered = f"{name} #{seen[name]}"
        unique.append(numbered)
    return unique


def mostly(pattern: re.Pattern[str], names: list[str]) -> bool:
    """Whether more than half of the first names match the pattern."""
    some = names[:_ENOUGH_NAMES]
    return 2 * sum(bool(pattern.fullmatch(name)) for name in some) > len(some)
