"""The names by which configs and `fit` know the built-in methods.

Nothing is imported until a method is asked for. A name is part of every stored fit's key, so it
never changes; the module behind it may.
"""

#: Each method's name, and its `module:Class` under this package.
_METHODS = {
    "auto": "auto.estimator:Auto",
    "kmeans": "baselines.kmeans:KMeans",
    "kmeans_pp": "baselines.kmeans:KMeansPlusPlus",
    "linkage": "baselines.linkage:Linkage",
    "lloyd": "baselines.lloyd:Lloyd",
    "spectral": "baselines.spectral:Spectral",
    "sparse_weights": "component_pruning.sparse_weights:SparseWeights",
    "column_penalty": "component_pruning.column_penalty:ColumnPenalty",
    "em_bic": "component_pruning.em_bic:EMBIC",
    "graphical_lasso": "graphical.graphical_lasso:GraphicalLassoMixture",
    "columnwise_lasso": "graphical.columnwise_lasso:ColumnwiseLassoMixture",
    "square_root_lasso": "graphical.square_root_lasso:SquareRootLassoMixture",
    "gmm": "logconcave.gmm:GMM",
    "sem": "logconcave.sem:SEM",
    "multivariate_sem": "logconcave.multivariate_sem:MultivariateSEM",
    "lcm": "logconcave.lcm:LCM",
    "slc": "logconcave.slc:SLC",
    "sp": "logconcave.sp:SP",
    "sp_em": "logconcave.sp_em:SPEM",
    "latent_class": "latent_class.estimator:LatentClass",
    "gower_medoids": "mixed_type_baselines.gower_medoids:GowerMedoids",
    "one_hot_auto": "mixed_type_baselines.one_hot_auto:OneHotAuto",
    "tertile_sas": "mixed_type_baselines.tertile_sas:TertileSAS",
    "spm_clust": "mixtures.spm_clust:SPMClust",
    "sparse_spm": "mixtures.sparse_spm:SparseSPM",
    "covariance_screening": "mixtures.covariance_screening:CovarianceScreening",
    "gaussian_mixture": "mixtures.gaussian_mixture:GaussianMixture",
    "np_em": "mixtures.np_em:NpEM",
    "parse": "penalised.parse:PARSE",
    "apfp": "penalised.apfp:APFP",
    "apl1": "penalised.apl1:APL1",
    "l1_gmm": "penalised.l1_mixture:L1Mixture",
    "linf_gmm": "penalised.linf_mixture:LInfinityMixture",
    "ahp_gmm": "penalised.ahp_gmm:AHPGMM",
    "cosa": "sparse.cosa:COSA",
    "regularized_kmeans": "sparse.regularized_kmeans:RegularizedKMeans",
    "sas": "sparse.sas:SAS",
    "sparse_kmeans": "sparse.sparse_kmeans:SparseKMeans",
    "sparse_kmedoids": "sparse.sparse_kmedoids:SparseKMedoids",
    "aggregation": "sparse_pca.aggregation:Aggregation",
    "covariance_thresholding": "sparse_pca.thresholding:CovarianceThresholding",
    "diagonal_thresholding": "sparse_pca.thresholding:DiagonalThresholding",
    "iterative_2means": "sparse_pca.iterative_2means:Iterative2Means",
    "sdp": "sparse_pca.sdp:SDP",
    "truncated_pca": "sparse_pca.thresholding:TruncatedPCA",
    "if_pca": "spectral.if_pca:IFPCA",
    "spca": "spectral.spca:SPCA",
    "spectral_gem": "spectral.spectral_gem:SpectralGem",
    "spike_slab": "spike_slab.estimator:SpikeSlab",
    "variable_kmeans": "variable_features.kmeans_and_ward:VariableKMeans",
    "variable_ward": "variable_features.kmeans_and_ward:VariableWard",
    "correlation_kmeans": "variable_features.kmeans_and_ward:CorrelationKMeans",
    "neighbour_graph": "variable_features.neighbour_graph:NeighbourGraph",
    "consensus": "variable_features.consensus:Consensus",
}


def method_paths() -> dict[str, str]:
    """Each method's name and its full `module:Class` path."""
    return {name: f"{__package__}.{path}" for name, path in _METHODS.items()}
