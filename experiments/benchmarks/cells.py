"""Simulated single cells, written as an h5ad file.

python -m experiments.benchmarks.cells 20000 cells.h5ad
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import sparse

#: Eight types, from common to rare.
SHARES = np.array([0.32, 0.22, 0.16, 0.12, 0.09, 0.05, 0.03, 0.01])
N_GENES = 8000
N_MARKERS = 200


def write_cells(n_cells: int, path: Path, seed: int = 0) -> None:
    """Gamma-Poisson counts of unequal depth, about 13% of them above zero.

    Each type raises its own random 200 genes about threefold.
    """
    import anndata

    rng = np.random.default_rng(seed)
    rates = np.tile(rng.normal(-2.65, 1.3, N_GENES), (len(SHARES), 1))
    for row in rates:
        row[rng.choice(N_GENES, N_MARKERS, replace=False)] += rng.normal(1.1, 0.3, N_MARKERS)
    types = rng.choice(len(SHARES), n_cells, p=SHARES)
    parts = []
    for some in np.array_split(types, max(n_cells // 1000, 1)):
        means = np.exp(rates)[some] * rng.lognormal(0, 0.4, (len(some), 1))
        counts = rng.poisson(means * rng.standard_gamma(2, means.shape, np.float32) / 2)
        parts.append(sparse.csr_matrix(counts.astype(np.float32)))
    obs = pd.DataFrame({"type": pd.Categorical(types.astype(str))}).rename("cell{}".format)
    var = pd.DataFrame(index=[f"gene{j}" for j in range(N_GENES)])
    anndata.AnnData(sparse.vstack(parts), obs, var).write_h5ad(path)


if __name__ == "__main__":
    write_cells(int(sys.argv[1]), Path(sys.argv[2]))
