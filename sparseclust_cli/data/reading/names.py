"""What column names and row names give away."""

import re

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
_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|.*[/%°].*|-|[kcmnµu]?[gmlsv]|k?pa|[kmg]?hz|h|min|days?|years?|yr|au|units?|"
    r"counts?|[tfr]pk?m|ppm|mmhg|mol|usd|eur"
)
_TOTAL = re.compile(r"(?i)(grand )?(total|sum|mean|average)s?:?")
_GENE_COLUMN = re.compile(rf"(?i)({_GENES}|symbol|id_ref|ensembl).*")
_GENE = re.compile(
    rf"(?i)({_GENES}|g)[ _.-]?\d+|ENS[A-Z]*[GT]\d+.*|\d+(_[a-z])?_at|ILMN_\d+|A_\d+_P\d+"
)
_SAMPLE = re.compile(rf"(?i)({_THINGS}|GSM|SRR|s)[ _.-]?\d+|TCGA-.*")


def is_identifier(name: str) -> bool:
    """True also for no name at all, as pandas and R leave above the row names."""
    return bool(_IDENTIFIER.fullmatch(name))


def says_id(name: str) -> bool:
    """Stricter: `cell` may head a measurement, but `cell_id` does not."""
    return is_identifier(name) and name.lower().endswith("id")


def are_units(cells: list[str]) -> bool:
    return _mostly(_UNIT, [cell for cell in cells if cell])


def is_class(name: str) -> bool:
    return bool(_CLASS.fullmatch(name))


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(name))


def genes_in_rows(corner: str, rows: list[str], columns: list[str]) -> bool:
    return bool(_GENE_COLUMN.fullmatch(corner)) or _mostly(_GENE, rows) or _mostly(_SAMPLE, columns)


def samples_in_rows(corner: str, rows: list[str], columns: list[str]) -> bool:
    return (
        bool(re.match(f"(?i){_THINGS}", corner))
        or _mostly(_SAMPLE, rows)
        or _mostly(_GENE, columns)
    )


def _mostly(pattern: re.Pattern[str], names: list[str]) -> bool:
    some = names[:200]
    return 2 * sum(bool(pattern.fullmatch(name)) for name in some) > len(some)
