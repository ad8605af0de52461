"""One small table of counts, written as each format's producer writes it."""

import gzip
import json

import numpy as np
import pandas as pd
from scipy import sparse

COUNTS = np.random.default_rng(0).poisson(40, (6, 9)) * (np.arange(54).reshape(6, 9) % 4 > 0)
SAMPLES, GENES = [f"wt{i}" for i in range(6)], [f"Abc{j}" for j in range(9)]
IDS, KINDS = [f"ENSG{j}" for j in range(9)], list("aaabbb")
BY_GENE = pd.DataFrame(COUNTS.T, GENES, SAMPLES)
LONG = BY_GENE.rename_axis(index="gene", columns="cell").T.stack().rename("count").reset_index()


def tabs(frame, corner="", **options):
    return frame.to_csv(sep="\t", index_label=corner, **options)


def described(**columns):
    return pd.DataFrame(columns, GENES).join(BY_GENE)


def write(path, text):
    path.parent.mkdir(exist_ok=True, parents=True)
    path.write_bytes(gzip.compress(text.encode()) if path.suffix == ".gz" else text.encode())
    return path


def assert_counts(table, samples=SAMPLES, features=GENES):
    np.testing.assert_array_equal(
        table.X.toarray() if sparse.issparse(table.X) else table.X, COUNTS
    )
    assert samples is None or table.samples == samples
    assert features is None or table.features == features


TOTALS = pd.DataFrame(900, ["__no_feature", "__ambiguous"], SAMPLES)
GEO = (
    '!Series_title\t"A, b"\n!Sample_characteristics_ch1\t'
    + "\t".join(f'"kind: {kind}"' for kind in KINDS)
    + f"\n!series_matrix_table_begin\n{tabs(BY_GENE, 'ID_REF', quoting=2)}!series_matrix_table_end\n"
)
GCT_HEADER, GCT_BODY = tabs(described(symbol="x", locus=range(9)), "id").split("\n", 1)
TEXTS = {
    "featureCounts": '# Program:featureCounts v2; Command:"featureCounts" "-a"\n'
    + tabs(
        described(Chr="1;1", Start=range(9), End=99, Strand="+;+", Length=range(70, 79)).rename(
            columns={name: f"/run/{name}/Aligned.out.bam" for name in SAMPLES}
        ),
        "Geneid",
    ),
    "HTSeq counts": tabs(pd.concat([BY_GENE, TOTALS])),
    "GEO series matrix": GEO,
    "GCT 1.2": "#1.2\n9\t6\n" + tabs(described(Description=range(9)), "Name"),
    "GCT 1.3": f"#1.3\n9\t6\t2\t1\n{GCT_HEADER}\n"
    + "\t".join(["kind", "na", "na", *KINDS])
    + f"\n{GCT_BODY}",
    "cBioPortal": tabs(described(Entrez_Gene_Id=[7, 1, 9, 4, 3, 88, 2, 5, 6]), "Hugo_Symbol"),
    "OTU table": "# Constructed from biom file\n"
    + tabs(BY_GENE.assign(taxonomy="k__B; p__F; c__C"), "#OTU ID"),
    "long table": LONG[["count", "gene", "cell"]].to_csv(index=False),
}


def families(*patterns):
    """The counts under the first pattern of headings, and other numbers under the rest."""
    parts = [(BY_GENE + 7 * k).rename(columns=pattern.format) for k, pattern in enumerate(patterns)]
    return pd.concat(parts[::-1], axis=1)


SPECIES = [f"s__{gene}" for gene in GENES]
CLADES = pd.concat(
    [
        pd.DataFrame(100, ["UNKNOWN", "k__B", "k__B|g__G"], SAMPLES),
        BY_GENE.set_axis([f"k__B|g__G|{name}" for name in SPECIES]),
        BY_GENE[:1].set_axis([f"k__B|g__G|{SPECIES[0]}|t__SGB1"]),
    ]
)
PEDIGREE = pd.DataFrame({"FID": "F1", "IID": SAMPLES, "PAT": 0, "MAT": 0, "SEX": [1, 2, 0] * 2})
LANES = [
    ("File Name", [f"{name}.RCC" for name in SAMPLES]),
    ("Comments", [""] * 6),
    ("kind", KINDS),
]
ORANGE = BY_GENE.T.rename_axis("who").assign(kind=KINDS, weight=2.5).reset_index()
TEXTS |= {
    "merged counts": tabs(described(gene_name=[gene.upper() for gene in GENES]), "gene_id"),
    "NanoString": "".join(f"{label},,,{','.join(cells)}\n" for label, cells in LANES)
    + "".join(f"Endogenous,{g},NM_1,{','.join(map(str, row))}\n" for g, row in BY_GENE.iterrows())
    + "Positive,POS_A,ERCC_1,9,8,7,6,5,4\n",
    "PLINK": PEDIGREE.assign(PHENOTYPE=-9).join(BY_GENE.T, on="IID").to_csv(sep=" ", index=False),
    "Orange": "\t".join(ORANGE.columns)
    + "\nstring\t"
    + "c\t" * 9
    + "a b\tc\nmeta"
    + "\t" * 10
    + "class\tignore\n"
    + tabs(ORANGE, index=False, header=False),
    "BIOM": json.dumps(
        {
            "format": "Biological Observation Matrix 1.0.0",
            "matrix_type": "sparse",
            "rows": [{"id": gene, "metadata": {"taxonomy": ["k__B", "p__F"]}} for gene in GENES],
            "columns": [{"id": s, "metadata": {"kind": kind}} for s, kind in zip(SAMPLES, KINDS)],
            "data": [[j, i, int(COUNTS[i, j])] for i, j in np.argwhere(COUNTS).tolist()],
        }
    ),
}
#: Those that keep their samples in rows.
UPRIGHT = ("PLINK", "Orange")
METAPHLAN = "#mpa_v30\n" + tabs(
    CLADES.assign(NCBI_tax_id="2|1").iloc[:, [6, *range(6)]], "clade_name"
)
#: In these a zero or a gap stands for too little to measure.
PROTEOMICS = {
    "DIA-NN": tabs(
        pd.DataFrame({"Genes": IDS, "N.Sequences": range(3, 12)}, GENES).join(
            families(r"D:\runs\{}.raw").replace(0, np.nan)
        ),
        "Protein.Group",
    ),
    "FragPipe": tabs(
        pd.DataFrame({"Protein ID": GENES, "Gene": IDS, "Combined Spectral Count": 5}, GENES)
        .join(
            families(
                "{} MaxLFQ Intensity", "{} Intensity", "{} Unique Intensity", "{} Spectral Count"
            )
        )
        .rename("sp|{}|X_HUMAN".format),
        "Protein",
    ),
    "MaxQuant protein groups": tabs(
        pd.DataFrame({"Gene names": IDS}, GENES).join(families("LFQ intensity {}", "iBAQ {}")),
        "Protein IDs",
    ),
}
