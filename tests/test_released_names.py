"""Programs written against an earlier release keep working."""

from importlib import import_module

import pytest

from sparseclust_cli._moved import MOVED

#: What the manuals and examples of earlier releases imported, besides the package's own exports.
SHOWN = [
    ("api", "merge_results"),
    ("analysis.progress", "Progress"),
    ("analysis.recipe", "analyse"),
    ("common.parameters", "Count"),
    ("data.dataset", "Dataset"),
    ("data.generators.pairwise_means", "pairwise_means"),
    ("data.reading.formats.base", "Format"),
    ("data.reading.table", "read_table"),
    ("errors", "InputError"),
    ("methods.base", "Clusterer"),
    ("methods.base", "Selector"),
    ("metrics.base", "metric"),
    ("preprocessing.filters", "MostVariable"),
]


@pytest.mark.parametrize("former", MOVED)
def test_a_moved_module_answers_to_both_names(former):
    module = import_module(f"sparseclust_cli.{former}")
    present = import_module(f"sparseclust_cli.{MOVED[former]}")
    assert module is present or any(name.startswith(f"{former}.") for name in MOVED)


@pytest.mark.parametrize(("module", "name"), SHOWN)
def test_what_a_manual_showed_can_be_imported(module, name):
    assert getattr(import_module(f"sparseclust_cli.{module}"), name)


def test_a_module_is_still_found_in_a_package_that_was_split():
    from sparseclust_cli.data import dataset

    assert dataset is import_module("sparseclust_cli.studies.dataset")


def test_a_name_that_never_existed_is_not_found():
    with pytest.raises(ModuleNotFoundError):
        import_module("sparseclust_cli.metrics.nothing")
