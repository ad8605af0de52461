"""A paragraph for the methods section of a paper."""

import platform
from collections.abc import Iterator
from importlib.metadata import version

from sparseclust_cli import __version__
from sparseclust_cli.analysis.findings import Findings
from sparseclust_cli.analysis.report.finding import ROUTES, why_chosen
from sparseclust_cli.analysis.statistics.stability import SHARE
from sparseclust_cli.common.errors import count, listing


def methods_paragraph(analysis: Findings) -> str:
    return " ".join([*_preparation(analysis), *_clustering(analysis), *_interpretation(analysis)])


def _preparation(analysis: Findings) -> Iterator[str]:
    found = analysis.found
    request = analysis.request
    design = analysis.prepared.design
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "scikit-learn"))
    settings = "".join(f", {name} = {value}" for name, value in request.call.arguments.items())
    yield (
        f"We clustered {len(found.labels):,} samples on {count(found.X.shape[1], 'feature')} with "
        f"sparseclust {__version__} (method {request.method}{settings}, seed {analysis.seed}; "
        f"Python {platform.python_version()}, {libraries})."
    )
    if analysis.selection and (chosen := str(analysis.selection)):
        yield f"These were the samples {chosen}."
    for step in analysis.prepared.steps:
        if step.name_ != "none":
            yield f"Beforehand, {step.step_.action}."
    if n_empty := int((~analysis.check.kept).sum()):
        yield f"Nearly empty samples ({n_empty:,}) were excluded."
    if removed := [*["batch"] * (analysis.table.batch is not None), *design.adjust]:
        yield f"The effects of {listing(removed, most=20)} were removed from each feature."
    if design.embedding:
        yield f"Samples were clustered on their coordinates in {design.embedding}."
    if design.subject:
        yield f"Samples with the same {design.subject} were treated as repeats, in the test and the refits."
    if n_strays := len(found.labels) - len(found.ordinary):
        yield f"Outliers and near duplicates ({n_strays:,}) were set aside, and assigned afterwards."


def _clustering(analysis: Findings) -> Iterator[str]:
    found = analysis.found
    if found.test:
        yield (
            f"The absence of clusters was tested against {found.test.n_draws} tables drawn from "
            f"{found.test.null} (approximate p = {found.test.p_value:.2g})."
        )
    if found.n_clusters == 1:
        return
    if found.details.route in ROUTES:
        yield f"Clusters were found by {ROUTES[found.details.route]}."
    tuning = found.tuning if found.tuning and found.tuning.parameter == "clusters" else None
    yield f"Their number, {found.n_clusters}, {why_chosen(tuning) if tuning else 'was set in advance'}."
    if analysis.stability:
        refits = count(len(analysis.stability.agreement), "refit")
        yield f"Stability was assessed by {refits} on {SHARE:.0%} of the samples."
    yield "Markers were ranked by the standardised difference between a cluster and all other samples."
    if analysis.shortlist:
        yield "The signature was chosen by forward selection, and assessed on held-out samples."


def _interpretation(analysis: Findings) -> Iterator[str]:
    if len(analysis.enrichment):
        yield (
            "Gene sets were ranked by the mean standardised difference of their genes, less that of "
            "the other measured genes."
        )
    if len(tests := analysis.associations.dropna(subset="p_value")["test"]):
        yield (
            f"Associations with the clusters were tested ({listing(tests.unique(), most=10)})"
            + (f", with Holm's correction for {len(tests)} tests." if len(tests) > 1 else ".")
        )
