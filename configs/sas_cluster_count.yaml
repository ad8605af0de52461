title: From 2 to 10 clusters (Pu 2017, Figure 4.5)
paper: Pu (2017)
description: >
  Each cluster's centre is drawn from N(0, 0.4) on 50 of 500 features, and the noise has unit
  variance. The thesis does not say how SAS was tuned here. We use the golden-section search, and up
  to 4 clusters the slower grid search too.
seed: 2017
replicates: 50

data: {generator: random_centres, n_features: 500, n_informative: 50, centre_variance: 0.4, standardize: true}
grid:
  data.cluster_size: [30, 20]
  data.n_clusters: [2, 3, 4, 5, 6, 7, 8, 9, 10]
cases:
  - {where: {method: sas_gs, n_clusters: [5, 6, 7, 8, 9, 10]}, skip: true}
methods:
  sas_gss: {method: sas, label: SAS with golden-section search, search: golden}
  sas_gs: {method: sas, label: SAS with grid search, search: grid}
  sparse_kmeans: {method: sparse_kmeans, label: Sparse k-means}
  if_pca: {method: if_pca, label: IF-PCA, n_null: 100_000}
  spike_slab: {method: spike_slab, label: Spike-and-slab, ours: true}
metrics: [rand, adjusted_rand]

labels:
  cluster_size: Cluster size
  n_clusters: '\(K\)'
  n_features: '\(p\)'
  n_informative: '\(s\)'
  centre_variance: variance of the centres
tables:
  - {metric: rand, rows: [cluster_size, n_clusters], columns: method}
figures:
  - {name: Figure 4.5, metric: rand, x: n_clusters, panels: cluster_size}
  - {metric: adjusted_rand, x: n_clusters, panels: cluster_size}

claims:
  - text: With 2 to 10 clusters, SAS has a higher Rand index than IF-PCA.
    metric: rand
    method: sas_gss
    beats: if_pca
  - text: >
      With 2 to 4 clusters, SAS with a grid search has at least as high a Rand index as sparse k-means.
    metric: rand
    method: sas_gs
    not_worse_than: sparse_kmeans
    reason: >
      It is a little behind with 2 or 3 clusters. On average it is behind by nearly three standard
      errors, so another seed may well fail the claim.
  - text: >
      With 2 to 10 clusters, SAS with a golden-section search has at least as high a Rand index as
      sparse k-means.
    metric: rand
    method: sas_gss
    not_worse_than: sparse_kmeans
    reason: >
      It is behind with few clusters, where there are few samples. The thesis may have used the grid.
  - text: >
      The Rand indices of SAS, sparse k-means and IF-PCA all improve as the number of clusters grows
      from 2 to 10.
    metric: rand
    method: [sas_gss, sparse_kmeans, if_pca]
    rises_with: n_clusters

quick: {only: {cluster_size: 20, n_clusters: [3, 6]}}
