import numpy as np
from scipy import stats

from sparseclust_cli import SPEM
from sparseclust_cli.methods.logconcave.sp_em import folded_kernel_estimate
from sparseclust_cli.studies.datasets.catalogue import load_named


def test_binned_kernel_estimate_matches_the_plain_sum(rng):
    distances, weights, x = rng.exponential(size=60), rng.dirichlet(np.ones(60)), np.linspace(0, 7)
    kernels = stats.norm.pdf(x[:, None], distances, 0.3) + stats.norm.pdf(
        -x[:, None], distances, 0.3
    )
    binned = np.exp(folded_kernel_estimate(distances, weights, 0.3).logpdf(x))
    np.testing.assert_allclose(binned, kernels @ weights, atol=1e-4)


def test_sp_em_matches_mixtools_on_old_faithful():
    # mixtools 2.0.0: spEMsymloc(faithful$waiting, mu0 = c(55, 80), bw = 2)
    fit = SPEM(bandwidth=2, random_state=0).fit(load_named("faithful").X)
    np.testing.assert_allclose(
        [fit.weights_[0], *fit.locations_], [0.36014, 54.61131, 80.06335], atol=1e-3
    )
    assert fit.converged_
