title: Sparse means, a covariance for each cluster (Pu 2017, Table 4.3 and Figure 4.4)
paper: Pu (2017)
description: >
  Three clusters of 30 samples whose means step by 1 on 50 of 500 features. Their covariances are
  random rotations of eigenvalues in [1, 2], [2, 3] and [3, 4]. The data are raw, except that the
  authors' golden-section search standardises them.
seed: 2017
replicates: 50

data: {generator: sparse_gaussian, covariance: rotated, n_clusters: 3, cluster_size: 30, n_features: 500, n_informative: 50, separation: 1.0}
methods:
  sas_gs: {method: sas, search: grid}
  sas_gss: {method: sas, search: golden, preprocess: standardize}
  sparse_kmeans: {method: sparse_kmeans}
  if_pca: {method: if_pca}
  spike_slab: {method: spike_slab, ours: true}
metrics:
  - rand
  - feature_symdiff
  - projection
  - {name: informative features, metric: projection, groups: "true"}
  - {name: all features, metric: projection, groups: "true", features: all}
published: pu_table_4_3

tables:
  - {name: Table 4.3, metric: [rand, feature_symdiff], rows: method, columns: metric}
figures:
  - name: Figure 4.4
    caption: One data set with its true clusters
    kind: scatter
    metric: [informative features, all features]
    where: {method: sas_gs}
    colour: series
    x_label: First principal component
    y_label: Second principal component
  - name: Figure 4.4
    caption: The clusters that each method finds there, on the informative features
    kind: scatter
    metric: projection
    panels: method
    colour: series
    x_label: First principal component

claims:
  - {text: SAS clusters better than sparse k-means and IF-PCA., metric: rand, method: [sas_gs, sas_gss], beats: [sparse_kmeans, if_pca]}
  - {text: SAS selects features more accurately than both., metric: feature_symdiff, method: [sas_gs, sas_gss], beats: [sparse_kmeans, if_pca]}
  - {text: "Ours: spike_slab is no worse than the best published method.", metric: rand, method: spike_slab, not_worse_than_published: true}

departures:
  - where: {method: sas_gss}
    reason: >
      The authors' code starts the last fit of its search from p - s features, where s was meant. We
      do not copy that slip, which may be why ours does better.
