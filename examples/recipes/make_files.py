"""Write small simulated files for the commands in docs/recipes.md, in the current folder."""

from pathlib import Path

import anndata
import numpy as np
import pandas as pd
from scipy import sparse

rng = np.random.default_rng(0)
GENES = [f"GENE{j}" for j in range(300)]
LEVELS = rng.normal(3, 1.5, 300)
PLATE_SHIFTS = rng.normal(0, 0.5, 300)


def log_means(kinds):
    """Kind k has its own 25 genes raised."""
    return LEVELS + 1.8 * (np.arange(300) // 25 == kinds[:, None])


def bulk(prefix, n_samples):
    names = [f"{prefix}s{i}" for i in range(n_samples)]
    plates = np.arange(n_samples) % 2
    means = np.exp(log_means(np.arange(n_samples) % 3) + np.outer(plates, PLATE_SHIFTS))
    counts = pd.DataFrame(rng.negative_binomial(10, 10 / (10 + means)), names, GENES)
    counts.T.to_csv(f"{prefix}counts.tsv", sep="\t", index_label="gene_id")
    sheet = {"plate": np.array(["A", "B"])[plates], "age": rng.integers(30, 80, n_samples)}
    sheet["sex"] = rng.choice(["female", "male"], n_samples)
    pd.DataFrame(sheet, names).to_csv(f"{prefix}sheet.csv", index_label="sample")


def cells():
    counts = rng.poisson(np.exp(log_means(np.arange(180) % 3) - 4)).astype(np.float32)
    obs = pd.DataFrame(index=[f"cell{i}" for i in range(180)])
    var = pd.DataFrame(index=GENES)
    anndata.AnnData(sparse.csr_matrix(counts), obs, var).write_h5ad("cells.h5ad")
    sets = ("\t".join([f"SET_{k}", "", *GENES[25 * k : 25 * k + 25]]) for k in range(8))
    Path("sets.gmt").write_text("\n".join(sets) + "\n")


def proteins():
    logs = log_means(np.arange(12) % 2) + rng.normal(0, 0.3, (12, 300))
    values = np.where(logs > 1, np.exp(logs + 12), 0).round()
    columns = [f"LFQ intensity s{i}" for i in range(12)]
    table = pd.DataFrame(values.T, [f"P{10000 + j}" for j in range(300)], columns)
    table.to_csv("proteinGroups.txt", sep="\t", index_label="Protein IDs")


def patients(n=160):
    ill = np.arange(n) % 2
    table = pd.DataFrame({"age": rng.normal(50 + 22 * ill, 7), "crp": rng.lognormal(2 * ill, 0.5)})
    table["sex"] = rng.choice(["female", "male"], n)
    table["smoker"] = np.where(rng.random(n) < 0.2 + 0.6 * ill, "yes", "no")
    table["months"] = rng.exponential(60 - 35 * ill)
    table["died"] = 1 * (rng.random(n) < 0.7)
    table.round(1).to_csv("patients.csv", index=False)


bulk("", 36)
bulk("new_", 12)
cells()
proteins()
patients()
