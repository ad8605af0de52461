title: The gap curve, and the weights of sparse k-means (Pu 2017, Figures 4.2 and 4.3)
paper: Pu (2017)
description: >
  50 of 500 features are informative. Figure 4.2 has 30 samples a cluster and separation 1, and
  tries every number of features. Figure 4.3 is the cell of Table 4.1a with separation 0.7. The
  thesis shows one data set of each; the curve here is a mean over several.
seed: 2017
replicates: 10

data: {generator: sparse_gaussian, n_clusters: 3, n_features: 500, n_informative: 50, standardize: true}
grid:
  design:
    strong: {data.separation: 1.0, data.cluster_size: 30, methods.sas_gs.grid_step: 1}
    weak: {data.separation: 0.7, data.cluster_size: 20}
methods:
  sas_gs: {method: sas, label: SAS with grid search, search: grid, exhaustive: true}
  sparse_kmeans: {method: sparse_kmeans, label: Sparse k-means, exhaustive: true}
  spike_slab: {method: spike_slab, label: Spike-and-slab, ours: true}
metrics: [rand, n_selected, feature_symdiff, tuning_curve, feature_scores]

labels:
  design: Design
  n_clusters: '\(K\)'
  n_features: '\(p\)'
  n_informative: '\(s\)'
  strong: Strong signal
  weak: Weak signal
tables:
  - {metric: [rand, n_selected, feature_symdiff], caption: Clusters and features, rows: [design, method], columns: metric}
figures:
  - {name: Figure 4.2, caption: The gap against the number of features, kind: curve, metric: tuning_curve, where: {design: strong, method: sas_gs}, x_label: features kept, y_label: gap}
  - {name: Figure 4.3, caption: Each feature's weight or score in one data set, kind: scatter, metric: feature_scores, where: {design: weak, method: [sparse_kmeans, spike_slab]}, panels: method, colour: series, x_label: "feature, informative first"}

claims:
  - text: >
      With a strong signal, the gap statistic of SAS peaks at the true number of informative features,
      which is 50.
    about: Figure 4.2
    metric: n_selected
    method: sas_gs
    where: {design: strong}
    at_least: 50
    at_most: 50
    reason: The thesis shows one data set. Over several, the peak falls on either side of 50, close to it.
  - text: Sparse k-means generally gives weight to more features than the 50 that are informative.
    about: Figure 4.3
    metric: n_selected
    method: sparse_kmeans
    where: {design: weak}
    more_than: 50

quick: {replicates: 1}
