"""Each layout, on a small file built as its publisher built the real one."""

import io
import tarfile
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import rdata
from scipy.io import savemat

from sparseclust_cli.common.errors import InputError
from sparseclust_cli.studies.datasets.catalogue import DATASETS, load_named
from sparseclust_cli.studies.datasets.layouts import READERS
from tests.support import sparseclust

X = np.array([[1.0, 2], [3, 5], [8, 13]])
GENES = ["g1", "g2"]


def text(*contents):
    def write(paths):
        for path, content in zip(paths, contents, strict=True):
            with pd.io.common.get_handle(path, "w", compression="infer") as file:
                file.handle.write(content)

    return write


def r_file(**objects):
    def plain(table):
        """rdata cannot write the type that pandas 3 gives to a column of text."""
        if not isinstance(table, pd.DataFrame):
            return table
        return table.astype({name: object for name in table if table[name].dtype == "str"})

    return lambda paths: rdata.write_rda(paths[0], {k: plain(v) for k, v in objects.items()})


def frame(values, columns, index=None):
    # rdata cannot write the type that pandas 3 gives to an index of text.
    index = None if index is None else pd.Index(index, dtype=object)
    return pd.DataFrame(values, columns=columns, index=index)


def archives(paths):
    totals = (
        "no_feature\t9\nambiguous\t9\ntoo_low_aQual\t0\nnot_aligned\t0\nalignment_not_unique\t9"
    )
    groups = {"WT_rep01": X[0], "WT_rep02": X[1]}, {"Snf2_rep01": X[2]}
    for path, group in zip(paths, groups):
        with tarfile.open(path, "w:gz") as archive:
            for name, (first, second) in group.items():
                content = f"g1\t{first:g}\ng2\t{second:g}\n{totals}\n".encode()
                member = tarfile.TarInfo(f"{name}_allLanes.bam.gbgout")
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))


ASTHMA_ROWS = ["Control.1", "Moderate.Asthma", "Severe.Asthma", "Severe.Asthma.37"]
PROTEINS = ["LFQ.intensity.Ubi4_1", "LFQ.intensity.Ubi4_2", "LFQ.intensity.Ctrl_1"]
NAMELESS = "colon", "arcene", "prostate"
CASES = {
    "colon": (text("1 3 8\n2 5 13\n", "2\n1\n2\n"), [1, 0, 1]),
    "armstrong2002": (
        text('\t"a"\t"b"\t"c"\n\t"ALL"\t"NA"\t"MLL"\n"g1"\t1\t3\t8\n"g2"\t2\t5\t13\n'),
        ["ALL", "NA", "MLL"],
    ),
    "ravel2011_16s": (
        text(
            "#OTU ID\tc\tunlabelled\ta\tb\ng1\t8\t0\t1\t3\ng2\t13\t0\t2\t5\n",
            "#SampleID\tVar\na\tlow\nb\thigh\nc\tlow\n",
        ),
        ["low", "high", "low"],
    ),
    "cellbench_rnamix": (
        text(
            '"a","b","c"\n"g1",1,3,8\n"g2",2,5,13\n',
            '"H2228_prop","H1975_prop","HCC827_prop"\n"a",0,1,0\n"b",0.16,0.16,0.68\n"c",0,1,0\n',
        ),
        ["0.0/1.0/0.0", "0.16/0.16/0.68", "0.0/1.0/0.0"],
    ),
    "overmyer2021_covid": (
        text("sampleID,g1,g2\nc,8,13\na,1,2\nb,3,5\n", "sampleID,ICU_1\na,1\nb,0\nc,0\n"),
        ["ICU", "nonICU", "nonICU"],
    ),
    "gierlinski2015_yeast": (archives, ["WT", "WT", "Snf2"]),
    "arcene": (lambda paths: savemat(paths[0], {"X": X, "Y": [[1], [-1], [1]]}), ["1", "-1", "1"]),
    "shipp2002": (
        r_file(shipp={"x": frame(X, GENES), "y": pd.Categorical(["FL", "DLBCL", "FL"])}),
        ["FL", "DLBCL", "FL"],
    ),
    "prostate": (
        r_file(prostate={"x": X, "y": np.array([0.0, 1, 1])}),
        ["normal", "tumor", "tumor"],
    ),
    "witten2010_cervical": (
        r_file(cervical=frame(X.T, ["N1", "T1", "T2"], GENES)),
        ["N", "T", "T"],
    ),
    "ubilength_lfq": (
        r_file(UbiLength=frame(X.T, PROTEINS).assign(**{"Protein.IDs": GENES, "Peptides": 7.0})),
        ["Ubi4", "Ubi4", "Ctrl"],
    ),
    "asthma": (
        r_file(response2drug=frame(np.r_[[[0, 0]], X], GENES, ASTHMA_ROWS)),
        ["moderate", "severe", "severe"],
    ),
}


@pytest.fixture
def publish(tmp_path, monkeypatch):
    """Put a small edition of a catalogued set in the data folder."""

    def publish(name, write, shape=X.shape):
        entry = DATASETS[name]
        former = entry.former and replace(entry.former, shape=shape)
        monkeypatch.setitem(DATASETS, name, replace(entry, shape=shape, former=former))
        paths = entry.locate(tmp_path)
        paths[0].parent.mkdir(exist_ok=True)
        write(paths)

    return publish


@pytest.mark.parametrize("name", CASES)
def test_a_layout_gives_its_values_and_classes_when_parsed_and_when_kept(name, publish, tmp_path):
    write, classes = CASES[name]
    publish(name, write)
    for data in (load_named(name, tmp_path), load_named(name, tmp_path)):
        np.testing.assert_array_equal(data.X, X)
        assert data.labels.tolist() == classes
        assert data.truth.get("features") == (None if name in NAMELESS else GENES)


def test_occupancy_has_a_first_column_without_a_name(publish, tmp_path):
    header = '"date","Temperature","Humidity","Light","CO2","HumidityRatio","Occupancy"\n'
    publish("occupancy", text(header + '"1","2015-02-04",1,2,3,4,5,0\n'), (1, 5))
    data = load_named("occupancy", tmp_path)
    assert (data.X.tolist(), data.labels.tolist()) == ([[1, 2, 3, 4, 5]], [0])


def test_every_reader_is_used_and_every_set_is_credited():
    assert {entry.read.keywords["reader"] for entry in DATASETS.values()} == set(READERS)
    assert all(entry.credit for entry in DATASETS.values())


def test_the_files_of_an_earlier_release_are_still_read(publish, tmp_path):
    publish("asthma", lambda paths: None)
    table = frame(np.r_[[[0, 0]], X], GENES, ["control", "moderate", "severe", "severe"])
    table.to_csv(tmp_path / "asthma_response2drug.csv.gz", index_label="group")
    np.testing.assert_array_equal(load_named("asthma", tmp_path).X, X)
    publish("lung", lambda paths: None, (181, 2))
    (tmp_path / "microarray").mkdir()
    for part, size in enumerate((45, 45, 45, 46), 1):
        np.savetxt(tmp_path / f"microarray/lung_gordon{part}.x.txt", np.full((2, size), part))
    lung = load_named("lung", tmp_path)
    assert np.bincount(lung.labels).tolist() == [150, 31]
    assert lung.X[[0, 45, 180], 0].tolist() == [1, 2, 4]


def test_a_parsed_copy_serves_only_the_bytes_that_it_was_made_from(publish, tmp_path, monkeypatch):
    publish("colon", CASES["colon"][0])
    load_named("colon", tmp_path)
    publish("colon", text("7 3 8\n2 5 13\n", "2\n1\n2\n"))
    assert load_named("colon", tmp_path).X[0, 0] == 7
    copy = tmp_path / "parsed/colon.npz"
    copy.write_bytes(copy.read_bytes()[:100])
    assert load_named("colon", tmp_path).X[0, 0] == 7
    monkeypatch.setitem(READERS, "bare_matrix", None)  # Parsing again would now fail.
    assert load_named("colon", tmp_path).X[0, 0] == 7


def test_a_sample_without_a_class_is_refused(publish, tmp_path):
    publish("witten2010_cervical", r_file(cervical=frame(X.T, ["N1", "T1", "other"], GENES)))
    with pytest.raises(InputError, match="a sample has no class"):
        load_named("witten2010_cervical", tmp_path)


def test_generate_writes_a_public_set_with_its_own_names(publish, tmp_path):
    publish("witten2010_cervical", CASES["witten2010_cervical"][0])
    sparseclust(
        "generate", "witten2010_cervical", "--out", "out.csv", "--data-dir", ".", cwd=tmp_path
    )
    expected = {
        "sample": ["N1", "T1", "T2"],
        "label": list("NTT"),
        "g1": [1, 3, 8],
        "g2": [2, 5, 13],
    }
    assert pd.read_csv(tmp_path / "out.csv").to_dict("list") == expected
