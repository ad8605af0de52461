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
#: A named level with more settings than this is left to its label.
_MOST_SETTINGS = 3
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
    common = {key: value for key, value in data.items() if key not in ("generator", "standardize")}
    settings = _settings(results, common)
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
        present = zip(cells[factor].unique().tolist())
        levels = [level for (level,) in results.in_order([factor], present)]
        names = [_level(results, factor, level) for level in levels]
        name = labels.factor(factor)
        tuned = results.tuned_by.get(factor, set())
        if 0 < len(tuned) < len(results.config.methods):
            name += f" of {joined(labels.method(m) for m in results.config.methods if m in tuned)}"
        if len(levels) == 1:
            yield f"Throughout, {name} was {names[0]}."
        elif len(levels) > _MOST_LEVELS:
            varied.append(f"{name} ({len(names)} levels, {names[0]} to {names[-1]})")
        else:
            varied.append(f"{name} ({joined(names)})")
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


def _level(results: Results, factor: str, level: Any) -> str:
    """Its label, and for a named group of a few plain settings also what those are."""
    label = results.labels.level(factor, level)
    named = results.config.grid.get(factor.removeprefix("grid."))
    settings = named.get(str(level), {}) if isinstance(named, dict) else {}
    is_plain = all(isinstance(value, str | int | float) for value in settings.values())
    if not (is_plain and 0 < len(settings) <= _MOST_SETTINGS):
        return label
    given = {path.rpartition(".")[2]: value for path, value in settings.items()}
    return f"{label} with {joined(_settings(results, given))}"


def _method(results: Results, name: str) -> str:
    """Its label, with the settings that hold in every cell."""
    spec = results.config.methods[name]
    label = results.labels.method(name)
    varied = _varied_paths(results)
    constant = {
        key: value
        for key, value in spec.items()
        if key not in _NOT_SETTINGS
        and varied.isdisjoint([f"methods.{name}.{key}", f"methods.*.{key}"])
    }
    settings = _settings(results, constant)
    if label.startswith(name) and spec.get("method", name) != name:
        settings.insert(0, spec["method"])
    if not settings:
        return label
    opening = f"{label[:-1]}; " if label.endswith(")") else f"{label} ("
    return f"{opening}{', '.join(settings)})"


def _settings(results: Results, given: dict[str, Any]) -> list[str]:
    def spelled(value: Any) -> str:
        if not isinstance(value, str):
            return json.dumps(value)
        return (
            results.labels.factor(value.removeprefix("$data."))
            if value.startswith("$data.")
            else value
        )

    return [f"{results.labels.factor(key)} = {spelled(value)}" for key, value in given.items()]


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
    cells = results.units[list(results.manifest.factors)]
    n_cells = len(cells.assign(value="").drop_duplicates())
    return len(cells.assign(value=results.data_of_units).drop_duplicates()) == n_cells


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
