# The whole public API. `__init__.py` reads this file, and loads each name on first use.

from .analysis.model import SavedModel
from .analysis.options import FitOptions
from .analysis.pipeline import analyse
from .analysis.prediction import Prediction, predict
from .analysis.progress import Progress
from .analysis.result import Analysis
from .analysis.statistics.stability import Stability
from .common.errors import InputError
from .inference.significance import Significance
from .io.table import Table, read_table
from .methods.auto.estimator import Auto
from .methods.base import Clusterer, Selector
from .methods.baselines.kmeans import KMeans, KMeansPlusPlus
from .methods.baselines.linkage import Linkage
from .methods.baselines.lloyd import Lloyd
from .methods.baselines.spectral import Spectral
from .methods.component_pruning.column_penalty import ColumnPenalty
from .methods.component_pruning.em_bic import EMBIC
from .methods.component_pruning.sparse_weights import SparseWeights
from .methods.graphical.columnwise_lasso import ColumnwiseLassoMixture
from .methods.graphical.graphical_lasso import GraphicalLassoMixture
from .methods.graphical.square_root_lasso import SquareRootLassoMixture
from .methods.latent_class.estimator import LatentClass
from .methods.logconcave.density import LogConcaveDensity
from .methods.logconcave.gmm import GMM
from .methods.logconcave.lcm import LCM
from .methods.logconcave.multivariate_sem import MultivariateSEM
from .methods.logconcave.sem import SEM
from .methods.logconcave.slc import SLC
from .methods.logconcave.sp import SP
from .methods.logconcave.sp_em import SPEM
from .methods.mixed_type_baselines.gower_medoids import GowerMedoids
from .methods.mixed_type_baselines.one_hot_auto import OneHotAuto
from .methods.mixed_type_baselines.tertile_sas import TertileSAS
from .methods.mixtures.covariance_screening import CovarianceScreening
from .methods.mixtures.gaussian_mixture import GaussianMixture
from .methods.mixtures.np_em import NpEM
from .methods.mixtures.sparse_spm import SparseSPM
from .methods.mixtures.spm_clust import SPMClust
from .methods.penalised.ahp_gmm import AHPGMM
from .methods.penalised.apfp import APFP
from .methods.penalised.apl1 import APL1
from .methods.penalised.l1_mixture import L1Mixture
from .methods.penalised.linf_mixture import LInfinityMixture
from .methods.penalised.parse import PARSE
from .methods.sparse.cosa import COSA
from .methods.sparse.regularized_kmeans import RegularizedKMeans
from .methods.sparse.sas import SAS
from .methods.sparse.sparse_kmeans import SparseKMeans
from .methods.sparse.sparse_kmedoids import SparseKMedoids
from .methods.sparse_pca.aggregation import Aggregation
from .methods.sparse_pca.iterative_2means import Iterative2Means
from .methods.sparse_pca.sdp import SDP
from .methods.sparse_pca.thresholding import (
    CovarianceThresholding,
    DiagonalThresholding,
    TruncatedPCA,
)
from .methods.spectral.if_pca import IFPCA
from .methods.spectral.spca import SPCA
from .methods.spectral.spectral_gem import SpectralGem
from .methods.spike_slab.estimator import SpikeSlab
from .methods.variable_features.consensus import Consensus
from .methods.variable_features.kmeans_and_ward import (
    CorrelationKMeans,
    VariableKMeans,
    VariableWard,
)
from .methods.variable_features.neighbour_graph import NeighbourGraph
from .preprocessing.transforms import Prepare
from .studies.api import load_results, merge_results, run_study, write_report
from .studies.dataset import Dataset
from .studies.metrics.base import Curve, metric
from .studies.results.summary import Results

__version__: str

__all__ = [
    "AHPGMM",
    "APFP",
    "APL1",
    "COSA",
    "EMBIC",
    "GMM",
    "IFPCA",
    "LCM",
    "PARSE",
    "SAS",
    "SDP",
    "SEM",
    "SLC",
    "SP",
    "SPCA",
    "SPEM",
    "Aggregation",
    "Analysis",
    "Auto",
    "Clusterer",
    "ColumnPenalty",
    "ColumnwiseLassoMixture",
    "Consensus",
    "CorrelationKMeans",
    "CovarianceScreening",
    "CovarianceThresholding",
    "Curve",
    "Dataset",
    "DiagonalThresholding",
    "FitOptions",
    "GaussianMixture",
    "GowerMedoids",
    "GraphicalLassoMixture",
    "InputError",
    "Iterative2Means",
    "KMeans",
    "KMeansPlusPlus",
    "L1Mixture",
    "LInfinityMixture",
    "LatentClass",
    "Linkage",
    "Lloyd",
    "LogConcaveDensity",
    "MultivariateSEM",
    "NeighbourGraph",
    "NpEM",
    "OneHotAuto",
    "Prediction",
    "Prepare",
    "Progress",
    "RegularizedKMeans",
    "Results",
    "SPMClust",
    "SavedModel",
    "Selector",
    "Significance",
    "SparseKMeans",
    "SparseKMedoids",
    "SparseSPM",
    "SparseWeights",
    "Spectral",
    "SpectralGem",
    "SpikeSlab",
    "SquareRootLassoMixture",
    "Stability",
    "Table",
    "TertileSAS",
    "TruncatedPCA",
    "VariableKMeans",
    "VariableWard",
    "analyse",
    "load_results",
    "merge_results",
    "metric",
    "predict",
    "read_table",
    "run_study",
    "write_report",
]
