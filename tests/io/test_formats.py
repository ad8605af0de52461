"""Each format, written as its producer writes it, gives back the counts that went in."""

import csv
import gzip
import io
import zipfile

import anndata
import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
from scipy import sparse

from sparseclust_cli import InputError, read_table
from sparseclust_cli.analysis.reading import input_files
from sparseclust_cli.io.table import table_from
from tests.io.specimens import (
    BY_GENE,
    COUNTS,
    GENES,
    IDS,
    KINDS,
    LONG,
    METAPHLAN,
    PROTEOMICS,
    SAMPLES,
    SPECIES,
    TEXTS,
    TOTALS,
    UPRIGHT,
    assert_counts,
    described,
    tabs,
    write,
)


@pytest.mark.parametrize("suffix", ["txt", "gz"])
@pytest.mark.parametrize("format", TEXTS)
def test_text_formats_need_no_flag(tmp_path, format, suffix):
    path = write(tmp_path / f"data.{suffix}", TEXTS[format])
    assert_counts(table := read_table(path))
    assert (table.format, table.warnings) == (format, [])
    assert_counts(read_table(path, transpose=format not in UPRIGHT))


@pytest.mark.parametrize("format", ["GEO series matrix", "GCT 1.3", "NanoString", "Orange", "BIOM"])
def test_a_format_brings_its_own_sample_sheet(tmp_path, format):
    assert read_table(write(tmp_path / "a", TEXTS[format]), truth="kind").truth.tolist() == KINDS


@pytest.mark.parametrize("labels", ["0 0 0 1 1 1", "a a a b b b"])
def test_cls(tmp_path, labels):
    write(tmp_path / "a.cls", f"6 2 1\n# a b\n{labels}\n")
    table = read_table(write(tmp_path / "a.gct", TEXTS["GCT 1.2"]), truth="a.cls")
    assert table.truth.tolist() == KINDS


def test_long_tables_with_absent_and_repeated_pairs():
    table = table_from(LONG[LONG["count"] > 0].reset_index(drop=True))
    np.testing.assert_array_equal(table.X[:, np.argsort(table.features)], COUNTS)
    with pytest.raises(InputError, match="is missing"):
        table_from(LONG.iloc[:-1])
    again = pd.concat([LONG, LONG.iloc[[1]].assign(count=5)], ignore_index=True)
    with pytest.raises(InputError, match="repeats='sum'"):
        table_from(again)
    assert table_from(again, repeats="sum").X[0, 1] == COUNTS[0, 1] + 5


def test_two_factors_and_a_measurement_are_not_long():
    frame = pd.DataFrame(
        {"species": list("abc") * 20, "sex": list("mf") * 30, "mass": np.arange(60) / 7}
    )
    assert table_from(frame).X.shape == (60, 1)


def test_folder_of_htseq_files(tmp_path):
    for name in SAMPLES:
        rows = pd.concat([BY_GENE, TOTALS])[name]
        write(
            tmp_path / f"{name}.htseq.txt.gz",
            tabs(rows[::-1] if name == "wt3" else rows, header=False),
        )
    write(
        tmp_path / "ages.csv", "sample,age\n" + "".join(f"{s},{i}\n" for i, s in enumerate(SAMPLES))
    )
    assert_counts(read_table(tmp_path))
    assert read_table(tmp_path, samples="ages.csv").annotations["age"].tolist() == list(range(6))
    write(tmp_path / "wt5.htseq.txt.gz", tabs(BY_GENE["wt5"][:7], header=False))
    with pytest.raises(InputError, match=r"wt5.*cut short"):
        read_table(tmp_path)


def test_star_counts_follow_the_strand(tmp_path):
    top = "".join(
        f"N_{kind}\t5\t5\t5\n" for kind in ("unmapped", "multimapping", "noFeature", "ambiguous")
    )
    for name in SAMPLES:
        three = pd.DataFrame({"both": BY_GENE[name] + 1, "forward": 1, "reverse": BY_GENE[name]})
        file = write(tmp_path / f"{name}ReadsPerGene.out.tab", top + tabs(three, header=False))
    assert_counts(read_table(tmp_path))
    np.testing.assert_array_equal(read_table(tmp_path, layer="unstranded").X, COUNTS + 1)
    with pytest.raises(InputError, match="one sample"):
        read_table(file)


def test_maxquant(tmp_path):
    frame = pd.concat(
        [BY_GENE.add_prefix("LFQ intensity "), 2 * BY_GENE.add_prefix("iBAQ ")], axis=1
    )
    frame = frame.assign(
        **{
            "iBAQ peptides": 3,
            "Reverse": ["+"] + [""] * 8,
            "Potential contaminant": [""] * 8 + ["+"],
        }
    )
    path = write(tmp_path / "proteinGroups.txt", tabs(frame, "Protein IDs"))
    table, kept = read_table(path), COUNTS[:, 1:8]
    assert (table.samples, table.features) == (SAMPLES, GENES[1:8])
    halves = np.where(kept > 0, kept, np.inf).min(axis=0) / 2
    np.testing.assert_array_equal(table.X, np.where(kept > 0, kept, halves))
    np.testing.assert_array_equal(read_table(path, layer="ibaq").X, 2 * table.X)
    with pytest.raises(InputError, match=r"is missing.*missing='lowest'"):
        read_table(path, missing="refuse")


WITH_ANTIBODY = sparse.csc_array(np.vstack([COUNTS.T, np.arange(6) + 500]))
TYPES = ["Gene Expression"] * 9 + ["Antibody Capture"]


@pytest.mark.parametrize(("prefix", "suffix"), [("", ""), ("", ".gz"), ("GSM1_wt_", ".gz")])
def test_10x_folder(tmp_path, prefix, suffix):
    scipy.io.mmwrite(text := io.BytesIO(), WITH_ANTIBODY)
    matrix = write(tmp_path / f"{prefix}matrix.mtx{suffix}", text.getvalue().decode())
    assert read_table(matrix).X.shape == (6, 10)
    write(tmp_path / f"{prefix}barcodes.tsv{suffix}", "\n".join(SAMPLES))
    rows = zip([*IDS, "CD3"], [*GENES, "CD3"], TYPES)
    write(tmp_path / f"{prefix}features.tsv{suffix}", "\n".join(map("\t".join, rows)))
    assert_counts(read_table(matrix))
    assert_counts(table := read_table(tmp_path, sparse=True))
    assert isinstance(table.X, sparse.csr_array)
    assert read_table(tmp_path, feature_type="antibody").features == ["CD3"]


@pytest.mark.parametrize("version", [2, 3])
def test_10x_hdf5(tmp_path, version):
    stored = WITH_ANTIBODY if version == 3 else sparse.csc_array(COUNTS.T)
    names = {
        2: {"genes": IDS, "gene_names": GENES},
        3: {
            "features/id": [*IDS, "c"],
            "features/name": [*GENES, "c"],
            "features/feature_type": TYPES,
        },
    }
    with h5py.File(tmp_path / "a.h5", "w") as file:
        group = file.create_group("matrix" if version == 3 else "GRCh38")
        for key in ("data", "indices", "indptr", "shape"):
            group[key] = np.array(getattr(stored, key), np.int64)
        for key, words in (names[version] | {"barcodes": SAMPLES}).items():
            group[key] = np.array(words, "S")
    assert_counts(read_table(tmp_path / "a.h5"))
    (tmp_path / "raw_feature_bc_matrix").mkdir()
    scipy.io.mmwrite(tmp_path / "raw_feature_bc_matrix" / "matrix.mtx", WITH_ANTIBODY)
    (tmp_path / "a.h5").rename(tmp_path / "filtered_feature_bc_matrix.h5")
    assert_counts(read_table(tmp_path))


@pytest.mark.parametrize("storage", [np.array, sparse.csr_matrix, sparse.csc_matrix])
def test_anndata(tmp_path, storage):
    values = np.column_stack([np.full(6, 3), COUNTS, np.zeros(6)]).astype(np.float32)
    obs = pd.DataFrame(
        {"kind": pd.Categorical(KINDS), "age": pd.array([1, None, 3, 4, 5, 6])}, SAMPLES
    )
    data = anndata.AnnData(storage(values), obs, pd.DataFrame(index=["flat", *GENES, "off"]))
    data.raw = data.copy()
    data.layers["counts"], data.X = storage(values), storage(2 * values)
    data.write_h5ad(path := tmp_path / "a.h5ad")
    (tmp_path / "a.gz").write_bytes(gzip.compress(path.read_bytes()))
    for read, source in ((read_table, path), (read_table, tmp_path / "a.gz"), (table_from, data)):
        np.testing.assert_array_equal(read(source).X, 2 * COUNTS)
        for layer in ("counts", "raw"):
            assert_counts(table := read(source, layer=layer, truth="kind", sparse=True))
        assert sparse.issparse(table.X) == (storage is not np.array)
        assert (table.truth.tolist(), table.constant) == (KINDS, {"flat": 3, "off": 0})
        np.testing.assert_array_equal(table.annotations["age"], [1, np.nan, 3, 4, 5, 6])
    np.testing.assert_array_equal(sparse.csr_array(data.layers["counts"]).toarray(), values)


def test_old_h5ad(tmp_path):
    with h5py.File(tmp_path / "a.h5ad", "w") as file:
        file["X"], file["uns/kind_categories"] = COUNTS, np.array(["a", "b"], "S")
        file["obs"] = np.array(
            list(zip(SAMPLES, [0, 0, 0, 1, 1, -1])), [("index", "S5"), ("kind", "i1")]
        )
        file["var"] = np.array([(name,) for name in GENES], [("index", "S5")])
    assert_counts(table := read_table(tmp_path / "a.h5ad", truth="kind"))
    assert table.truth.tolist() == [*KINDS[:5], ""]


@pytest.mark.parametrize("stored", [COUNTS, COUNTS.T, sparse.csc_array(COUNTS * 1.0)])
def test_matlab(tmp_path, stored):
    variables = {"X": stored, "Y": np.repeat([1.0, 2.0], 3), "genes": np.array(GENES, object)}
    scipy.io.savemat(tmp_path / "a.mat", variables)
    assert_counts(table := read_table(tmp_path / "a.mat", truth="Y"), None)
    assert table.truth.tolist() == list("111222")


def test_matlab_7_3(tmp_path):
    with h5py.File(path := tmp_path / "a.mat", "w", userblock_size=512) as file:
        file["fea"], file["gnd"] = COUNTS.T, [[1, 1, 1, 2, 2, 2]]
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    assert_counts(table := read_table(path, truth="gnd"), None, None)
    assert table.truth.tolist() == list("111222")


@pytest.mark.parametrize("dense", [True, False])
def test_arff(tmp_path, dense):
    lines = [
        "% about",
        "@RELATION r",
        *(f"@attribute '{g}' real" for g in GENES),
        "@attribute y {0,1}",
        "@data",
    ]
    for row in np.column_stack([COUNTS, [0, 0, 0, 1, 1, 1]]):
        pairs = ", ".join(f"{j} {value}" for j, value in enumerate(row) if value)
        lines.append(",".join(map(str, row)) if dense else f"{{{pairs}}}")
    path = write(tmp_path / "a.arff", "\n".join(lines))
    assert_counts(read_table(path), None)
    assert read_table(path, truth="y").truth.tolist() == list("000111")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "%%MatrixMarket matrix coordinate real general\n9000000000 9000000000 1\n1 1 1\n",
            "cannot be right",
        ),
        ("%%MatrixMarket matrix coordinate real general\n9 9 9000000000\n1 1 1\n", "cut short"),
        (TEXTS["GCT 1.2"].replace("9\t6", "9000000000\t6", 1), "declares 9,000,000,000"),
        ("##fileformat=VCFv4.2\n", "VCF.*plink"),
        ("^SERIES = GSE1\n", "SOFT.*series matrix"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_table(write(tmp_path / "a", text))


@pytest.mark.parametrize(
    ("delimiter", "name"), [("\t", "c;{};9;+"), (",", "c;{};9"), (" ", "G|{}"), (";", "a,{},2")]
)
def test_delimiter_is_not_taken_from_names(tmp_path, delimiter, name):
    frame = BY_GENE.set_axis(names := [name.format(j) for j in range(9)]).rename_axis("gene")
    levels = frame.map(lambda count: "high" if count else "low")
    assert_counts(
        read_table(write(tmp_path / "a", frame.to_csv(sep=delimiter)), transpose=True),
        features=names,
    )
    if delimiter != " ":
        path = write(tmp_path / "a", levels.to_csv(sep=delimiter))
        assert read_table(path, transpose=True, categorical=True).samples == SAMPLES


def test_an_array_has_no_column_of_names(tmp_path):
    counts = np.random.default_rng(0).poisson(2, (20, 30))
    counts[:, 0] = np.random.default_rng(0).permutation(900)[:20]
    np.save(tmp_path / "a.npy", counts)
    np.testing.assert_array_equal(read_table(tmp_path / "a.npy").X, counts)


@pytest.mark.parametrize("storage", [np.array, sparse.csr_array])
def test_minus_infinity_is_the_lowest_value(storage):
    logged = storage([[-np.inf, 1], [8, -np.inf], [9, 3], [10, 5]])
    with pytest.raises(InputError, match="missing='lowest'") as refusal:
        table_from(logged, sparse=True)
    assert "impute" not in str(refusal.value)
    for rule in ("lowest", "impute"):
        filled = table_from(logged, missing=rule, sparse=True).X
        assert (filled[0, 0], filled[1, 1], logged[0, 0]) == (1, 1, -np.inf)


def test_repeated_genes_are_told_apart_in_any_order():
    frame = described(gene_id=IDS).set_axis(pd.Index(["A", "A", *GENES[2:]], name="gene"))
    for rows in (frame, frame[::-1]):
        table = table_from(rows, transpose=True, id_column="gene")
        np.testing.assert_array_equal(table.X[:, table.features.index("A (ENSG1)")], COUNTS[:, 1])


def test_one_new_sample_keeps_every_feature(tmp_path):
    table = read_table(write(tmp_path / "a", BY_GENE.T[:1].to_csv()), for_prediction=True)
    assert (table.X.tolist(), table.features) == ([COUNTS[0].tolist()], GENES)


def test_results_in_a_folder_of_counts_are_no_sample(tmp_path):
    for name in SAMPLES:
        write(tmp_path / f"{name}.txt", tabs(BY_GENE[name], header=False))
    write(tmp_path / "stability.csv", BY_GENE["wt0"].rename("share").to_csv(index_label="feature"))
    assert_counts(read_table(tmp_path))


@pytest.mark.parametrize("format", sorted(set(TEXTS) - {"BIOM"}))
@pytest.mark.parametrize("saved_as", ["xlsx", "csv"])
def test_text_formats_survive_a_spreadsheet(tmp_path, format, saved_as):
    delimiter = {"PLINK": " ", "NanoString": ",", "long table": ","}.get(format, "\t")
    cells = pd.DataFrame(csv.reader(TEXTS[format].splitlines(), delimiter=delimiter))
    path = tmp_path / f"again.{saved_as}"
    if saved_as == "xlsx":
        cells.to_excel(path, header=False, index=False)
    else:
        cells.to_csv(path, sep=";", header=False, index=False, lineterminator="\r\n")
    assert_counts(table := read_table(path))
    assert table.format == format


@pytest.mark.parametrize("format", PROTEOMICS)
def test_proteomics_takes_one_family_and_knows_its_gaps(tmp_path, format):
    table = read_table(path := write(tmp_path / "a", PROTEOMICS[format]))
    assert (table.format, table.samples, table.features) == (format, SAMPLES, GENES)
    halves = np.where(COUNTS > 0, COUNTS, np.inf).min(axis=0) / 2
    np.testing.assert_array_equal(table.X, np.where(COUNTS > 0, COUNTS, halves))
    np.testing.assert_array_equal(table.filled.toarray(), COUNTS == 0)
    np.testing.assert_array_equal(table.fill_values, halves)
    assert (table.fill_rule, table.zeros_are_missing) == ("half lowest", True)
    assert IDS in table.feature_sheet.T.to_numpy().tolist()
    np.testing.assert_array_equal(np.isnan(read_table(path, missing="keep").X), COUNTS == 0)


def test_spectral_counts_of_zero_are_measurements(tmp_path):
    table = read_table(write(tmp_path / "a", PROTEOMICS["FragPipe"]), layer="spectral count")
    np.testing.assert_array_equal(table.X, COUNTS + 21)
    assert not table.zeros_are_missing


def test_silac_has_no_sums_for_samples():
    names = ["L ctrl", "H ctrl", "L drug", "H drug", "L", "H", "ctrl", "drug"]
    frame = pd.DataFrame(np.arange(1, 73).reshape(9, 8), pd.Index(GENES, name="Protein IDs"), names)
    assert table_from(frame.add_prefix("Intensity ")).samples == names[:4]


def test_metaphlan_is_read_at_one_rank(tmp_path):
    assert_counts(read_table(path := write(tmp_path / "a", METAPHLAN)), features=SPECIES)
    assert read_table(path, layer="strain").features == ["t__SGB1"]


def test_nanostring_controls_can_be_asked_for(tmp_path):
    path = write(tmp_path / "a", TEXTS["NanoString"])
    assert read_table(path, feature_type="all").features == [*GENES, "POS_A"]


def test_plink_keeps_its_pedigree_and_fills_uncalled_genotypes(tmp_path):
    table = read_table(write(tmp_path / "a", TEXTS["PLINK"].replace("-9 0 ", "-9 NA ", 1)))
    assert np.argwhere(table.filled.toarray()).tolist() == [[0, 0]]
    np.testing.assert_array_equal(table.annotations["SEX"], [1, 2, np.nan] * 2)


def test_orange_says_which_text_is_a_feature(tmp_path):
    rows = "".join(f"{i / 3}\t{'xy'[i % 2]}\n" for i in range(8))
    table = read_table(write(tmp_path / "a.tab", f"size\tcolour\nc\td\n\t\n{rows}"))
    assert (table.X.shape, table.levels) == ((8, 2), {"colour": ["x", "y"]})


@pytest.mark.parametrize("may_be_sparse", [True, False])
def test_loom(tmp_path, may_be_sparse):
    with h5py.File(path := tmp_path / "a.loom", "w") as file:
        file["matrix"], file["layers/spliced"] = COUNTS.T, COUNTS.T * (COUNTS.T > 45)
        file["row_attrs/Gene"], file["row_attrs/Accession"] = np.array([GENES, IDS], "S")
        file["col_attrs/CellID"], file["col_attrs/kind"] = np.array([SAMPLES, KINDS], "S")
        file["col_attrs/X_umap"] = COUNTS[:, :2]
    assert_counts(table := read_table(path, truth="kind", sparse=may_be_sparse))
    assert (table.truth.tolist(), list(table.embeddings)) == (KINDS, ["X_umap"])
    spliced = read_table(path, layer="spliced", sparse=may_be_sparse, for_prediction=True).X
    assert sparse.issparse(spliced) == may_be_sparse
    np.testing.assert_array_equal(sparse.csr_array(spliced).toarray(), COUNTS * (COUNTS > 45))


def test_biom_in_hdf5(tmp_path):
    with h5py.File(path := tmp_path / "a.biom", "w") as file:
        file["sample/ids"], file["sample/metadata/kind"] = np.array([SAMPLES, KINDS], "S")
        file["observation/ids"] = np.array(GENES, "S")
        file["observation/metadata/taxonomy"] = np.array([["k__B", "p__F", ""]] * 9, "S")
        for key in ("data", "indices", "indptr"):
            file[f"sample/matrix/{key}"] = getattr(sparse.csr_array(COUNTS), key)
    assert_counts(table := read_table(path, truth="kind"))
    assert (table.truth.tolist(), set(table.feature_sheet["taxonomy"])) == (KINDS, {"k__B; p__F"})


@pytest.mark.parametrize(
    ("genes", "transcripts", "headings"),
    [
        ("{}.genes.results", "{}.isoforms.results", ("effective_length", "expected_count")),
        ("{}/quant.genes.sf", "{}/quant.sf", ("EffectiveLength", "NumReads")),
        ("{}/abundance.tsv", None, ("eff_length", "est_counts")),
    ],
)
def test_a_quantifier_needs_its_folder_and_gives_genes(tmp_path, genes, transcripts, headings):
    for name in SAMPLES:
        frame = pd.DataFrame(dict(zip(headings, (900.5, BY_GENE[name]))))
        file = write(tmp_path / genes.format(name), tabs(frame, "gene_id"))
        if transcripts:
            finer = pd.concat([frame.rename(f"{{}}-{k}".format) for k in (1, 2)])
            write(tmp_path / transcripts.format(name), tabs(finer, "gene_id"))
    assert_counts(table := read_table(tmp_path))
    assert not table.warnings
    with pytest.raises(InputError, match=r"one sample.*folder"):
        read_table(file)
    assert read_table(file, for_prediction=True).X.tolist() == [COUNTS[-1].tolist()]


@pytest.mark.parametrize(
    "filtered", ["filtered_feature_bc_matrix", "outs/filtered", "filtered/hg19"]
)
def test_the_filtered_matrix_comes_before_the_raw_one(tmp_path, filtered):
    for place, values in (("a_raw_matrix", COUNTS[:3]), (filtered, COUNTS)):
        (tmp_path / place).mkdir(parents=True)
        scipy.io.mmwrite(tmp_path / place / "matrix.mtx", sparse.csc_array(values.T))
    assert_counts(read_table(tmp_path), None, None)
    assert input_files(tmp_path, {}) == [tmp_path, tmp_path / filtered / "matrix.mtx"]


def test_a_long_table_with_replicates_is_still_long():
    twice = pd.concat([LONG, LONG.assign(count=LONG["count"] + 2)], ignore_index=True)
    twice = twice.rename(columns={"cell": "cell_type"})
    with pytest.raises(InputError, match="repeats='sum'"):
        table_from(twice)
    np.testing.assert_array_equal(table_from(twice, long=True, repeats="mean").X, COUNTS + 1)


@pytest.mark.parametrize("format", [*PROTEOMICS, "PLINK"])
def test_headings_may_change_their_case_and_order(tmp_path, format):
    path = write(
        tmp_path / "a",
        (PROTEOMICS | TEXTS)[format].replace(" ", " " if format in PROTEOMICS else "\t"),
    )
    table = table_from(pd.read_csv(path, sep="\t").iloc[:, ::-1].rename(columns=str.lower))
    assert table.format == format
    np.testing.assert_array_equal(
        np.sort(table.X, axis=None), np.sort(read_table(path).X, axis=None)
    )


@pytest.mark.parametrize(
    ("headings", "format"),
    [
        (["Index", "NumberPSM", "MaxPepProb", "ReferenceIntensity"], "FragPipe TMT"),
        (["SNP", "CHR", "(C)M", "POS", "COUNTED", "ALT"], "PLINK"),
    ],
)
def test_numbers_that_describe_the_features_are_no_samples(headings, format):
    table = table_from(described(**dict.fromkeys(headings[1:], range(9))).rename_axis(headings[0]))
    assert_counts(table)
    assert table.format == format


def test_a_qiime_artifact(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.qza", "w") as archive:
        archive.writestr("0a1b/VERSION", "QIIME 2")
        archive.writestr("0a1b/data/feature-table.biom", TEXTS["BIOM"])
    assert_counts(read_table(tmp_path / "a.qza"))
