"""New scores for stored fits are those that new fits would give, and cost none."""

import shutil

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from sparseclust_cli import load_results, run_study
from sparseclust_cli.studies.results.log import FitRecord
from sparseclust_cli.studies.runner.rescoring import NeedsModel, StoredModel, partition_of
from tests.support import FIXTURES, sparseclust, write

METHOD = """
    from pathlib import Path
    import numpy as np
    from sparseclust_cli import metric

    class Mine:
        def __init__(self, n_clusters=2): pass

        def fit(self, X):
            with open(Path(__file__).with_name("fits.txt"), "a") as file:
                file.write("x")
            self.labels_ = np.random.randint(-1, 300, len(X))
            self.size_ = 7
            return self

        def get_support(self):
            return [3, 1]

    @metric("Beside the method")
    def beside(data, fitted):
        return fitted.labels_.sum() + 1
    """
METRICS = """
    import numpy as np
    from sparseclust_cli import Curve, metric

    def first(data, fitted):
        return fitted.labels_[0] + data.X[0, 0] + np.random.rand()

    def trace(data, fitted):
        return {"labels": Curve([0, 1], fitted.labels_[:2])}

    def sly(data, fitted):
        try:
            return getattr(fitted, "size_", None)
        except Exception:
            return -1

    @metric(needs_model=True)
    def frank(data, fitted):
        return getattr(fitted, "size_", 0)
    """


@pytest.fixture
def run(tmp_path):
    """Runs with some metrics, and returns what was said and how many fits `Mine` made."""
    write(tmp_path / "mine.py", METHOD)
    write(tmp_path / "scores.py", METRICS)

    def run(metrics, *words, out="results"):
        config = f"""
            replicates: 3
            data: {{generator: sparse_gaussian, n_features: 20, n_informative: 5}}
            methods: {{mine: 'mine:Mine', sas: {{n_selected: 5}}, kmeans: {{}}}}
            metrics: [{metrics}]
            """
        write(tmp_path / "s.yaml", config)
        write(tmp_path / "fits.txt", "")
        said = sparseclust("run", "s.yaml", "--jobs", 1, "--out", out, *words, cwd=tmp_path)
        return said, len((tmp_path / "fits.txt").read_text())

    return run


def assert_same_values(one, other):
    one, other = load_results(one), load_results(other)
    assert_frame_equal(
        one.replicates.drop(columns="seconds"), other.replicates.drop(columns="seconds")
    )
    assert_frame_equal(one.curves, other.curves)
    assert_frame_equal(one.remarks, other.remarks)


def test_adding_renaming_and_dropping_metrics_costs_no_fit(run, tmp_path):
    run("rand, n_iter")
    seconds = load_results(tmp_path / "results").fits["seconds"].tolist()
    more = "{metric: n_iter, name: steps}, feature_symdiff, noise_share, 'scores:first', 'scores:trace'"
    said, n_fits = run(more)
    assert (n_fits, "0 fits to run, 9 reused, 9 of them to score again" in said) == (0, True)
    assert load_results(tmp_path / "results").fits["seconds"].tolist() == seconds
    assert run(more, out="anew")[1] == 3
    assert_same_values(tmp_path / "results", tmp_path / "anew")
    assert "0 fits to run, 9 reused\n" in run("rand, feature_symdiff", "--dry-run")[0]


@pytest.mark.parametrize(
    ("file", "old", "new"), [("scores.py", "[0] +", "[1] +"), ("mine.py", "sum() + 1", "sum() + 2")]
)
def test_editing_a_metric_costs_no_fit_even_in_the_methods_file(run, tmp_path, file, old, new):
    metrics = "'scores:first', 'mine:beside'"
    run(metrics)
    before = load_results(tmp_path / "results").replicates["value"]
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(old, new))
    assert run(metrics)[1] == 0
    assert not load_results(tmp_path / "results").replicates["value"].equals(before)
    run(metrics, out="anew")
    assert_same_values(tmp_path / "results", tmp_path / "anew")


def test_a_metric_that_the_method_calls_is_part_of_the_method(run, tmp_path):
    source = METHOD.replace("self.size_ = 7", "self.size_ = beside(None, self)")
    write(tmp_path / "mine.py", source)
    run("rand")
    write(tmp_path / "mine.py", source.replace("sum() + 1", "sum() + 2"))
    assert run("rand")[1] == 3


@pytest.mark.parametrize(
    ("name", "remark"),
    [("frank", "9 fits to run"), ("sly", "again, since the metric sly needs the fitted model")],
)
def test_a_metric_that_needs_the_model_gets_it_whether_or_not_it_says_so(
    run, tmp_path, name, remark
):
    run("rand")
    said, n_fits = run(f"rand, 'scores:{name}'")
    assert (n_fits, remark in said) == (3, True)
    assert "previous version" not in said
    assert ("one needs more than is stored" in said) == (name == "frank")
    assert load_results(tmp_path / "results").summary.query("metric == @name")["mean"].iloc[0] == 7


def test_more_replicates_with_a_new_metric_are_not_called_recomputing(run):
    run("rand", "--replicates", 2)
    said, n_fits = run("rand, feature_symdiff")
    assert (n_fits, "recomputing" in said) == (1, False)


def test_redo_does_not_bring_back_a_fit_that_other_metrics_scored(run):
    run("rand")
    run("adjusted_rand")
    assert run("adjusted_rand", "--redo", "mine")[1] == 3


def test_stored_labels_are_not_scored_against_other_data(tmp_path):
    source = """
        import numpy as np
        def unseeded(rng):
            labels = np.random.default_rng().permutation(40) % 2
            return 9.0 * labels[:, None] + rng.normal(size=(40, 2)), labels
        """
    write(tmp_path / "maker.py", source)
    config = write(
        tmp_path / "s.yaml",
        "data: {generator: 'maker:unseeded'}\nmethods: {kmeans: {}}\nmetrics: k_selected",
    )
    run_study(config, tmp_path, jobs=1)
    assert (
        run_study(config, tmp_path, jobs=1, settings={"metrics": "rand"}).summary["mean"].item()
        == 1
    )


def test_fits_kept_from_format_3_can_lose_a_metric_but_have_no_labels_for_a_new_one(tmp_path):
    folder = shutil.copytree(FIXTURES / "format_3", tmp_path / "old")
    kept = run_study(folder / "stored.yaml", folder, jobs=1, keep_old=True)
    first = kept.config.metrics[0]
    fewer = run_study(
        folder / "stored.yaml",
        folder,
        jobs=1,
        settings={"metrics": [first], "tables": [], "figures": []},
    )
    assert (fewer.remarks["status"] == "kept").sum() == (kept.remarks["status"] == "kept").sum() > 0
    more = run_study(
        folder / "stored.yaml",
        folder,
        jobs=1,
        settings={"metrics": ["smallest_cluster"], "tables": [], "figures": []},
    )
    assert not (more.remarks["status"] == "kept").any()


def test_labels_and_supports_are_stored_small_and_come_back_as_they_were(rng):
    class Fitted:
        labels_ = rng.integers(3, size=1000)
        get_support = staticmethod(lambda: np.arange(20_000) % 500 == 0)

    partition = partition_of(Fitted, "")
    assert len(partition.labels) < 400
    assert len(partition.support) < 200
    model = StoredModel(FitRecord("", 0, 1.0, None, []), partition)
    assert (model.labels_ == Fitted.labels_).all()
    assert (model.get_support() == Fitted.get_support()).all()
    for asking in (
        lambda: model.get_support(indices=True),
        lambda: isinstance(model, dict),
        lambda: vars(model),
    ):
        with pytest.raises(NeedsModel):
            asking()
