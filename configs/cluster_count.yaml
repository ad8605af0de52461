title: Finding the number of clusters (Sebbar, Figure 1.16)
paper: Sebbar (2015 overview and thesis draft)
description: >
  1,000 samples in 5 dimensions. The separated design is the author's, from his research code:
  tight clusters with uniform random weights, so that some hold only a few samples. The closer
  design is ours. Every method may use up to 10 more clusters than there are. The draft plots the
  error of the weights and draws no conclusion.
seed: 2015
replicates: 50

data: {generator: scattered_clusters, n_samples: 1000, n_features: 5}
grid:
  data.design: [separated, closer]
  data.n_clusters: [2, 3, 5, 8, 10, 15, 20]
cases:
  - {where: {design: separated, n_clusters: [3, 8]}, skip: true}
  - {where: {design: closer, n_clusters: [2, 5, 10, 15, 20]}, skip: true}
  - {where: {n_clusters: 2}, set: {methods.*.n_clusters: 12}}
  - {where: {n_clusters: 3}, set: {methods.*.n_clusters: 13}}
  - {where: {n_clusters: 5}, set: {methods.*.n_clusters: 15}}
  - {where: {n_clusters: 8}, set: {methods.*.n_clusters: 18}}
  - {where: {n_clusters: 10}, set: {methods.*.n_clusters: 20}}
  - {where: {n_clusters: 15}, set: {methods.*.n_clusters: 25}}
  - {where: {n_clusters: 20}, set: {methods.*.n_clusters: 30}}
methods:
  em_bic: {method: em_bic, label: EM with BIC, standardize: false}
  sparse_weights: {method: sparse_weights, label: Sparse weights, standardize: false}
  column_penalty: {method: column_penalty, label: Column penalty, standardize: false}
metrics: [weight_error, right_k, k_selected]

labels:
  design: Design
  n_clusters: '\(K\)'
  n_samples: '\(n\)'
  n_features: '\(p\)'
  separated: Separated
  closer: Closer
tables:
  - {metric: [right_k, k_selected, weight_error], caption: The number of clusters and the weights, rows: [design, n_clusters, method], columns: metric}
figures:
  - {name: Figure 1.16, metric: weight_error, x: n_clusters, panels: design, spread: quartiles}
  - {metric: right_k, x: n_clusters, panels: design}

claims:
  - text: >
      Started once with too many clusters, the column penalty estimates the mixing weights as well as EM
      with BIC, to within 0.005.
    metric: weight_error
    method: column_penalty
    not_worse_than: em_bic
    margin: 0.005
    ours: true
  - text: >
      With 15 or 20 clusters, the sparse-weights method finds their number more often than EM with BIC,
      as in the author's saved output.
    metric: right_k
    method: sparse_weights
    where: {design: separated, n_clusters: [15, 20]}
    beats: em_bic
    reason: >
      We do not reproduce this. Both undercount, probably because the smallest true clusters have too
      few samples for a covariance. The author's baseline had one start and a cross-validated BIC, which
      may be why it did worse; we have not tested that.

quick: {only: {n_clusters: 5}}
