"""Modules keep answering to the names that they had in earlier releases.

Programs import by those names, and pickled estimators hold them.
"""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

#: Each former name within the package, and the present one. A package stands for all of its modules
#: that have no line of their own.
MOVED = {
    "analysis.associations": "analysis.statistics.associations",
    "analysis.categories": "analysis.profiles",
    "analysis.cautions": "analysis.report.cautions",
    "analysis.design": "analysis.sample_sheet",
    "analysis.encoding": "analysis.model",
    "analysis.feature_matching": "analysis.prediction",
    "analysis.figures": "analysis.report.figures",
    "analysis.finding": "analysis.report.sentences",
    "analysis.fitted": "analysis.clustering",
    "analysis.markers": "analysis.statistics.markers",
    "analysis.outputs": "analysis.report.outputs",
    "analysis.page": "analysis.report.page",
    "analysis.presentation": "analysis.report",
    "analysis.presentation.anndata": "analysis.result",
    "analysis.presentation.figures.firmness": "analysis.report.figures.checks",
    "analysis.presentation.figures.projection": "analysis.report.figures.maps",
    "analysis.presentation.figures.quality": "analysis.report.figures.checks",
    "analysis.presentation.figures.survival": "analysis.report.figures.checks",
    "analysis.presentation.finding": "analysis.report.sentences",
    "analysis.presentation.methods_text": "analysis.report.sentences",
    "analysis.presentation.quality_cautions": "analysis.report.cautions",
    "analysis.presentation.views": "analysis.report.figures",
    "analysis.presentation.views.colourings": "analysis.report.figures.parts",
    "analysis.presentation.views.gallery": "analysis.report.explorer.script",
    "analysis.presentation.views.heatmap": "analysis.report.figures.heatmap",
    "analysis.presentation.views.maps": "analysis.report.figures.maps",
    "analysis.recipe": "analysis.pipeline",
    "analysis.request": "analysis.options",
    "analysis.samples": "analysis.preparation",
    "analysis.selection": "analysis.reading",
    "analysis.signature": "analysis.statistics.signature",
    "analysis.stability": "analysis.statistics.stability",
    "analysis.statistics.association_tests": "analysis.statistics.associations",
    "analysis.statistics.naming": "analysis.statistics.markers",
    "analysis.statistics.outcomes": "analysis.statistics.associations",
    "api": "studies.api",
    "common.decoding": "io.decoding",
    "common.discovery": "studies.registry",
    "common.locking": "common.disk",
    "common.resources": "studies.config.bundled",
    "common.spreadsheet": "rendering.spreadsheet",
    "components": "common",
    "components.call": "common.calls",
    "components.estimators": "common.calls",
    "components.executed": "studies.runner.loaded_files",
    "components.imports": "common.plugins",
    "components.lookup": "common.components",
    "components.outline": "studies.config.fingerprint",
    "components.packages": "studies.config.fingerprint",
    "components.reach": "studies.config.fingerprint",
    "data": "studies.datasets",
    "data.dataset": "studies.dataset",
    "data.generators": "studies.generators",
    "data.named": "studies.datasets.catalogue",
    "data.parsed": "studies.datasets.catalogue",
    "data.reading": "io",
    "data.reading.annotations": "io.sheets",
    "data.reading.annotations.matching": "io.sheets.samples",
    "data.reading.annotations.sheets": "io.sheets.samples",
    "data.reading.cells": "io.text.cells",
    "data.reading.columns": "io.text.columns",
    "data.reading.delimited": "io.text.delimited",
    "data.reading.formats.biom": "io.formats.microbiome",
    "data.reading.formats.cls": "io.formats.genepattern",
    "data.reading.formats.diann": "io.formats.proteomics",
    "data.reading.formats.families": "io.formats.proteomics",
    "data.reading.formats.featurecounts": "io.formats.read_counts",
    "data.reading.formats.fragpipe": "io.formats.proteomics",
    "data.reading.formats.gct": "io.formats.genepattern",
    "data.reading.formats.htseq": "io.formats.read_counts",
    "data.reading.formats.maxquant": "io.formats.proteomics",
    "data.reading.formats.metaphlan": "io.formats.microbiome",
    "data.reading.formats.nf_core": "io.formats.read_counts",
    "data.reading.formats.npy": "io.formats.arrays",
    "data.reading.formats.otu": "io.formats.microbiome",
    "data.reading.formats.r.assays": "io.formats.r.containers",
    "data.reading.formats.r.dge_list": "io.formats.r.containers",
    "data.reading.formats.r.expression_set": "io.formats.r.containers",
    "data.reading.formats.r.phyloseq": "io.formats.r.containers",
    "data.reading.formats.r.seurat": "io.formats.r.containers",
    "data.reading.formats.r.summarized_experiment": "io.formats.r.containers",
    "data.reading.formats.r.tables": "io.formats.r.files",
    "data.reading.finishing": "io.table",
    "data.reading.header": "io.text.layout",
    "data.reading.identifiers": "io.text.identifiers",
    "data.reading.in_memory": "io.table",
    "data.reading.labels": "io.sheets.labels",
    "data.reading.layout": "io.text.layout",
    "data.reading.matching": "io.sheets.samples",
    "data.reading.numbers": "io.text.numbers",
    "data.reading.sample_sheets": "io.sheets.samples",
    "data.reading.sheet": "io.text.sheet",
    "data.reading.survey": "io.text.survey",
    "data.reading.text.delimiters": "io.text.delimited",
    "data.reading.text.header": "io.text.layout",
    "data.reading.text.quoting": "io.text.delimited",
    "decoding": "io.decoding",
    "discovery": "studies.registry",
    "disk": "common.disk",
    "errors": "common.errors",
    "memory": "common.memory",
    "methods.auto.extension": "methods.auto.estimator",
    "methods.auto.levels": "methods.auto.consensus",
    "methods.auto.mixed": "methods.auto.models",
    "methods.auto.significance": "inference.significance",
    "methods.columns": "methods.base",
    "methods.graphical.estimators": "methods.graphical",
    "methods.graphical.models": "methods.graphical.base",
    "methods.latent_class.columns": "methods.latent_class.model",
    "methods.latent_class.search": "methods.latent_class.estimator",
    "methods.logconcave.copula": "methods.logconcave.copula_mixture",
    "methods.logconcave.margins": "methods.logconcave.copula_mixture",
    "methods.logconcave.mixture": "methods.logconcave.base",
    "methods.mixtures.correlations": "methods.mixtures.nonparanormal",
    "methods.mixtures.discriminant": "methods.mixtures.feature_search",
    "methods.mixtures.gaps": "methods.mixtures.bimodality",
    "methods.mixtures.normal_scores": "methods.mixtures.nonparanormal",
    "methods.mixtures.search": "methods.mixtures.base",
    "methods.mixtures.stepwise": "methods.mixtures.feature_search",
    "methods.overfitted": "methods.component_pruning",
    "methods.overfitted.pruning": "methods.component_pruning.base",
    "methods.penalised.estimators": "methods.penalised",
    "methods.penalised.fusion": "methods.penalised.apfp",
    "methods.penalised.penalised_mixture": "methods.penalised.base",
    "methods.penalised.penalty": "methods.penalised.model",
    "methods.penalised.reciprocal": "methods.penalised.parse",
    "methods.penalised.towards_zero": "methods.penalised.l1_mixture",
    "methods.placement": "inference.classifier",
    "methods.practice": "methods.variable_features",
    "methods.practice.variable": "methods.variable_features.kmeans_and_ward",
    "methods.recoded": "methods.mixed_type_baselines",
    "methods.recoded.estimators": "methods.mixed_type_baselines",
    "methods.reduction": "preprocessing",
    "methods.reduction.outliers": "preprocessing.reduction",
    "methods.reduction.reduced": "preprocessing.reduction",
    "methods.significance": "inference",
    "methods.significance.assessment": "inference.significance",
    "methods.significance.scores": "inference.nulls",
    "methods.significance.tightness": "inference.significance",
    "methods.significance.verdict": "inference.separation",
    "methods.sparse.sas_climb": "methods.sparse.sas",
    "methods.sparse.solvers": "methods.sparse.base",
    "methods.sparse.table_selector": "methods.sparse.base",
    "methods.spike_slab.inclusion": "methods.spike_slab.estimator",
    "methods.spike_slab.spectrum": "numerics.spectrum",
    "methods.spike_slab.views": "methods.spike_slab.scaled_table",
    "metrics": "studies.metrics",
    "metrics.oracle": "studies.metrics.partition",
    "metrics.pictures": "studies.metrics.tuning_curves",
    "metrics.views": "studies.metrics.fit_curves",
    "numerics.communities": "numerics.graphs",
    "numerics.concave_spline": "numerics.log_concave",
    "numerics.intervals": "numerics.kmeans",
    "numerics.neighbours": "numerics.graphs",
    "numerics.precision_blocks": "numerics.precision",
    "numerics.quadratic": "numerics.gaussian",
    "parameters": "common.parameters",
    "preprocessing.batches": "preprocessing.adjustment",
    "preprocessing.composition": "preprocessing.adjustment",
    "preprocessing.disguises": "preprocessing.missing_codes",
    "rendering.formats": "rendering",
    "report": "studies.report",
    "report.contrasts": "studies.results.contrasts",
    "report.departures": "studies.results.verdicts",
    "report.document": "rendering.document",
    "report.evidence": "studies.report.claims",
    "report.figures.style": "rendering.style",
    "report.formats": "rendering",
    "report.leads": "studies.report.claims",
    "report.summary": "studies.results.summary",
    "report.verdicts": "studies.results.verdicts",
    "resources": "studies.config.bundled",
    "results": "studies.results",
    "runner": "studies.runner",
    "runner.lane": "studies.runner.worker",
    "runner.schedule": "studies.runner.backends",
    "spreadsheet": "rendering.spreadsheet",
    "study": "studies.config",
    "study.components": "common.components",
    "study.config": "studies.config.loading",
    "study.imports": "common.plugins",
    "study.plugins": "common.plugins",
    "study.released": "studies.config.keys",
    "threads": "common.threads",
}


def present_name(name: str) -> str:
    """What a full dotted name is called today. Any name that never moved is returned as it is."""
    package, *parts = name.split(".")
    if package != __package__:
        return name
    for end in range(len(parts), 0, -1):
        if present := MOVED.get(".".join(parts[:end])):
            return ".".join([package, present, *parts[end:]])
    return name


def _was_split(former: str) -> bool:
    """Whether a former package's modules went separate ways, so that no one package can stand in."""
    inner = former.partition(".")[2]
    return any(name.startswith(f"{inner}.") for name in MOVED)


class FormerNames(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if present_name(fullname) == fullname:
            return None
        return ModuleSpec(fullname, self, is_package=_was_split(fullname))

    def exec_module(self, module: ModuleType) -> None:
        if _was_split(module.__name__):
            return  # An empty package, whose modules are found here in their turn.
        # An import returns whatever stands in sys.modules afterwards, so both names share a module.
        sys.modules[module.__name__] = import_module(present_name(module.__name__))
