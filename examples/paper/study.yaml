# The design of the bundled study sas_grid, with a method of our own. section.tex is written from it.
name: screening
title: Screened k-means in the design of Pu (2017)
seed: 2017
replicates: 50

data: {generator: sparse_gaussian, n_clusters: 3, cluster_size: 20, n_informative: 50, standardize: true}
grid:
  data.separation: [0.6, 0.7, 0.8, 0.9, 1.0]
  data.n_features: [100, 200, 500, 1000]
methods:
  screened: {method: "screened_kmeans:ScreenedKMeans", label: Screened k-means}
  sas: {method: sas, label: SAS, search: grid}
  sparse_kmeans: {label: Sparse k-means}
  if_pca: {label: IF-PCA}
metrics: [rand, feature_symdiff]

labels:
  separation: '\(\mu\)'
  n_features: '\(p\)'
  n_clusters: '\(K\)'
  n_informative: '\(s\)'
  cluster_size: '\(n_k\)'
  feature_symdiff: Selection errors
tables:
  - {id: rand, metric: rand, rows: [separation, method], columns: n_features, spread: se, mark_best: true}
figures:
  - {id: rand, metric: rand, x: separation, panels: n_features, size: [121mm, 80mm]}
  - {id: ranks, kind: ranks, metric: [rand, feature_symdiff], caption: Mean ranks over all the settings, size: 121mm}
