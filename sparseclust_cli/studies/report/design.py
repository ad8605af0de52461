"""A paragraph that describes a study's design, as a paper's methods section would."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from sparseclust_cli.common.errors import count
from sparseclust_cli.studies.report import exhibits
from sparseclust_cli.studies.report.wording import joined
from sparseclust_cli.studies.results import measures
from sparseclust_cli.studies.results.summary import Results

#: A factor with more levels than this is described by its first and last.
_MOST_LEVELS = 10
#: The keys of a method's block that say how it is reported, and not how it is run.
_NOT_SETTINGS = ("method", "label", "ours", "watch", "clusters_argument")
#: These shape no value, so a paper need not cite their versions.
_STORING_LIBRARIES = ("pandas", "pyarrow", "joblib")


def design_paragraph(results: Results) -> str:
    """Of the fits that were made, which may be only a part of what the config describes."""
    if results.fits.empty:
        return ""
    parts = (_data, _factors, _methods, _measures, _replicates, _software)
    return " ".join(sentence for part in parts for sentence in part(results))


def _data(results: Results) -> Iterator[str]:
    varied = _varied_paths(results)
    # A level that replaces the whole block leaves none of its settings common to all cells.
    data = {} if "data" in varied else results.config.data
    data = {key: value for key, value in data.items() if f"data.{key}" not in varied}
    generators = results.manifest.generators
    if not generators and "generator" in data:
        generators = {data["generator"]: ""}
    settings = [
        f"{results.labels.factor(key)} = {_value(value)}"
        for key, value in data.items()
        if key not in ("generator", "standardize")
    ]
    if len(generators) == 1:
        [(name, summary)] = generators.items()
        yield f"Data were simulated by the generator {name}{_described(results, summary)}."
    elif generators:
        yield f"Data were simulated by the generators {joined(generators)}."
    elif "dataset" in data:
        yield f"The data are the public data set {data['dataset']}."
    elif "file" in data:
        yield f"The data were read from {data['file']}."
    if generators and settings:
        yield f"We set {joined(settings)}."
    if data.get("standardize"):
        yield "Each feature was standardised."


def _described(results: Results, summary: str) -> str:
    """A generator's own summary as a clause, with its parameters under their labels."""
    summary = re.sub(r"`(\w+)`", lambda name: results.labels.factor(name[1]), summary)
    return f": {summary.removesuffix('.')}" if summary else ""


def _varied_paths(results: Results) -> set[str]:
    """The settings that differ between cells or methods, by the grid or by its exceptions."""
    paths = set(results.config.grid)
    for levels in results.config.grid.values():
        if isinstance(levels, dict):
            paths.update(path for settings in levels.values() for path in settings)
    return paths.union(*(case.set for case in results.config.cases))


def _factors(results: Results) -> Iterator[str]:
    labels = results.labels
    cells = results.replicates[list(results.manifest.factors)].drop_duplicates()
    varied = []
    for factor in cells:
        levels = [
            level for (level,) in results.in_order([factor], zip(cells[factor].unique().tolist()))
        ]
        names = [labels.level(factor, level) for level in levels]
        if len(levels) == 1:
            yield f"Throughout, {labels.factor(factor)} was {names[0]}."
        elif len(levels) > _MOST_LEVELS:
            varied.append(
                f"{labels.factor(factor)} ({len(names)} levels, {names[0]} to {names[-1]})"
            )
        else:
            varied.append(f"{labels.factor(factor)} ({joined(names)})")
    if len(varied) == 1:
        yield f"We varied {varied[0]}."
    elif varied:
        is_crossed = len(cells) == math.prod(cells.nunique())
        extent = f"all {len(cells):,}" if is_crossed else f"{len(cells):,} of their"
        yield f"We varied {joined(varied)}, in {extent} combinations."


def _methods(results: Results) -> Iterator[str]:
    ran = set(results.fits["method"])
    names = [name for name in results.config.methods if name in ran]
    described = joined(_method(results, name) for name in names)
    yield f"We compared {described}." if len(names) > 1 else f"The method was {described}."
    if all(unit.is_given_true_k for unit in results.manifest.units if unit.method in ran):
        yield f"{'Each' if len(names) > 1 else 'It'} was given the true number of clusters."


def _method(results: Results, name: str) -> str:
    """Its label, or for want of one its name and settings."""
    spec = results.config.methods[name]
    label = results.labels.method(name)
    if not label.startswith(name):
        return label
    varied = _varied_paths(results)
    settings = [
        f"{results.labels.factor(key)} = {_value(value)}"
        for key, value in spec.items()
        if key not in _NOT_SETTINGS
        and varied.isdisjoint([f"methods.{name}.{key}", f"methods.*.{key}"])
    ]
    if spec.get("method", name) != name:
        settings.insert(0, spec["method"])
    return f"{label} ({', '.join(settings)})" if settings and "label" not in spec else label


def _measures(results: Results) -> Iterator[str]:
    scored = results.cells["metric"][results.cells["n"] > 0].unique()
    if not len(scored):
        return
    metrics = [results.labels.metric(name) for name in results.manifest.metrics if name in scored]
    yield f"Each fit was scored by {joined(metrics, _MOST_LEVELS)}."
    shown = (*exhibits.declared_tables(results), *exhibits.declared_figures(results))
    used = dict.fromkeys(exhibit.measure for exhibit in shown)
    if set(used) - {"mean"}:
        yield (
            f"Replicates are summarised by the {joined(measures.NAMES[name] for name in used)}, with "
            "Monte Carlo errors as in Morris, White and Crowther (2019)."
        )


def _replicates(results: Results) -> Iterator[str]:
    done = results.fits["replicate"].nunique()
    counts = results.fits.groupby([*results.manifest.factors, "method"]).size()
    replicates = count(done, "replicate")
    if counts.min() < done:
        replicates = f"{counts.min()} to {replicates}"
    subject = "Each setting" if results.manifest.factors else "The study"
    sharing = ""
    if results.has_fixed_data:
        sharing = ", which differ only in the methods' random numbers" if done > 1 else ""
    elif results.fits["method"].nunique() > 1 and _share_data(results):
        sharing = ", and within a replicate all methods saw the same data"
    yield f"{subject} had {replicates}{sharing}."
    if targets := results.config.until_se:
        errors = joined(f"{se:g} for {results.labels.metric(name)}" for name, se in targets.items())
        yield (
            f"Replicates were added, up to {results.config.replicates}, until each method's Monte Carlo "
            f"standard error was at most {errors}."
        )
    if n_failed := len(results.failures):
        yield f"Of {count(results.n_fits, 'fit')}, {n_failed:,} failed, and the summaries leave them out."


def _share_data(results: Results) -> bool:
    """Whether all the methods of a cell get the same data, which `cases` can prevent."""
    data = [unit.depends_on.get("data settings") for unit in results.manifest.units]
    cells = results.units[list(results.manifest.factors)]
    return len(cells.assign(value=data).drop_duplicates()) == len(
        cells.assign(value=0).drop_duplicates()
    )


def _software(results: Results) -> Iterator[str]:
    manifest = results.manifest
    libraries = [
        f"{'Python' if name == 'python' else name} {version}"
        for name, version in manifest.libraries.items()
        if name not in _STORING_LIBRARIES
    ]
    used = f", with {joined(libraries)}" if libraries else ""
    program = f"sparseclust {manifest.code['version']}"
    yield f"The study was run from the seed {results.config.seed} by {program}{used}."
    if (results.remarks["status"] == "kept").any():
        yield "Some fits were kept from a run with other code."


def _value(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)
