"""The steps of `fit`, as a user would put them together."""

import inspect
import re
from contextlib import contextmanager
from dataclasses import fields

import numpy as np
import pandas as pd
import pytest

from sparseclust_cli import Auto, FitOptions, InputError, Progress, analyse, read_table
from sparseclust_cli.analysis import pipeline as steps
from sparseclust_cli.analysis import preparation
from sparseclust_cli.cli.app import fit
from sparseclust_cli.common.spelling import as_flag, spelled
from sparseclust_cli.io.options import ReadOptions
from sparseclust_cli.preprocessing import transforms
from sparseclust_cli.preprocessing.quality import Quality


def prepared_by_steps(data, options):
    return steps.prepare(steps.check_samples(steps.read(data, options), options), options)


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder): path.read_bytes() for path in files}


@pytest.mark.parametrize("method", ["auto", "kmeans"])
def test_the_steps_in_a_row_write_what_analyse_writes(cohort, tmp_path, method):
    frame = cohort(24)[0]
    asked = {"clusters": 3, "method": method, "resamples": 2, "seed": 4}
    options = FitOptions(**asked)
    with steps.reproducible(options):
        prepared = prepared_by_steps(frame, options)
        found = steps.cluster(prepared, steps.assess(prepared, options), options)
        refits = steps.refit(prepared, found, options)
        steps.present(steps.describe(prepared, found, refits, options), tmp_path / "steps")
    analyse(frame, **asked, out=tmp_path / "whole")
    written = contents(tmp_path / "whole")
    assert len(written) > 10
    assert contents(tmp_path / "steps") == written


def test_the_test_and_the_refits_can_be_left_out(rng):
    options = FitOptions()
    prepared = prepared_by_steps(rng.normal(size=(30, 60)), options)
    assert steps.cluster(prepared, steps.assess(prepared, options), options).n_clusters == 1
    untested = steps.describe(prepared, steps.cluster(prepared, None, options), None, options)
    assert untested.n_clusters > 1
    assert (untested.verdict, untested.firmness, untested.cautions) == (None, None, [])


def test_the_default_method_gives_the_same_alone_as_in_steps(cohort):
    frame = cohort(24)[0]
    alone = Auto(random_state=7).fit(frame)
    result = analyse(frame, seed=7, resamples=0)
    np.testing.assert_array_equal(result.found.labels, alone.labels_)
    np.testing.assert_allclose(result.test.null_statistics, alone.test_.null_statistics, atol=1e-4)


def test_the_values_are_recognised_and_their_quality_measured_once(cohort, monkeypatch):
    calls = []

    def spy_on(owner, name):
        real = getattr(owner, name)

        def spy(*arguments, **keywords):
            calls.append(name)
            return real(*arguments, **keywords)

        monkeypatch.setattr(owner, name, spy)

    spy_on(preparation, "recognise")
    spy_on(transforms, "recognise")
    spy_on(Quality, "of")
    analyse(cohort(24)[0], resamples=0)
    assert calls == ["recognise", "of"]


def test_progress_hears_of_each_step_and_of_the_labels_before_the_refits(cohort, tmp_path):
    heard = []

    class Listener(Progress):
        def labels_saved(self):
            heard.append(len(pd.read_csv(tmp_path / "labels.csv")))

        @contextmanager
        def step(self, title, total=None):
            heard.append(title)
            yield lambda: heard.append("+")
            heard.append("done")

    analyse(cohort(18)[0], 3, method="kmeans", resamples=2, out=tmp_path, progress=Listener())
    assert heard == [
        *("Reading", "done"),
        *("Clustering", 18, "done"),
        *("Refitting", "+", "+", "done"),
        *("Writing the report", "done"),
    ]


def test_the_function_the_record_and_the_command_have_the_same_options():
    arguments = inspect.signature(analyse).parameters
    shared = [each for each in fields(FitOptions) if each.name != "reading"]
    assert {each.name: each.default for each in shared} == {
        name: parameter.default
        for name, parameter in arguments.items()
        if name not in ("data", "out", "progress", "reading")
    }
    flags = inspect.signature(fit).parameters.keys() - {each.name for each in fields(ReadOptions)}
    assert flags - {"file"} == arguments.keys() - {"data", "progress", "command", "reading"}


@pytest.mark.parametrize("name", [each.name for each in fields(ReadOptions)])
def test_every_reading_option_is_described(name):
    assert re.search(rf"^{name} : .*default=.*\n    \S", inspect.getdoc(read_table), re.MULTILINE)


@pytest.mark.parametrize(
    ("options", "argument", "flag"),
    [
        ({"clusters": "5-2"}, "`clusters` takes", "--clusters takes"),
        ({"method": "sas"}, "needs `clusters`", "needs --clusters"),
        ({"clusters": 2, "params": {"n_clusters": 2}}, "`params` n_", "--param n_"),
        ({"figures": "gif"}, "`figures`: unknown", "--figures: unknown"),
        ({"subject": "who"}, "sheet with `samples`", "sheet with --samples"),
        ({"adjust": "age"}, "`adjust`: there is no", "--adjust: there is no"),
        ({"embedding": "umap"}, "`embedding`: unknown", "--embedding: unknown"),
        ({"subset": "liver"}, "`subset` takes", "--subset takes"),
        ({"within": "found"}, "`within` takes", "--within takes"),
        ({"survival": "time"}, "`survival` takes", "--survival takes"),
        ({"gene_sets": "no.gmt"}, "`gene_sets='no.gmt'`", "--gene-sets no.gmt"),
        ({"out": __file__}, "`out='", "--out "),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_names_the_argument_in_python_and_the_flag_in_a_shell(
    cohort, options, argument, flag
):
    with pytest.raises(InputError, match=re.escape(argument)) as refusal:
        analyse(cohort(12)[0], **options)
    assert "--" not in str(refusal.value)
    with spelled(as_flag), pytest.raises(InputError, match=re.escape(flag)):
        analyse(cohort(12)[0], **options)


def test_the_names_of_the_last_release_still_lead_to_the_same_things(cohort):
    result = analyse(cohort(12)[0], 2, method="kmeans", transform="counts", resamples=0)
    assert (result.request.method, result.request.counts) == ("kmeans", [2])
    assert (result.name, result.seed, str(result.selection)) == ("the table", 0, "")
    assert result.check.names == result.table.samples
    assert result.prepared.table.X is result.found.X
    assert result.model.placement is result.model.classifier
    assert (
        result.command
        == "analyse(data, clusters=[2], method='kmeans', seed=0, resamples=0, transform='counts')"
    )
