import numpy as np
import pytest

from sparseclust_cli.methods.spike_slab.messages import Messages
from sparseclust_cli.methods.spike_slab.scaled_table import ScaledTable
from sparseclust_cli.numerics.arrays import standardize
from sparseclust_cli.numerics.spectrum import Spectrum
from sparseclust_cli.studies.generators.sparse_means import sparse_gaussian


def test_starts_side_by_side_run_as_they_would_alone(rng):
    X = standardize(sparse_gaussian(rng, n_features=80, n_informative=10, separation=1.5).X)
    view, starts = ScaledTable.of(X, Spectrum.of(X).trim(np.inf)), rng.integers(3, size=(4, len(X)))
    together = Messages.start(view, starts, 3).advance(5, 1e-9).runs()
    for labels, run in zip(starts, together, strict=True):
        [alone] = Messages.start(view, labels[None], 3).advance(8, 1e-9).runs()
        run.advance(8, 1e-9)
        np.testing.assert_allclose(run.posteriors, alone.posteriors, atol=1e-4)
        assert run.free_energy == pytest.approx(alone.free_energy, abs=1e-2)
