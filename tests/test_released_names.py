"""Programs written against an earlier release keep working."""

from importlib import import_module

import pytest

from sparseclust_cli._moved import MOVED


@pytest.mark.parametrize("former", MOVED)
def test_a_moved_module_answers_to_both_names(former):
    module = import_module(f"sparseclust_cli.{former}")
    assert module is import_module(f"sparseclust_cli.{MOVED[former]}")
    assert module.__name__ == f"sparseclust_cli.{MOVED[former]}"
