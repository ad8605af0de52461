import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sparseclust_cli import InputError
from sparseclust_cli.studies.config import bundled
from sparseclust_cli.studies.config.strict_yaml import parse
from sparseclust_cli.studies.config.study import load_study
from tests.support import write

BASE = """\
title: A study
replicates: 3
data: {generator: sparse_gaussian, n_informative: 5}
grid:
  data.n_features: [10, 20]
methods:
  plain: {method: kmeans}
  sas: {method: sas, n_selected: $data.n_informative}
metrics: [rand, n_selected]
"""


@pytest.fixture
def load(tmp_path):
    return lambda text, **changes: load_study(write(tmp_path / "study.yaml", text), changes)


def keys(study):
    return {(unit.name, *unit.levels.values()): unit.key for unit in study.units}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("1e-3", 0.001), ("1e+3", 1000), ("1.0e3", 1000), ("-.5", -0.5), ("inf", float("inf"))],
        *[("010", 10), ("08", 8), ("1_000", 1000), ("true", True), ("'1'", "1")],
        *[(text, text) for text in ("no", "NO", "on", "1:30", "2024-13-45", "1,2", "0x10")],
    ],
)
def test_scalars_mean_what_they_say(text, value):
    assert parse(f"on: {text}", "x").data == {"on": value}


def test_names_stay_as_written_and_merges_work(load):
    study = load(
        BASE.replace("A study", "1.10")
        .replace("plain: ", "1.10: &k ")
        .replace("sas: ", "more: {<<: *k, n_starts: 2}\n  sas: ")
    )
    assert study.config.title == "1.10"
    assert [unit.name for unit in study.units[:3]] == ["1.10", "more", "sas"]
    assert study.units[1].estimator.arguments == {"n_starts": 2}
    assert study.units[2].estimator.arguments == {"n_selected": 5}


BOMB = "a0: &a0 [x, x]\n" + "".join(
    f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}, *a{i}]\n" for i in range(20)
)


@pytest.mark.parametrize(
    ("old", "new", "line", "message"),
    [
        ("replicates", "replicats", 2, "did you mean 'replicates'"),
        ("replicates: 3", "replicates: true", 2, "valid integer"),
        ("replicates: 3", "replicates: 0", 2, "greater than or equal to 1"),
        ("replicates: 3", "replicates: 1e9", 2, "limit"),
        ("replicates: 3", "title: again", 2, "repeats the one on line 1"),
        ("replicates: 3", "name: ../outside", 2, "becomes a folder"),
        ("replicates: 3", "notes: &a [*a]", 2, "refers to itself"),
        ("replicates: 3", "notes: " + "[" * 5000, 2, "deeper"),
        ("replicates: 3", "notes: !!python/object/apply:os.getcwd []", 2, "tags"),
        ("replicates: 3", BOMB, 10, "expands beyond"),
        ("sparse_gaussian", "sparse_gausian", 3, "did you mean 'sparse_gaussian'"),
        ("generator", "genrator", 3, "did you mean 'generator'"),
        ("n_informative: 5", "n_informative:5", 3, "space after the colon"),
        ("n_informative: 5", "standardise: true", 3, "did you mean 'standardize'"),
        ("data.n_features", "data.n_feature", 5, "did you mean 'n_features'"),
        ("data.n_features", "n_features", 5, "write data.SETTING"),
        ("data.n_features", "methods.plane.n_starts", 5, "did you mean 'plain'"),
        ("[10, 20]", "10,20", 5, "needs a list"),
        ("[10, 20]", "[10, 10.0]", 5, "twice"),
        ("[10, 20]", "[10,\n    -1]", 6, "greater than or equal to 1"),
        ("  plain", "\tplain", 7, "not tabs"),
        ("method: kmeans", "method: k_means", 7, "did you mean 'kmeans'"),
        ("method: kmeans", "mehtod: kmeans", 7, "did you mean 'method'"),
        ("method: kmeans", "method: kmeans, n_start: 2", 7, "did you mean 'n_starts'"),
        ("method: kmeans", "method: kmeans, preproces: center", 7, "did you mean 'preprocess'"),
        ("method: kmeans", "method: sparse_kmeans, bound: 1", 7, "greater than 1"),
        ("method: kmeans", "method: 'absent:Thing'", 7, "there is no absent.py"),
        ("method: kmeans", "method: 'sklearn.cluster:KMean'", 7, "did you mean 'KMeans'"),
        ("method: kmeans", "method: 'sklearn.cluster:KMeans', init: best", 7, "'init' parameter"),
        ("$data.n_informative", "$data.n_informativ", 8, "did you mean 'n_informative'"),
        ("[rand,", "[rnad,", 9, "did you mean 'rand'"),
        ("n_selected]", "n_selected]\npublished: pu_table_41a", 10, "did you mean 'pu_table_4_1a'"),
        (
            "n_selected]",
            "n_selected]\ntables: [{metric: rand, rows: n_feature}]",
            10,
            "did you mean 'n_features'",
        ),
        (
            "n_selected]",
            "n_selected]\ncases: [{where: {n_features: 15}, skip: true}]",
            10,
            "choose from 10, 20",
        ),
        (
            "n_selected]",
            "n_selected]\nclaims: [{text: x, metric: rand, method: sas, beats: plan}]",
            10,
            "did you mean 'plain'",
        ),
        (
            "n_selected]",
            "n_selected]\nclaims: [{text: x, metric: n_selected, method: sas, beats: plain}]",
            10,
            "no good direction",
        ),
    ],
    ids=lambda value: str(value)[:24],
)
def test_mistakes_are_refused_with_their_line_and_a_fix(load, old, new, line, message):
    with pytest.raises(InputError, match=rf"study\.yaml, line {line}: .*{re.escape(message)}"):
        load(BASE.replace(old, new, 1))


def test_a_huge_grid_is_refused_without_being_built(load):
    values = list(range(1, 2001))
    with pytest.raises(InputError, match="8,000,000, above the limit"):
        load(BASE.replace("[10, 20]", f"{values}\n  data.cluster_size: {values}"))


def test_keys_ignore_order_spelling_and_neighbours(load):
    before = keys(load(BASE))
    changed = (
        BASE.replace("[10, 20]", "[30, 20, 10]")
        .replace("methods:", "methods:\n  first: {method: cosa}")
        .replace("method: kmeans", "n_starts: 10, method: kmeans")
        .replace("[rand, n_selected]", "[n_selected, rand]")
        .replace("replicates: 3", "replicates: 9")
    )
    assert before.items() < keys(load(changed)).items()


@pytest.mark.parametrize(
    ("path", "value", "n_changed"),
    [
        ("seed", 1, 4),
        ("data.separation", 2, 4),
        ("methods.plain.n_starts", 3, 2),
        ("title", "x", 0),
    ],
)
def test_keys_follow_what_shapes_the_values(load, path, value, n_changed):
    assert len(keys(load(BASE)).items() - keys(load(BASE, **{path: value})).items()) == n_changed


def test_setting_a_factor_narrows_the_grid(load):
    assert load(BASE, **{"data.n_features": 15}).factors == {"n_features": [15]}
    with pytest.raises(
        InputError, match=r"`settings` data\.separaton: .*did you mean 'separation'"
    ):
        load(BASE, **{"data.separaton": 1})


def test_bundles_and_cases(load):
    study = load(
        BASE.replace(
            "  data.n_features: [10, 20]",
            "  model:\n    1: {data.n_features: 10}\n    2: {data: {generator: sparse_spike, n_informative: 7}}\n"
            "cases:\n- {where: {model: 1, method: sas}, skip: true}\n"
            "- {where: {model: 2}, set: {methods.*.n_starts: 4}}",
        )
    )
    assert [
        (unit.levels["model"], unit.name, unit.estimator.arguments) for unit in study.units
    ] == [
        (1, "plain", {}),
        (2, "plain", {"n_starts": 4}),
        (2, "sas", {"n_selected": 7, "n_starts": 4}),
    ]


def test_a_key_follows_the_data_file_and_a_plugins_imports(load, tmp_path):
    text = "data: {file: t.csv, truth: kind}\nmethods: {mine: 'mine.py:Mine'}\nmetrics: rand"
    write(tmp_path / "mine.py", "from helper import Base\nclass Mine(Base): pass")
    seen = set()
    for table, helper in [("1.5", "1"), ("2.5", "1"), ("2.5", "2")]:
        write(tmp_path / "t.csv", f"x,kind\n{table},a\n4,b\n5,b")
        write(tmp_path / "helper.py", f"class Base:\n    fit = {helper}")
        [unit] = load(text).units
        assert unit.estimator.target.fit == int(helper)
        seen.add(unit.key)
    assert len(seen) == 3


def test_a_broken_plugin_is_named_with_its_line(load, tmp_path):
    write(tmp_path / "broken.py", "import numpy\n1 / 0")
    with pytest.raises(InputError, match=r"broken\.py, line 2: ZeroDivisionError"):
        load(BASE.replace("method: kmeans", "method: 'broken:Thing'"))


@pytest.mark.parametrize("name", bundled.study_names())
def test_every_bundled_study_loads_and_has_a_small_size(name):
    study = load_study(name, quick=True)
    assert study.config.title
    assert study.select(study.config.quick.only)
    assert bool(study.published) == bool(study.config.published)


RICH = BASE + (
    "cases: [{where: {method: sas}, set: {data.separation: 2}}]\n"
    "published: {table: pu_table_4_1a, tolerance: 0.1}\n"
    "figures: [{metric: rand, x: n_features}]\n"
    "claims: [{text: x, metric: rand, method: sas, beats: plain, where: {n_features: 10}}]\n"
)
TOKENS = [match.span() for match in re.finditer(r"[\w.$]+|\{[^{}]*\}|\[[^][]*\]", RICH)]
JUNK = st.sampled_from(
    "null true -1 1e999 0.5 [] {} [[1]] [{}] {a: 1} {method: 1} {method: sas} '' *a &a "
    "data metrics file dataset a.b.c $data. x:y : <<".replace(": ", ":\0").split()
).map(lambda text: text.replace("\0", " "))


@settings(max_examples=500)
@given(st.sampled_from(TOKENS), JUNK | st.text(max_size=5))
def test_any_edit_gives_a_study_or_a_refusal(tmp_path, span, junk):
    path = tmp_path / "study.yaml"
    path.write_bytes((RICH[: span[0]] + junk + RICH[span[1] :]).encode())
    try:
        assert load_study(path).units
    except InputError as error:
        assert str(error).startswith(str(path))


@settings(max_examples=150)
@given(st.binary(max_size=30) | st.text("ab:-[]{},&*!|>?#'\"\n 1", max_size=30).map(str.encode))
def test_any_bytes_are_refused_in_words(tmp_path, content):
    (tmp_path / "study.yaml").write_bytes(content)
    with pytest.raises(InputError, match=r"study\.yaml"):
        load_study(tmp_path / "study.yaml")
