import os

from sparseclust_cli.common.threads import ONE_THREAD

os.environ.update(ONE_THREAD)
os.environ.pop("COLUMNS", None)  # It would wrap the messages that tests look for.

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

from tests.workers import forked_pool

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(autouse=True)
def no_downloaded_data(monkeypatch, tmp_path_factory):
    monkeypatch.setenv("SPARSECLUST_DATA", str(tmp_path_factory.getbasetemp() / "no-data"))


@pytest.fixture(autouse=True, scope="session")
def quick_workers():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sparseclust_cli.studies.runner.worker.ProcessPoolExecutor", forked_pool)
        yield
