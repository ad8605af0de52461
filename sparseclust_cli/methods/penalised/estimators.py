"""The penalised mixtures. They differ in their penalty; `PenalisedMixture` has their parameters."""

from sparseclust_cli.methods.penalised.fusion import PairwiseFusion
from sparseclust_cli.methods.penalised.penalised_mixture import PenalisedMixture
from sparseclust_cli.methods.penalised.reciprocal import PairwiseReciprocal
from sparseclust_cli.methods.penalised.towards_zero import (
    AdaptiveLasso,
    Hierarchical,
    LargestMean,
    Lasso,
)


class PARSE(PenalisedMixture):
    """Fuses close cluster means and leaves distant ones alone (Wang 2016, chapter 3)."""

    _penalty = PairwiseReciprocal

    def _work_per_feature(self, n_clusters: int) -> float:
        return 2.0**n_clusters * n_clusters**2 + super()._work_per_feature(n_clusters)


class APFP(PenalisedMixture):
    """Fuses cluster means by an adaptive L1 penalty on their differences (Guo et al. 2010)."""

    _penalty = PairwiseFusion

    def _work_per_feature(self, n_clusters: int) -> float:
        return 2.0**n_clusters * (3 + n_clusters) + super()._work_per_feature(n_clusters)


class APL1(PenalisedMixture):
    """Pulls each cluster mean to its feature's overall mean by an adaptive L1 penalty."""

    _penalty = AdaptiveLasso


class L1Mixture(PenalisedMixture):
    """Pulls each cluster mean to its feature's overall mean by an L1 penalty (Pan and Shen 2007)."""

    _penalty = Lasso


class LInfinityMixture(PenalisedMixture):
    """Keeps or drops whole features by a penalty on their largest cluster mean."""

    _penalty = LargestMean


class AHPGMM(PenalisedMixture):
    """Adaptive penalties on whole features and on single means (after Wang and Zhu 2008)."""

    _penalty = Hierarchical
