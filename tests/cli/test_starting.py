"""`init` and `schema`."""

import json

import jsonschema
import pytest

from sparseclust_cli import load_results
from sparseclust_cli.studies.config import strict_yaml
from sparseclust_cli.studies.config.json_schema import config_schema
from tests.support import ROOT, sparseclust

CONFIGS = sorted([*ROOT.glob("configs/*.yaml"), *ROOT.glob("examples/*/study.yaml")])
SMALL = {"methods": {"kmeans": {}}, "metrics": "rand"}


@pytest.fixture(scope="module")
def validator():
    jsonschema.Draft202012Validator.check_schema(config_schema())
    return jsonschema.Draft202012Validator(config_schema())


def read(path):
    return strict_yaml.parse(path.read_text(), path.name).data


def test_a_new_study_runs_as_it_stands_and_points_editors_to_its_schema(tmp_path, validator):
    assert "sparseclust run 'my study/study.yaml'" in sparseclust("init", "my study", cwd=tmp_path)
    config = tmp_path / "my study/study.yaml"
    validator.validate(read(config))
    schema = config.with_name(config.read_text().splitlines()[0].partition("$schema=")[2])
    assert json.loads(schema.read_text()) == json.loads(sparseclust("schema", cwd=tmp_path))
    assert "My method" in sparseclust("run", config, "--quick", cwd=tmp_path)
    summary = load_results(tmp_path / "results/my_study").summary.query("method == 'mine'")
    assert set(summary["metric"]) == {"adjusted_rand", "feature_symdiff"}
    sparseclust("report", "--check", cwd=tmp_path)


def test_init_replaces_nothing(tmp_path):
    (tmp_path / "my_method.py").write_text("Mine.")
    assert "already has my_method.py" in sparseclust("init", ".", cwd=tmp_path, expect=2)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["Mine."]


def test_the_schema_accepts_every_config_that_we_ship(validator):
    assert [
        (path.name, error.message)
        for path in CONFIGS
        for error in validator.iter_errors(read(path))
    ] == []


@pytest.mark.parametrize(
    "fault",
    [
        {"replicats": 3},
        {"replicates": 0},
        {"figures": [{"metric": "rand", "kind": "pie"}]},
        {"grid": {"data.n": {"from": 1, "to": 2}}},
        {"metrics": 3},
    ],
    ids=str,
)
def test_the_schema_refuses_what_the_loader_does(validator, fault):
    assert validator.is_valid(SMALL)
    assert not validator.is_valid(SMALL | fault)


def test_the_schema_describes_keys_and_suggests_names():
    keys = config_schema()["properties"]
    assert "standard error" in keys["until_se"]["description"]
    assert "sparse_gaussian" in keys["data"]["properties"]["generator"]["examples"]
