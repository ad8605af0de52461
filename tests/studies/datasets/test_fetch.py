"""Downloads, from a server of our own on loopback."""

import hashlib
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest

from sparseclust_cli.cli.fetching import fetch_all
from sparseclust_cli.common.errors import InputError, RunError
from sparseclust_cli.studies.datasets import fetch as fetching
from sparseclust_cli.studies.datasets.catalogue import DATASETS, load_named
from tests.support import sparseclust, write


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "served")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


def serve(tmp_path, name, shape):
    """Publish made-up data, and return their checksums."""
    sums = {}
    for (local, remote), table in zip(
        DATASETS[name].files.items(), (np.ones(shape[::-1]), np.arange(shape[0]) % 2)
    ):
        path = tmp_path / "served" / remote
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savetxt(path, table, "%d")
        sums[local] = hashlib.sha256(path.read_bytes()).hexdigest()
    return sums


def test_checksums_admit_the_right_file_and_mend_a_damaged_one(tmp_path, server, monkeypatch):
    sums, cache = serve(tmp_path, "colon", (62, 2000)), tmp_path / "cache"
    with pytest.raises(RunError, match="does not match its checksum"):
        fetching.fetch("colon", cache, server)
    assert not list(cache.rglob("*.txt"))
    monkeypatch.setattr(fetching, "checksums", lambda: sums)
    assert [fetching.fetch("colon", cache, server) for _ in range(2)] == [True, False]
    (cache / "microarray/colon.y.txt").write_text("0")
    assert fetching.fetch("colon", cache, server)
    assert load_named("colon", cache).n_clusters == 2


def test_without_a_checksum_the_shape_decides(tmp_path, server):
    serve(tmp_path, "su_cancer", (174, 50))
    with pytest.raises(RunError, match="not 174 samples by 7,909 features"):
        fetching.fetch("su_cancer", tmp_path / "cache", server)
    assert not list((tmp_path / "cache").rglob("*.txt"))
    serve(tmp_path, "su_cancer", (174, 7909))
    said = sparseclust(
        "fetch",
        "brain",
        "su_cancer",
        "--mirror",
        server,
        "--data-dir",
        "cache",
        cwd=tmp_path,
        expect=1,
    )
    assert "404" in said
    assert "su_cancer: downloaded" in said
    assert load_named("su_cancer", tmp_path / "cache").X.shape == (174, 7909)


def test_a_study_names_its_sets_and_a_folder_serves_as_the_mirror(tmp_path, monkeypatch):
    sums, cache = serve(tmp_path, "colon", (62, 2000)), tmp_path / "cache"
    monkeypatch.setattr(fetching, "checksums", lambda: sums)
    study = "grid: {data.dataset: [colon, faithful]}\nmethods: {kmeans: kmeans}\nmetrics: rand"
    mirror = str(tmp_path / "served")
    assert fetch_all([str(write(tmp_path / "mine.yaml", study))], cache, mirror) == 0
    assert sorted(path.name for path in cache.rglob("*.txt")) == ["colon.x.txt", "colon.y.txt"]
    with pytest.raises(InputError, match="uses no public data"):
        fetch_all(["sas_grid"], cache, mirror)
    with pytest.raises(InputError, match="neither a folder nor a URL"):
        fetch_all(["colon"], cache, str(tmp_path / "absent"))


def test_sound_files_of_an_earlier_release_are_not_fetched_again(tmp_path):
    (tmp_path / "microarray").mkdir()
    np.savetxt(tmp_path / "microarray/prostate.x.txt", np.ones((6033, 102)), "%d")
    np.savetxt(tmp_path / "microarray/prostate.y.txt", np.arange(102) % 2, "%d")
    assert not fetching.fetch("prostate", tmp_path, str(tmp_path))
