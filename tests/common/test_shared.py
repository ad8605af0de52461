import numpy as np

from sparseclust_cli.common import shared as sharing_module
from sparseclust_cli.common.shared import Memory, clock, shared, sharing


def test_shared_work_is_done_once_but_timed_and_drawn_as_if_repeated(monkeypatch):
    ticks = []
    monkeypatch.setattr(sharing_module.time, "perf_counter", lambda: float(len(ticks)))

    @shared
    def noisy(x, rng):
        ticks.append(1)
        return x + rng.random()

    def call(x, seed):
        rng, started = np.random.default_rng(seed), clock()
        value = noisy(np.array([x]), rng)
        outcome = value[0], rng.random(), clock() - started
        value += 1  # The next caller must not see this.
        return outcome

    arguments = [(0, 0), (0, 0), (0, 0), (1, 0), (0, 1)]
    alone = [call(*pair) for pair in arguments]
    with sharing(Memory()):
        assert [call(*pair) for pair in arguments] == alone
    assert len(ticks) == 5 + 3
