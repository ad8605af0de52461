"""Which edits change a fit's key, and which methods are told the number of clusters."""

import sys

import pytest

from sparseclust_cli import InputError
from sparseclust_cli.common.calls import build
from sparseclust_cli.common.plugins import Plugins
from sparseclust_cli.studies.config import resolve
from sparseclust_cli.studies.config.fingerprint import Code, digest_of_folders
from sparseclust_cli.studies.config.study import load_study
from tests.support import write

FILES = {
    "mine.py": '''
        import limits
        from sparseclust_cli import Dataset
        from wrapped import core

        def helper(X):
            """Old words."""
            return core(X) > limits.CUT

        class Mine:
            def __init__(self, k=1): self.k = k
            def fit_predict(self, X): return helper(X)

        class Other:
            def fit_predict(self, X): return X[:, 7] > 0
        ''',
    "limits.py": "import patch\nCUT = 10\nUNUSED = 20\n",
    "patch.py": "import os\nos.environ.get('ONE')\n",
    "fit.R": "k <- 1\n",
    "site-packages/wrapped/__init__.py": "__version__ = '0.1'\nfrom .core import core\n",
    "site-packages/wrapped/core.py": "def core(X): return X.sum(1)  # rows\n",
}


@pytest.fixture
def load(tmp_path, monkeypatch):
    for name, text in FILES.items():
        write(tmp_path / name, text)
    monkeypatch.syspath_prepend(tmp_path / "site-packages")

    def load(method):
        config = (
            f"data: {{generator: sparse_gaussian}}\nmethods: {{m: {{{method}}}}}\nmetrics: rand"
        )
        return load_study(write(tmp_path / "s.yaml", config))

    yield load
    for name in ("wrapped", "wrapped.core"):
        sys.modules.pop(name, None)


@pytest.mark.parametrize(
    ("file", "old", "new", "refits"),
    [
        ("mine.py", "Old words.", "New words.", False),
        ("mine.py", "return helper(X)", "return (helper( X ))  # why", False),
        ("site-packages/wrapped/core.py", "rows", "samples", False),
        ("mine.py", "> limits", "< limits", True),
        ("mine.py", "X[:, 7]", "X[:, 8]", True),
        ("limits.py", "20", "21", True),
        ("mine.py", "import limits\n", "import patch\n        import limits\n", True),
        ("patch.py", "ONE", "TWO", True),
        ("site-packages/wrapped/core.py", "sum", "max", True),
        ("fit.R", "1", "2", True),
    ],
)
def test_any_edit_to_a_plugins_code_changes_the_key(tmp_path, load, file, old, new, refits):
    before = load("method: 'mine:Mine', watch: '*.R'")
    assert before.packages == {"wrapped": "0.1"}
    write(tmp_path / file, FILES[file].replace(old, new))
    assert (load("method: 'mine:Mine', watch: '*.R'").units[0].key != before.units[0].key) == refits


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        ("k: 2", "k: 2.0", False),
        ("k: 1", "k: true", False),
        ("k: [[2]]", "k: [[2.0]]", False),
        ("k: {a: 1, b: 1}", "k: {b: 1, a: 1}", False),
        ("a: 1, b: 1", "b: 1, a: 1", False),
        ("k: 2, a: 1", "a: 1, k: 2", True),
        ("k: 1", "", True),
        ("k: 1.0", "", False),
        ("n_clusters: 2", "", False),
    ],
)
def test_a_plugins_arguments_count_with_their_types_and_order(tmp_path, load, one, other, same):
    write(tmp_path / "mine.py", FILES["mine.py"].replace("k=1", "k=1, n_clusters=2, **more"))
    first, second = (load(f"method: 'mine:Mine', {given}").units[0] for given in (one, other))
    assert (first.key == second.key) == same


@pytest.mark.parametrize("setting", ["preprocess: standardize", "noise: singletons"])
def test_what_is_done_around_a_method_changes_its_key(load, setting):
    assert load("method: kmeans").units[0].key != load(f"method: kmeans, {setting}").units[0].key


def test_the_seed_and_the_numerical_libraries_change_the_key(tmp_path, monkeypatch):
    def key(seed):
        config = "data: {generator: sparse_gaussian}\nmethods: {kmeans: {}}\nmetrics: rand"
        return load_study(write(tmp_path / "s.yaml", f"{config}\nseed: {seed}")).units[0].key

    first = key(1)
    assert key(1) == first != key(2)
    monkeypatch.setattr(resolve, "numerical_libraries", lambda: {"numpy": "0.1"})
    assert key(1) != first


@pytest.mark.parametrize(
    "edited", ["a,b,class\n1,2,x\n3,5,y\n5,6,y\n", "a,b,class\n1,2,x\n3,4,x\n5,6,y\n"]
)
def test_a_data_files_values_and_classes_change_the_key(tmp_path, edited):
    def key(table):
        write(tmp_path / "t.csv", table)
        config = "data: {file: t.csv, truth: class}\nmethods: {kmeans: {}}\nmetrics: rand"
        return load_study(write(tmp_path / "s.yaml", config)).units[0].key

    assert key("a,b,class\n1,2,x\n3,4,y\n5,6,y\n") != key(edited)


def test_the_transforms_count_only_for_a_method_that_asks_for_one(load):
    plain, ranked = (load(f"method: kmeans, preprocess: {how}") for how in ("center", "ranks"))
    assert plain.units[0].depends_on["code"] != ranked.units[0].depends_on["code"]


def reached(source):
    return Code(Plugins({"p": ("p.py", source.encode())})).reached_from("p:f")


def test_a_plugin_that_uses_the_registry_depends_on_the_whole_package():
    whole = digest_of_folders("")
    assert whole in str(reached("import sparseclust_cli.methods.registry"))
    assert whole not in str(reached("from sparseclust_cli import SAS"))


def test_a_plugin_that_imports_by_a_former_name_depends_on_the_present_module():
    assert "sparseclust_cli.common.disk" in reached("import sparseclust_cli.common.locking")


def test_a_plugin_gets_what_the_config_gave_each_time(load):
    assert repr(build(load("method: 'mine:Mine', k: 1.0").units[0].estimator, 2, 0).k) == "1.0"
    call = load("method: 'mine:Mine', k: [1, 2]").units[0].estimator
    build(call, 2, 0).k.clear()
    assert build(call, 2, 0).k == [1, 2]


def test_the_type_of_a_generators_argument_changes_its_key_but_not_its_seeds(tmp_path):
    write(tmp_path / "maker.py", "def make(rng, keep=1): ...")
    config = "data: {generator: 'maker:make'%s}\nmethods: {kmeans: {}}\nmetrics: rand"
    units = [
        load_study(write(tmp_path / "s.yaml", config % given)).units[0]
        for given in (", keep: 1", ", keep: 1.0", "")
    ]
    assert units[0].key != units[1].key
    assert len({unit.source.seed(0, "data", 0) for unit in units}) == 1


def test_a_method_of_ours_reaches_its_kernels_and_no_other_family():
    plugins = Plugins({"p": ("p.py", b"from sparseclust_cli import SAS\ndef f(): return SAS()")})
    reached = " ".join(Code(plugins).reached_from("p:f"))
    assert "sparseclust_cli.numerics.kmeans" in reached
    assert "logconcave" not in reached


@pytest.mark.parametrize(
    ("method", "argument", "value", "caution"),
    [
        ("method: 'sklearn.mixture:GaussianMixture'", "n_components", 5, None),
        ("method: 'sklearn.mixture:GaussianMixture', n_components: 1", "n_components", 1, None),
        ("method: 'sklearn.decomposition:PCA'", "n_components", None, "not told"),
        ("method: 'mine:Mine'", "k", 1, "add `clusters_argument: k`"),
        ("method: 'mine:Mine', clusters_argument: k", "k", 5, None),
        ("method: auto, n_clusters: null", "n_clusters", None, None),
    ],
)
def test_k_is_passed_only_where_its_meaning_is_certain(load, method, argument, value, caution):
    study = load(method)
    assert getattr(build(study.units[0].estimator, 5, 0), argument) == value
    assert caution in study.cautions()[0] if caution else not study.cautions()


@pytest.mark.parametrize(
    ("keys", "message"),
    [("watch: gone.R", "no file matches"), ("clusters_argument: kk", "unknown parameter 'kk'")],
)
def test_a_wrong_file_or_argument_is_refused(load, keys, message):
    with pytest.raises(InputError, match=message):
        load(f"method: 'mine:Mine', {keys}")
