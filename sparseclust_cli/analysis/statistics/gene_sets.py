"""Which sets of genes are raised in each cluster.

There are no p-values here. The same genes made the clusters, and the genes of a set are correlated,
so a test that draws genes independently would call sets significant in noise.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.stats import rankdata

from sparseclust_cli.common.errors import InputError, count, listing
from sparseclust_cli.common.spelling import option
from sparseclust_cli.io.decoding import decode
from sparseclust_cli.io.table import Table
from sparseclust_cli.io.unpacking import read_bytes
from sparseclust_cli.numerics.arrays import Floats

#: A GMT file, or from Python each set's genes by the set's name.
GeneSetSource = str | Path | Mapping[str, Iterable[str]]
#: The mean of fewer genes says more about one of them than about the set.
FEWEST_GENES = 5
#: So many genes are named for each set, and so many sets are listed for each cluster.
_LEADING = 5
MOST_SETS = 200
COLUMNS = ("cluster", "gene_set", "effect", "auc", "n_matched", "n_genes", "leading_genes")


def read_gene_sets(source: GeneSetSource) -> dict[str, list[str]]:
    """Each set's genes. A line of a GMT file has a name, a description and then the genes."""
    if isinstance(source, Mapping):
        return {str(name): list(map(str, genes)) for name, genes in source.items()}
    try:
        return _parse(decode(read_bytes(Path(source)), remedy="save it as UTF-8")[0])
    except InputError as error:
        raise InputError(f"{option('gene_sets', str(source))}: {error}") from None


def _parse(text: str) -> dict[str, list[str]]:
    sets: dict[str, list[str]] = {}
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.startswith("#"):
            continue
        name, *cells = (cell.strip() for cell in line.split("\t"))
        if not (name and cells):
            raise InputError(
                f"line {number} is not in the GMT format: a name, a description and then the genes, "
                "with tabs between them"
            )
        # Enrichr follows a gene with a comma and a weight.
        genes = [cell.partition(",")[0] for cell in cells[1:] if cell]
        if sets.setdefault(name, genes) != genes:
            raise InputError(f"line {number} gives other genes to the set '{name}' than before")
    if not any(sets.values()):
        raise InputError("it lists no genes; in the GMT format they start in the third column")
    return sets


@dataclass(frozen=True)
class GeneSets:
    """The sets that can be ranked, over the G genes that the table measures."""

    names: list[str]
    #: How many genes (S,) each set lists, and which of them (S, G) were measured.
    sizes: np.ndarray
    members: sparse.csr_array
    genes: list[str]
    #: Takes the mean (G, p) of each gene's features, so that a gene with many probes counts once.
    averaging: sparse.csr_array
    #: How much matched, as sentences.
    note: str

    @classmethod
    def of(cls, sets: dict[str, list[str]], table: Table) -> "GeneSets":
        listed = {name: dict.fromkeys(map(_spelled, genes)) for name, genes in sets.items()}
        wanted = {gene for genes in listed.values() for gene in genes}
        labels = max(
            (table.symbols or table.features, table.features),
            key=lambda names: len(wanted.intersection(map(_spelled, names))),
        )
        gaps = np.zeros(len(labels)) if table.filled is None else table.filled.sum(axis=0)
        columns = np.flatnonzero(gaps <= len(table.samples) / 2)
        owners, keys = pd.factorize(np.array([_spelled(labels[j]) for j in columns], dtype=object))
        place = {key: index for index, key in enumerate(keys)}
        found = {name: [place[g] for g in genes if g in place] for name, genes in listed.items()}
        # A set needs other genes to be compared with.
        kept = {name: at for name, at in found.items() if FEWEST_GENES <= len(at) < len(keys)}
        matched = f"{len(wanted & place.keys()):,} of the {count(len(wanted), 'gene')} in the sets"
        if not kept:
            raise InputError(
                f"{option('gene_sets')}: the table has {matched}, and no set has {FEWEST_GENES} of them with "
                f"others to compare. The sets list {listing((g for s in sets.values() for g in s), 3)}, "
                f"and the features are {listing(labels, 3)}; {option('features')} can give them symbols"
            )
        note = (
            f"Gene sets: {matched} matched the {len(keys):,} that were measured, and {len(kept):,} of "
            f"the {count(len(sets), 'set')} have the {FEWEST_GENES} or more that it takes to be ranked."
        )
        bounds = np.cumsum([0, *map(len, kept.values())])
        places = np.concatenate([*kept.values()])
        weights = 1 / np.bincount(owners)[owners]
        return cls(
            names=list(kept),
            sizes=np.array([len(listed[name]) for name in kept]),
            members=sparse.csr_array(
                (np.ones(len(places)), places, bounds), (len(kept), len(keys))
            ),
            genes=[labels[j] for j in columns[np.unique(owners, return_index=True)[1]]],
            averaging=sparse.csr_array((weights, (owners, columns)), (len(keys), len(labels))),
            note=note,
        )

    def rank(self, effects: Floats) -> pd.DataFrame:
        """From each cluster's standardised effects (K, p), the rows of enrichment.csv."""
        inside = np.diff(self.members.indptr)
        outside = len(self.genes) - inside
        frames = []
        for k, by_gene in enumerate((self.averaging @ effects.T).T, 1):
            sums = self.members @ by_gene
            excess = sums / inside - (by_gene.sum() - sums) / outside
            auc = (self.members @ rankdata(by_gene) / inside - (inside + 1) / 2) / outside
            best = np.argsort(-excess, kind="stable")[:MOST_SETS]
            columns = {
                "cluster": k,
                "gene_set": [self.names[s] for s in best],
                "effect": excess[best],
                "auc": auc[best],
                "n_matched": inside[best],
                "n_genes": self.sizes[best],
                "leading_genes": [self._leading(s, by_gene, np.sign(excess[s])) for s in best],
            }
            frames.append(pd.DataFrame(columns))
        return pd.concat(frames, ignore_index=True)

    def _leading(self, index: int, effects: Floats, sign: float) -> str:
        genes = self.members.indices[slice(*self.members.indptr[index : index + 2])]
        best = genes[np.argsort(-sign * effects[genes], kind="stable")[:_LEADING]]
        return " ".join(self.genes[g] for g in best if sign * effects[g] > 0)


def _spelled(gene: str) -> str:
    """A gene's name in lower case, and without the version of an Ensembl identifier."""
    return re.sub(r"^(ens[a-z]*\d+)\.\d+$", r"\1", gene.casefold())
