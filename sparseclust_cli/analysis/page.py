"""The report on one clustering."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sparseclust_cli.analysis.clustering import Clustering
from sparseclust_cli.analysis.figures import FIGURES
from sparseclust_cli.analysis.stability import SHARE, Stability
from sparseclust_cli.common.errors import count, listing
from sparseclust_cli.data.reading.table import Table
from sparseclust_cli.numerics.matching import contingency, count_mismatches, rand_indices
from sparseclust_cli.rendering.document import (
    Block,
    Bullets,
    Command,
    Grid,
    Heading,
    Paragraph,
    Picture,
)

_TOP_FEATURES, _TOP_MARKERS, _MAX_CLASSES = 20, 4, 30


@dataclass(frozen=True)
class Analysis:
    title: str
    command: str
    table: Table
    found: Clustering
    stability: Stability | None

    def sentences(self) -> list[str]:
        """The finding."""
        return [*self._clusters(), *self._firmness(), *self._agreement()]

    def page(self, folder: Path) -> list[Block]:
        """The report's blocks. Its figures are drawn on the way."""
        clustered = self.found.n_clusters > 1
        return [
            Heading(self.title, 1),
            Bullets(self.sentences()),
            *(self._cluster_table() if clustered else ()),
            *(self._feature_table() if clustered else ()),
            *self._figures(folder),
            *self._truth_table(),
            Heading("What was read"),
            Bullets([what_was_read(self.table), *self.table.notes]),
            Heading("Rerun"),
            Command(self.command),
        ]

    def _clusters(self) -> Iterator[str]:
        found = self.found
        if found.n_clusters == 1:
            yield "No clusters: the samples are best described as one group."
            return
        sizes = listing((f"{size:,}" for size in np.bincount(found.labels)), most=12)
        yield f"Found {found.n_clusters} clusters. Their sizes are {sizes}."
        if found.tuning and found.tuning.parameter == "clusters":
            edge = found.tuning.chosen == found.tuning.values[-1]
            yield (
                f"The {found.tuning.criterion} chose that number"
                + (", the largest that was tried; a wider range may give more." if edge else ".")
            )
        if found.selects:
            yield f"{found.support.sum():,} of {count(len(found.support), 'feature')} are selected."
        if getattr(found.fitted, "evidence_", 1) <= 0:
            yield "The evidence is weak: one group would describe these data about as well."
        if not getattr(found.fitted, "converged_", True):
            yield "The fit stopped at its limit of iterations, before it had settled."

    def _firmness(self) -> Iterator[str]:
        if (stability := self.stability) is None:
            return
        mean, least = stability.agreement.mean(), stability.agreement.min()
        word = "stable" if mean >= 0.8 else "fairly stable" if mean >= 0.6 else "unstable"
        yield (
            f"The clusters are {word}: {count(len(stability.agreement), 'refit')} on {SHARE:.0%} of the "
            f"samples agree with a mean adjusted Rand index of {mean:.2f} (least {least:.2f})."
            + f" Another {stability.n_failed} could not be fitted."
            * bool(stability.n_failed)
        )
        if self.found.selects and self.found.support.any():
            firm = (stability.selection[self.found.support] >= 0.8).sum()
            yield f"{firm:,} of the selected features are selected again in at least 80% of the refits."

    def _known(self) -> tuple[np.ndarray, np.ndarray]:
        truth = self.table.truth if self.table.truth is not None else np.full(len(self.table.X), "")
        return truth[truth != ""], self.found.labels[truth != ""]

    def _agreement(self) -> Iterator[str]:
        truth, labels = self._known()
        if len(truth) > 1:
            rand, adjusted = rand_indices(truth, labels)
            errors = count_mismatches(truth, labels)
            yield (
                f"Agreement with the truth: adjusted Rand index {adjusted:.3f}, Rand index {rand:.3f}, "
                f"error rate {errors / len(truth):.3f} ({errors:,} of {len(truth):,} samples)."
            )

    def _cluster_table(self) -> Iterator[Block]:
        found, names = self.found, np.array(self.table.features, dtype=object)
        rows = []
        for k, size in enumerate(np.bincount(found.labels)):
            means = np.where(found.support, found.means[k], 0)
            high, low = (
                [
                    j
                    for j in np.argsort(-sign * means, kind="stable")[:_TOP_MARKERS]
                    if sign * means[j] > 0.3
                ]
                for sign in (1, -1)
            )
            overlap = f"{self.stability.recovery[k]:.2f}" if self.stability else ""
            rows.append(
                [str(k + 1), ", ".join(names[high]), ", ".join(names[low]), f"{size:,}", overlap]
            )
        yield Heading("Clusters")
        yield Grid(["cluster", "high in", "low in", "samples", "stability"], rows, 3)
        if self.stability:
            yield Paragraph(
                "Stability is a cluster's mean Jaccard overlap with its nearest one in a refit."
            )

    def _feature_table(self) -> Iterator[Block]:
        found = self.found
        refits = self.stability.selection if self.stability and found.selects else None
        rows = [
            [
                self.table.features[j],
                f"{found.scores[j]:.3f}",
                f"{found.explained[j]:.0%}",
                *([f"{refits[j]:.0%}"] if refits is not None else []),
                *(f"{mean:+.2f}" for mean in found.means[:, j]),
            ]
            for j in found.ranking[: min(_TOP_FEATURES, found.support.sum() or _TOP_FEATURES)]
        ]
        header = [
            "feature",
            "score",
            "variance explained",
            *["selected in refits"] * (refits is not None),
        ]
        yield Heading("Top features")
        yield Grid([*header, *(f"cluster {k + 1}" for k in range(found.n_clusters))], rows)
        yield Paragraph(
            "The last columns are cluster means, in standard deviations from the overall mean. The "
            "clusters were formed from these same features, so the differences are no test of anything."
        )

    def _figures(self, folder: Path) -> Iterator[Block]:
        for title, draw in FIGURES.items():
            path = folder / "figures" / f"{draw.__name__}.png"
            if caption := draw(self.found, self.table.features, path):
                yield from (Heading(title), Picture(path, title), Paragraph(caption))
            else:
                path.unlink(missing_ok=True)  # An earlier fit may have drawn it.

    def _truth_table(self) -> Iterator[Block]:
        truth, labels = self._known()
        classes = np.unique(truth)
        if 0 < len(classes) <= _MAX_CLASSES:
            rows = [
                [str(name), *map(str, row)]
                for name, row in zip(classes, contingency(truth, labels))
            ]
            yield Heading("Against the truth")
            yield Grid(["true class", *(f"cluster {k + 1}" for k in np.unique(labels))], rows)


def what_was_read(table: Table) -> str:
    return (
        f"Read {count(len(table.samples), 'sample')} and {count(len(table.features), 'feature')}."
    )
