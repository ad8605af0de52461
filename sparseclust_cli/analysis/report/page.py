"""The report on one clustering: the verdict, each level's picture and tables, and then the checks."""

from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np

from sparseclust_cli.analysis.findings import ClusterFindings
from sparseclust_cli.analysis.report import sentences, tables
from sparseclust_cli.analysis.report.explorer.script import Gallery, explorer
from sparseclust_cli.analysis.report.figures import FIGURES
from sparseclust_cli.analysis.report.figures.checks import consensus, nesting, quality, survival
from sparseclust_cli.analysis.report.figures.heatmap import heatmap
from sparseclust_cli.analysis.report.figures.maps import projection
from sparseclust_cli.analysis.report.figures.parts import Drawn
from sparseclust_cli.analysis.report.sentences import methods_paragraph
from sparseclust_cli.analysis.statistics.associations import counted_rows
from sparseclust_cli.analysis.statistics.markers import level_name, level_shares
from sparseclust_cli.analysis.statistics.signature import TOLERANCE
from sparseclust_cli.common.errors import listing
from sparseclust_cli.rendering.document import (
    Block,
    Bullets,
    Command,
    Grid,
    Heading,
    Paragraph,
    Part,
    Picture,
    Script,
)


def page(
    analysis: ClusterFindings, cautions: list[str], folder: Path
) -> tuple[list[Block | Part], Script]:
    """The report's blocks, and the script that explores them. The figures are drawn on the way."""
    gallery = Gallery.of(analysis)
    blocks: list[Block | Part] = [
        Heading(f"Clusters in {analysis.name}, by {analysis.method.name}", 1),
        Paragraph(" ".join([*_scope(analysis), *sentences.three_sentences(analysis)])),
        *([Heading("Cautions"), Bullets(cautions, True)] if cautions else ()),
        Part("levels", [Part("switch"), *_sections_by_level(analysis, gallery, folder)]),
        *_checks(analysis, folder),
        Heading("What was read and done"),
        Bullets(
            [
                sentences.what_was_read(analysis.prepared),
                *analysis.table.notes,
                *analysis.prepared.notes,
                *analysis.prepared.outcome_notes,
                *sentences.how_it_was_found(analysis),
            ]
        ),
        Heading("Methods"),
        Paragraph(methods_paragraph(analysis)),
        Command(analysis.command),
    ]
    return blocks, explorer(analysis, gallery)


def _scope(analysis: ClusterFindings) -> Iterator[str]:
    if which := str(analysis.selection):
        yield f"Only the {len(analysis.prepared.names):,} samples {which} are analysed."


def _sections_by_level(
    analysis: ClusterFindings, gallery: Gallery, folder: Path
) -> Iterator[Block | Part]:
    """All that changes with the level. The script draws the pictures of the other levels."""

    def at_each_level(
        section: Callable[[ClusterFindings], Iterable[Block | Part]],
    ) -> Iterator[Part]:
        for count in analysis.found.levels:
            if blocks := list(section(analysis.at_level(count))):
                yield Part(f"level {count}", blocks, hidden=count != analysis.n_clusters)

    yield from at_each_level(lambda level: _standing(level, analysis))
    path = _path(analysis, folder, "heatmap")
    heatmap(gallery.heatmaps[analysis.n_clusters], analysis.table.samples, path)
    yield from (Heading("Heatmap"), Part("heatmap", [Picture(path, "Heatmap")]))
    yield from at_each_level(lambda level: [Paragraph(gallery.heatmaps[level.n_clusters].caption)])
    yield from at_each_level(tables.clusters)
    if gallery.maps:
        path = _path(analysis, folder, "projection")
        drawn = projection(analysis, gallery.maps, path)
        yield from (Heading("Projection"), Part("maps", [Picture(path, "Projection", drawn.spots)]))
        yield Paragraph(drawn.caption)
    yield from at_each_level(lambda level: tables.markers(level, _place(level, analysis)))
    yield from at_each_level(lambda level: tables.gene_sets(level, _place(level, analysis)))
    yield from at_each_level(lambda level: _survival(level, analysis, folder))
    yield from at_each_level(lambda level: tables.annotations(level, _place(level, analysis)))


def _standing(level: ClusterFindings, analysis: ClusterFindings) -> Iterator[Block]:
    """What a reader must know about a level that was not chosen."""
    if level is analysis:
        return
    if analysis.found.is_doubted:
        text = (
            f"The test found no evidence of clusters. These {level.n_clusters} are only the best "
            "division of what may be one population, and no feature is named as a marker."
        )
    else:
        text = (
            f"This is the level of {level.n_clusters} clusters. The verdict above and the checks below "
            f"are about the chosen level of {analysis.n_clusters}, and do not show that each of these "
            "is real."
        )
    if analysis.stability and (agreement := analysis.stability.levels.get(level.n_clusters)):
        text += f" Refits agree on it with a mean adjusted Rand index of {agreement:.2f}."
    yield Bullets([text], True)


def _survival(level: ClusterFindings, analysis: ClusterFindings, folder: Path) -> Iterator[Block]:
    if level.survival is None:
        return
    outcomes = level.survival.by_cluster(level.found.labels, counted_rows(level.found))
    name = "survival" if level is analysis else f"survival_k{level.n_clusters}"
    path = _path(analysis, folder, name)
    yield from _figure("Survival", path, survival(outcomes, level.survival.columns, path))
    yield from tables.survival(level, outcomes)


def _checks(analysis: ClusterFindings, folder: Path) -> Iterator[Block]:
    def figure(
        title: str, draw: Callable[[ClusterFindings, Path], Drawn | None]
    ) -> Iterator[Block]:
        path = _path(analysis, folder, draw.__name__)
        return _figure(title, path, draw(analysis, path))

    yield from figure("Quality of the samples", quality)
    yield from _signature(analysis)
    yield from figure("Consensus matrix", consensus)
    yield from figure("How the levels nest", nesting)
    yield from _levels(analysis)
    for title, draw in FIGURES.items():
        path = _path(analysis, folder, draw.__name__)
        caption = draw(analysis.found, analysis.feature_names, path)
        yield from _figure(title, path, Drawn(caption) if caption else None)


def _path(analysis: ClusterFindings, folder: Path, name: str) -> Path:
    return folder / "figures" / f"{name}.{analysis.figures}"


def _place(level: ClusterFindings, analysis: ClusterFindings) -> str:
    """Where the level's files are, to put before their names."""
    return "" if level is analysis else f"levels/k{level.n_clusters}/"


def _figure(title: str, path: Path, drawn: Drawn | None) -> Iterator[Block]:
    if drawn is not None:
        yield from (Heading(title), Picture(path, title, drawn.spots), Paragraph(drawn.caption))


def _signature(analysis: ClusterFindings) -> Iterator[Block]:
    if analysis.shortlist is None or analysis.found.is_doubted:
        return
    rows = [
        [
            analysis.feature_names[j],
            "not measured" if np.isnan(share) else f"{share:.0%}",
            *_typical(analysis, j),
        ]
        for j, share in zip(analysis.shortlist.features, analysis.shortlist.accuracies)
    ]
    means = (f"mean in {k + 1}" for k in range(analysis.n_clusters))
    yield from (Heading("Short signature"), Grid(["feature", "accuracy so far", *means], rows))
    yield Paragraph(
        f"These are the fewest features that come within {100 * TOLERANCE:.0f} points of the best list in "
        "cross-validation. To measure accuracy, the clusters and the list are found again without some "
        "samples; it is how often the list puts those where all the features would, averaged over the "
        "clusters. It does not show that the clusters are real, and other lists may do as well."
    )


def _typical(analysis: ClusterFindings, feature: int) -> list[str]:
    """Each cluster's mean, or for a category, whose codes have none, the share of its marked level."""
    found = analysis.found
    table = analysis.table
    levels = analysis.marked_levels
    if np.isnan(levels[0, feature]):
        return _alike(found.profiles.means[:, feature].tolist())
    shares = (
        level_shares(found, table, levels, k, np.array([feature]))[0, 0] for k in range(len(levels))
    )
    return [
        "" if np.isnan(share) else f"{share:.0%} are {level_name(table, feature, level)}"
        for share, level in zip(shares, levels[:, feature])
    ]


def _alike(numbers: list[float]) -> list[str]:
    """Format numbers to the decimals that give the largest three digits."""
    decimals = max(2 - int(np.floor(np.log10(max(map(abs, numbers)) or 1))), 0)
    return [f"{number:z.{decimals}f}" for number in numbers]


def _levels(analysis: ClusterFindings) -> Iterator[Block]:
    levels = analysis.found.levels
    firmness = analysis.stability.levels if analysis.stability else {}
    if len(levels) > 1:
        rows = [
            [
                str(count),
                listing(np.bincount(labels), most=15),
                f"{firmness[count]:.2f}" if count in firmness else "",
            ]
            for count, labels in levels.items()
        ]
        yield Grid(["clusters", "sizes", "agreement of refits"], rows, 2)
        text = ""
        if analysis.found.is_doubted:
            text += (
                "The test found no evidence of clusters, so these are only the best divisions of "
                "what may be one population. "
            )
        if firmness:
            text += "Agreement is the mean adjusted Rand index. "
        text += "levels.csv has each level's labels, and the folder levels/ has its markers."
        yield Paragraph(text)
