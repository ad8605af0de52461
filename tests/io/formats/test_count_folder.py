import numpy as np
import pandas as pd
import pytest

from sparseclust_cli import InputError, read_table
from tests.io.specimens import (
    BY_GENE,
    COUNTS,
    SAMPLES,
    TOTALS,
    assert_counts,
    tabs,
    write,
)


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


def test_results_in_a_folder_of_counts_are_no_sample(tmp_path):
    for name in SAMPLES:
        write(tmp_path / f"{name}.txt", tabs(BY_GENE[name], header=False))
    write(tmp_path / "stability.csv", BY_GENE["wt0"].rename("share").to_csv(index_label="feature"))
    assert_counts(read_table(tmp_path))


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
