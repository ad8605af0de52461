"""An R function as a method, in a real R."""

import os
import shutil
import signal
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest

from sparseclust_cli import InputError, load_results
from sparseclust_cli.common.calls import build, fit_estimator
from sparseclust_cli.common.components import Components
from sparseclust_cli.common.r.process import RError
from tests.support import COMMAND, ROOT, sparseclust, write

needs_r = pytest.mark.skipif(
    not shutil.which("Rscript") and not os.environ.get("SPARSECLUST_REQUIRE_R"), reason="needs R"
)
HALVES = "rep(1:2, length.out = nrow(X))"


def study(folder, code, *methods, file="mine.R"):
    write(folder / file, code)
    head = "replicates: 2\nmetrics: [rand]\ndata: {generator: sparse_gaussian, n_features: 60}\n"
    write(folder / "s.yaml", head + "methods:\n" + "".join(f"  {m}\n" for m in methods))


def call_of(folder, code, name="f", **settings):
    write(folder / "mine.R", code)
    return Components(folder, {"method": {}}).call("method", f"mine.R:{name}", settings)


def fitted(call, seed=0):
    return fit_estimator(build(call, 2, seed), np.arange(12.0).reshape(4, 3) / 7)


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


@needs_r
def test_the_example_gives_what_mclust_should(tmp_path):
    config = ROOT / "examples/r_method/study.yaml"
    only = "--only", "separation=3", "--only", "method=mclust,screened_mclust"
    sparseclust("run", config, "--replicates", 2, "--jobs", 1, *only, cwd=tmp_path)
    scores = load_results(tmp_path / "results/r_method").replicates.dropna(subset="value")
    assert scores.groupby("metric")["value"].agg(list).to_dict() == {
        "adjusted_rand": [1] * 4,
        "n_selected": [20] * 2,
    }


@needs_r
def test_data_and_settings_arrive_as_data(tmp_path):
    code = r"""
        rm(list = ls())
        f <- function(data, n_clusters, iter.max, lambda, X, ...) {
          stopifnot(
            identical(data, matrix(0:11 / 7, 4, byrow = TRUE)),
            identical(list(n_clusters, iter.max, lambda, X), list(2, 5, c(0.5, 1), NULL)),
            identical(list(...), list(
              text = "\"); quit() # \u00e9",
              control = list(method = "BFGS", flags = c(TRUE, FALSE)),
              mixed = list(1, "a", list())
            ))
          )
          list(labels = factor(c("b", "a", "b", "b")), selected = c(1, 3))
        }
    """
    settings = {
        "iter.max": 5,
        "lambda": [0.5, 1],
        "X": None,
        "text": '"); quit() # é',
        "control": {"method": "BFGS", "flags": [True, False]},
        "mixed": [1, "a", []],
    }
    model = fitted(call_of(tmp_path, code, **settings))
    assert model.labels_.tolist() == [1, 0, 1, 1]
    assert model.get_support().tolist() == [True, False, True]


@needs_r
def test_a_wrong_return_value_is_explained(tmp_path):
    wrong = {
        "NULL": "must return 4 labels",
        "c(1, NA, 1, 2)": "must not hold NA",
        "kmeans(X, 2)": "not a list of cluster, centers",
        "list(labels = list(1, 2))": "must be a vector",
        "list(labels = 1:4, selected = 0)": "from 1 to 3, and 0 is not",
        "nopackage::f(X)": r'install.packages\("nopackage"\)',
    }
    code = "f <- function(X, result) eval(str2lang(result))"
    write(tmp_path / "mine.R", code)
    components = Components(tmp_path, {"method": {}})
    for result, message in wrong.items():
        with pytest.raises((ValueError, RError), match=message):
            fitted(components.call("method", "mine.R:f", {"result": result}))


@needs_r
def test_fits_share_one_r_but_not_its_generator_or_its_start(tmp_path):
    code = """
        Sys.sleep(0.3)
        offset <- sample(1000, 1)
        f <- function(X) {
          drawn <- c(sample(1e6, 1), round(1e6 * rnorm(1)), offset)
          RNGkind("Wichmann-Hill", "Box-Muller")
          closeAllConnections()
          c(Sys.getpid(), drawn)
        }
    """
    call = call_of(tmp_path, code)
    first, other, again = (fitted(call, seed) for seed in (2**32 - 1, 2, 2**32 - 1))
    assert first.labels_.tolist() == again.labels_.tolist() != other.labels_.tolist()
    assert first.fit_seconds_ < 0.3
    os.kill(first.labels_[0], signal.SIGKILL)
    assert fitted(call, 2).labels_[1:].tolist() == other.labels_[1:].tolist()


@needs_r
def test_r_has_one_thread(tmp_path, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "4")
    call = call_of(tmp_path, "f <- function(X) rep(as.numeric(Sys.getenv('OMP_NUM_THREADS')), 4)")
    assert fitted(call).labels_[0] == 1


@needs_r
def test_trouble_fails_only_its_own_fit(tmp_path):
    code = f"""
        f <- function(X, n_clusters, trouble) {{
          switch(trouble,
            error = stop("no luck"),
            quit = quit(status = 3),
            crash = {{ system("sleep 60 &"); tools::pskill(Sys.getpid(), tools::SIGKILL) }},
            slow = Sys.sleep(60),
            noise = {{ cat("1 2\\n"); system("echo 3; cat"); warning("take care") }}
          )
          {HALVES}
        }}
    """
    troubles = "error", "quit", "crash", "slow", "noise"
    study(tmp_path, code, *(f'{t}: {{method: "mine.R:f", trouble: {t}}}' for t in troubles))
    words = "run", "s.yaml", "--jobs", 1, "--timeout", 2, "--replicates", 1
    sparseclust(*words, cwd=tmp_path, expect=1)
    results = load_results(tmp_path / "results/s")
    errors = results.fits.set_index("method")["error"].dropna().to_dict()
    assert "signal 9" in errors.pop("crash")
    assert errors == {
        "error": "RError: in f(): no luck",
        "quit": "RError: R quit with status 3",
        "slow": "timed out after 2 s",
    }
    assert "RWarning: in f(): take care" in results.remarks.to_csv()


@needs_r
def test_the_start_of_r_is_outside_the_time_limit_and_its_version_is_recorded(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("R_PROFILE_USER", str(write(tmp_path / "profile.R", "Sys.sleep(2)\n")))
    study(tmp_path, f"f <- function(X) {HALVES}", 'm: {method: "mine.R:f"}')
    sparseclust("run", "s.yaml", "--jobs", 1, "--timeout", 1.5, cwd=tmp_path)
    version = load_results(tmp_path / "results/s").manifest.libraries["R"]
    assert version in subprocess.check_output(["R", "--version"], text=True)


@needs_r
def test_a_file_that_r_cannot_open_is_named_and_verify_says_how_to_keep_it(tmp_path):
    write(tmp_path / "lib/helper.R", f"f <- function(X) {HALVES}")
    study(tmp_path, 'source("lib/helper.R")', 'm: {method: "mine.R:f"}')
    sparseclust("run", "s.yaml", "--jobs", 1, cwd=tmp_path)
    said = " ".join(sparseclust("verify", "results/s", cwd=tmp_path, expect=2).split())
    assert "cannot open file 'lib/helper.R'" in said
    assert "under `watch`" in said
    assert "RWarning" not in said


@needs_r
def test_an_interrupted_fit_does_not_answer_the_next(tmp_path):
    code = """
        f <- function(X, random_state, parent) {
          if (random_state == 1) { tools::pskill(parent, tools::SIGINT); Sys.sleep(60) }
          rep(random_state, 4)
        }
    """
    call = call_of(tmp_path, code, parent=os.getpid())
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    mask = signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            fitted(call, seed=1)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        signal.signal(signal.SIGINT, previous)
    started = time.monotonic()
    assert fitted(call, seed=2).labels_[0] == 2
    assert time.monotonic() - started < 30


@needs_r
def test_the_text_is_in_the_key_and_the_folder_proves_itself(tmp_path):
    own = tmp_path / "own"
    code = "source('helper.R')\nf <- function(X, n_clusters) draw(nrow(X))\n"
    study(own, code, 'm: {method: "R/mine.r:f", watch: R/helper.R}', file="R/mine.r")
    write(own / "R/helper.R", "draw <- function(n) sample(2, n, TRUE)")

    def run(folder):
        return sparseclust("run", folder / "s.yaml", "--jobs", 1, cwd=tmp_path)

    assert "2 fits to run" in run(own)
    moved = own.rename(tmp_path / "moved")
    assert "2 reused" in run(moved)
    write(moved / "R/mine.r", code.replace("draw(nrow(X))", "rev(draw(nrow(X)))"))
    assert "the code changed" in run(moved)
    shutil.rmtree(moved)
    sparseclust("verify", "results/s", "--jobs", 1, cwd=tmp_path)


@needs_r
def test_a_run_keeps_the_text_that_it_read(tmp_path):
    call = call_of(tmp_path, "f <- function(X) rep(1, 4)")
    edited = call_of(tmp_path, "f <- function(X) rep(2, 4)")
    assert [fitted(version).labels_[0] for version in (call, edited)] == [1, 2]


@needs_r
@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("f <- function(X) {\n  1 +* 2\n}", "mine.R:2:6: unexpected '*'"),
        ("ff <- function(X) 1", "unknown function 'f'; did you mean 'ff'?"),
        ("f <- function() 1", "must take the data"),
        ("f <- function(X, iter.max = 1) 1", "did you mean 'iter.max'?"),
        ("f <- function(X, iter.mx, alpha) 1", "'alpha' is required"),
        ("f <- function(X, iter.mx) nopackage::g(X[, 1])", 'install.packages("nopackage")'),
        ("library(nopackage)", 'install.packages("nopackage")'),
    ],
)
def test_validate_says_what_is_wrong(tmp_path, code, message):
    study(tmp_path, code, 'm: {method: "mine.R:f", iter.mx: 3}')
    said = sparseclust("validate", "s.yaml", cwd=tmp_path, expect=2)
    assert "s.yaml, line 5" in said
    assert message in said


@needs_r
def test_packages_are_noted_and_may_be_optional(tmp_path):
    code = "f <- function(X) if (requireNamespace('absent')) absent::g(X) else mclust::hc(X)"
    write(tmp_path / "mine.R", code)
    components = Components(tmp_path, {"method": {}})
    components.call("method", "mine.R:f", {})
    assert list(components.libraries) == ["R", "mclust (R)"]
    with pytest.raises(InputError, match="R cannot be given"):
        call_of(tmp_path, "f <- function(X, a) 1", a=[b"bytes"])


def test_without_r_validate_says_what_to_install(tmp_path, monkeypatch):
    study(tmp_path, "f <- function(X) 1", 'm: {method: "mine.R:f"}')
    monkeypatch.setenv("PATH", str(tmp_path))
    assert "install R from" in sparseclust("validate", "s.yaml", cwd=tmp_path, expect=2)


def test_a_python_module_may_be_called_r(tmp_path):
    write(tmp_path / "rivals/r.py", "def f(X): return [0] * len(X)")
    components = Components(tmp_path, {"method": {}})
    assert components.call("method", "rivals.r:f", {}).foreign is None
    with pytest.raises(InputError, match=r"there is no absent\.R in"):
        components.call("method", "absent.R:f", {})
    with pytest.raises(InputError, match="only a method"):
        Components(tmp_path, {"metric": {}}).call("metric", "absent.R:f", {})


@needs_r
@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT])
def test_no_r_outlives_a_run(tmp_path, stop):
    code = """
        f <- function(X, n_clusters) {
          writeLines(c(Sys.getpid(), tempdir()), "partial")
          file.rename("partial", "began")
          Sys.sleep(60)
        }
    """
    study(tmp_path, code, 'm: {method: "mine.R:f"}')
    run = subprocess.Popen([*COMMAND, "run", "s.yaml", "--jobs", "1"], cwd=tmp_path)
    try:
        wait_until((tmp_path / "began").exists)
        pid, scratch = (tmp_path / "began").read_text().splitlines()
        run.send_signal(stop)
        wait_until(lambda: has_ended(int(pid)))
        wait_until(lambda: not Path(scratch).exists())
    finally:
        run.kill()
        run.wait()
