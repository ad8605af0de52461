"""What factors are called, and how the command line gives their levels."""

import pytest

from sparseclust_cli import InputError, load_results
from sparseclust_cli.studies.config.study import load_study
from tests.support import sparseclust, write

BLOBS = """
    import numpy as np

    def blobs(rng, *, n=40, sd=1.0, note="a"):
        labels = np.arange(n) % 2
        return rng.normal(0, sd, (n, 3)) + 2 * labels[:, None], labels
    """
TWO_COUNTS = """
    data: {generator: sparse_gaussian}
    grid: {data.n_clusters: [2, 3], methods.kmeans.n_clusters: [2, 4]}
    methods: {kmeans: {}}
    metrics: rand
    """


def test_factors_may_be_called_n_and_sd(tmp_path):
    write(tmp_path / "parts.py", BLOBS)
    config = r"""
        replicates: 3
        data: {generator: "parts:blobs"}
        grid: {data.n: [30, 60], data.sd: [1, 2]}
        methods: {kmeans: {}}
        metrics: rand
        labels: {sd: '\(\sigma\)'}
        tables: [{metric: rand, rows: n, columns: data.sd}]
        claims: [{text: Noise hurts., metric: rand, method: kmeans, falls_with: sd, where: {n: 60}}]
        """
    write(tmp_path / "s.yaml", config)
    assert "6 fits to run" in sparseclust("run", "s.yaml", "--only", "n=30", cwd=tmp_path)
    sparseclust("run", "s.yaml", cwd=tmp_path)
    summary = load_results(tmp_path / "results").summary
    assert summary["data.n"].tolist() == [30, 30, 60, 60]
    assert summary["n"].tolist() == [3] * 4
    header = ["n", "\N{GREEK SMALL LETTER SIGMA}", "=", "1"]
    assert header in [line.split()[:4] for line in sparseclust("show", cwd=tmp_path).splitlines()]


def test_two_factors_with_one_name_go_by_their_paths(tmp_path):
    study = load_study(write(tmp_path / "s.yaml", TWO_COUNTS))
    assert list(study.factors) == ["data.n_clusters", "methods.kmeans.n_clusters"]
    assert len(study.select({"data.n_clusters": [2]})) == 2
    with pytest.raises(InputError, match=r"several factors.*data\.n_clusters, methods\.kmeans"):
        study.select({"n_clusters": [2]})
    figure = "figures: [{metric: rand, x: n_clusters}]"
    with pytest.raises(InputError, match="line 5: several factors"):
        load_study(write(tmp_path / "s.yaml", TWO_COUNTS + figure))


@pytest.mark.parametrize(
    ("change", "n_cells"),
    [
        ("data.separation=0.6,0.8", 8),
        ("separation=0.6, 0.8,1.2", 12),
        ("data.separation=[0.6, 0.8]", 8),
        ("grid.data.separation=0.6", 4),
        ("data.n_informative=20,50", 40),
        ("title=Means, sparse", 20),
    ],
)
def test_set_takes_several_levels_as_only_does(tmp_path, change, n_cells):
    said = sparseclust("validate", "sas_grid", "--set", change, cwd=tmp_path)
    assert f"valid; {n_cells} cells" in said


def test_quotes_keep_a_comma_and_the_stored_command_means_the_same(tmp_path):
    write(tmp_path / "parts.py", BLOBS)
    write(
        tmp_path / "s.yaml",
        "data: {generator: 'parts:blobs'}\nmethods: {kmeans: {}}\nmetrics: rand",
    )
    sparseclust("run", "s.yaml", "--set", "data.note='1,2'", "--set", "data.n=20,30", cwd=tmp_path)
    manifest = load_results(tmp_path / "results").manifest
    assert manifest.factors == {"data.n": [20, 30]}
    assert manifest.command.endswith("""--set 'data.note="1,2"' --set data.n=20,30""")


def test_words_with_commas_stay_one_text_as_they_always_did_but_not_in_silence(tmp_path):
    write(tmp_path / "parts.py", BLOBS)
    write(
        tmp_path / "s.yaml",
        "data: {generator: 'parts:blobs'}\nmethods: {kmeans: {}}\nmetrics: rand",
    )
    said = sparseclust("validate", "s.yaml", "--set", "data.note=a,b", cwd=tmp_path)
    assert "1 cell" in said
    assert "write grid.data.note=a,b" in said
    assert "2 cells" in sparseclust(
        "validate", "s.yaml", "--set", "grid.data.note=a,b", cwd=tmp_path
    )


def levels_of(tmp_path, span):
    config = f"data: {{generator: 'parts:blobs'}}\ngrid: {{data.note: {span}}}\n"
    write(tmp_path / "parts.py", BLOBS)
    path = write(tmp_path / "s.yaml", config + "methods: {kmeans: {}}\nmetrics: rand")
    return load_study(path).factors["note"]


@pytest.mark.parametrize(
    ("span", "levels"),
    [
        ("{from: 0.4, to: 1.2, steps: 5}", [0.4, 0.6, 0.8, 1, 1.2]),
        ("{from: 0.3, to: -0.1, steps: 5}", [0.3, 0.2, 0.1, 0, -0.1]),
        ("{from: 2, to: 8, steps: 4}", [2, 4, 6, 8]),
        ("{from: 1, to: 2, steps: 3}", [1, 1.5, 2]),
        ("{from: 0.4, to: 3, steps: 4}", [0.4, 1.2667, 2.1333, 3]),
        ("{from: 100, to: 1000, steps: 4, log: true}", [100, 215, 464, 1000]),
        ("{from: 1, to: 3, steps: 3, log: true}", [1, 1.732, 3]),
        ("{from: 1, to: 3, steps: 3, log: true, round: true}", [1, 2, 3]),
        ("{from: 1e-15, to: 3e-15, steps: 3}", [1e-15, 2e-15, 3e-15]),
    ],
)
def test_a_range_gives_the_numbers_that_one_would_type(tmp_path, span, levels):
    assert repr(levels_of(tmp_path, span)) == repr(levels)


@pytest.mark.parametrize(
    ("span", "message"),
    [
        ("{from: 1, to: 2}", "'steps' is required"),
        ("{from: 1, to: 2, step: 3}", "did you mean 'steps'"),
        ("{from: 0, to: 2, steps: 3, log: true}", "positive ends"),
        ("{from: 10, to: 12, steps: 9}", "fewer than 9 different levels"),
    ],
)
def test_a_wrong_range_is_refused(tmp_path, span, message):
    with pytest.raises(InputError, match=f"line 2: .*{message}"):
        levels_of(tmp_path, span)
