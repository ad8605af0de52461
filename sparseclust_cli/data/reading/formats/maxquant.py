"""MaxQuant's proteinGroups.txt, which holds several families of intensity columns."""

import re

from sparseclust_cli.common.errors import InputError, listing, unknown
from sparseclust_cli.data.reading.options import ReadOptions
from sparseclust_cli.data.reading.sheet import Sheet

#: In order of preference. R's dots for spaces are allowed.
_FAMILIES = {
    "Reporter intensity corrected": r"Reporter.intensity.corrected.([0-9].*)",
    "Reporter intensity": r"Reporter.intensity.(?:not.corrected.)?([0-9].*)",
    "LFQ intensity": r"LFQ.intensity.(.+)",
    "Intensity": r"Intensity.(.+)",
    "iBAQ": r"iBAQ.(?!peptides$)(.+)",
}
_FLAGS = {
    "a reverse hit": (("reverse", "decoy"), "REV__"),
    "a contaminant": (("potential contaminant", "contaminant"), "CON__"),
}


def apply(sheet: Sheet, options: ReadOptions) -> None:
    headings = [name.lower().replace(".", " ") for name in sheet.columns]
    named_by = [headings.index(h) for h in ("majority protein ids", "protein ids") if h in headings]
    families = _families(sheet.columns) if named_by else {}
    if not families:
        if len(named_by) == 2:
            raise InputError("this MaxQuant table has no intensity columns for single samples")
        return
    family = _choose(list(families), options.layer)
    samples, names = families[family], named_by[0]
    sheet.has_features_in_rows("MaxQuant protein groups", names, [])
    sheet.set_aside(
        [j for j in range(len(headings)) if j not in samples and j != names], f"not {family}"
    )
    for column, name in samples.items():
        sheet.columns[column] = name
    for reason, (flags, prefix) in _FLAGS.items():
        if marks := [sheet.text(headings.index(flag)) for flag in flags if flag in headings]:
            flagged = [mark == "+" for mark in marks[0]]
        else:
            flagged = [name.startswith(prefix) for name in sheet.text(names)]
        sheet.rows_aside = {
            row: reason for row, flag in enumerate(flagged) if flag
        } | sheet.rows_aside
    sheet.zeros_are_missing = True
    others = listing(name for name in families if name != family)
    sheet.notes.append(
        f"The samples are the '{family}' columns"
        + (f"; --layer chooses among {others}." if others else ".")
    )


def _families(headings: list[str]) -> dict[str, dict[int, str]]:
    """For each family that the file has, the name of the sample in each of its columns."""
    families = {}
    for family, pattern in _FAMILIES.items():
        matches = (re.fullmatch(pattern, heading) for heading in headings)
        found = {j: match[1] for j, match in enumerate(matches) if match}
        # With several experiments, a bare channel or label is the sum over them.
        parts = {re.split("[ .]", name)[0] for name in found.values() if re.search("[ .]", name)}
        sums = {
            name
            for name in parts
            if name in ("L", "M", "H") or (name.isdecimal() and "Reporter" in family)
        }
        if found := {j: name for j, name in found.items() if name not in sums}:
            families[family] = found
    return families


def _choose(families: list[str], wanted: str | None) -> str:
    if wanted is None:
        return families[0]
    exact = [name for name in families if name.lower() == wanted.lower()]
    if found := exact or [name for name in families if name.lower().startswith(wanted.lower())]:
        return found[0]
    raise InputError(f"--layer: {unknown('family of columns', wanted, families)}")
