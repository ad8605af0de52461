title: Running time with the tuning given (Pu 2017, Table 4.1b)
paper: Pu (2017)
description: >
  The data of Table 4.1a. SAS is told that 50 features matter, and sparse k-means gets the L1 bound
  7, near the root of 50; the thesis does not say which bound it used. The published seconds are
  R code on a machine of 2016. They are shown, and only the order of the methods is judged.
  spike_slab is told nothing, so its time includes what the others would spend on tuning.
seed: 2017
replicates: 100

data: {generator: sparse_gaussian, n_clusters: 3, cluster_size: 20, n_informative: 50, standardize: true}
grid:
  data.separation: [0.6, 0.7, 0.8, 0.9, 1.0]
  data.n_features: [100, 200, 500, 1000]
methods:
  sas: {method: sas, label: SAS, n_selected: $data.n_informative, exhaustive: true}
  sparse_kmeans: {method: sparse_kmeans, label: Sparse k-means, bound: 7, exhaustive: true}
  spike_slab: {method: spike_slab, label: Spike-and-slab, ours: true}
metrics: [seconds, rand]
published: {table: pu_table_4_1b, judge: false}

labels:
  n_features: '\(p\)'
  n_clusters: '\(K\)'
  cluster_size: cluster size
  n_informative: '\(s\)'
  separation: '\(\mu\)'
tables:
  - {name: Table 4.1b, metric: seconds, rows: [separation, method], columns: n_features, digits: 4}
figures:
  - {metric: seconds, x: n_features, panels: separation, spread: quartiles}

claims:
  - text: When neither has to tune its parameter, SAS runs faster than sparse k-means.
    metric: seconds
    method: sas
    beats: sparse_kmeans
    reason: >
      The order depends on the implementation. Here both take milliseconds, and SAS has the p
      one-dimensional clusterings of its start to pay for.

quick: {only: {separation: 0.8}}
