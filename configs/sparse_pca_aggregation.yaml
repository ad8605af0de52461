title: The aggregation estimator on a small problem (Pu 2017, Algorithm 1)
paper: Pu (2017)
description: >
  The thesis proves a guarantee for this estimator but cannot run it, since it tries every set of s
  features. This design is ours: 100 samples and 20 features, of which 3 are informative, which
  makes 1,140 sets.
seed: 2017
replicates: 200

data: {generator: sparse_spike, n_samples: 100, n_features: 20, n_informative: 3}
grid:
  data.norm: [2, 3, 4]
methods:
  aggregation: {method: aggregation, label: Aggregation, n_selected: $data.n_informative}
  diagonal_thresholding: {method: diagonal_thresholding, label: Diagonal thresholding, n_selected: $data.n_informative}
  sdp: {method: sdp, label: Semidefinite programming, n_selected: $data.n_informative}
  iterative_2means: {method: iterative_2means, label: Iterative 2-means, n_selected: $data.n_informative}
  spike_slab: {method: spike_slab, label: Spike-and-slab, ours: true}
metrics: [exact_recovery, direction_overlap]

labels: {n_samples: '\(n\)', n_features: '\(p\)', n_informative: '\(s\)', norm: Distance}
tables:
  - {metric: [exact_recovery, direction_overlap], caption: Recovery of the support and direction, rows: [metric, method], columns: norm, digits: 2}
figures:
  - {name: Algorithm 1, metric: exact_recovery, x: norm}

claims:
  - text: >
      With 3 informative features among 20 and a strong signal, the aggregation estimator finds exactly
      those 3 at least 95% of the time.
    metric: exact_recovery
    method: aggregation
    where: {norm: 4}
    at_least: 0.95
    ours: true
  - text: >
      With 3 informative features among 20 and a weak signal, the aggregation estimator finds exactly
      those 3 more often than diagonal thresholding.
    metric: exact_recovery
    method: aggregation
    where: {norm: 2}
    beats: diagonal_thresholding
    ours: true

notes:
  - spike_slab is not told s, so exact recovery is a harder task for it than for the others.
