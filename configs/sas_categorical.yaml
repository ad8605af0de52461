title: Binary features under the Hamming distance (Pu 2017, Table 4.4)
paper: Pu (2017)
description: >
  Three clusters of 30 samples. Each has five features of its own that are 1 with the given
  probability; every other entry is 1 with probability 0.1. Both methods cluster by PAM and tune on
  10 permuted copies. As in the authors' code, SAS starts from random features and stops when at
  most one changes.

  The released code for sparse k-medoids has a slip: it scores the clusters of each permuted copy on
  the original table, which spoils the choice of its bound on the weights. We run the method both
  correctly and with that slip, and compare both with the same printed cells.
seed: 2017
replicates: 50

data: {generator: sparse_bernoulli, n_clusters: 3, cluster_size: 30}
grid:
  data.probability: [0.6, 0.7, 0.8, 0.9]
  data.n_features: [30, 60, 100, 200]
methods:
  sas_gs: {method: sas, label: SAS with grid search, dissimilarity: hamming, init: random, n_permutations: 10, max_iter: 10, slack: 1}
  sparse_kmedoids:
    method: sparse_kmedoids
    label: Sparse k-medoids
    exhaustive: true  # With ten permutations, stopping early saves nothing.
    n_permutations: 10
    bound: &bounds
      [1.1, 1.674, 2.247, 2.821, 3.395, 3.968, 4.542, 5.116, 5.689, 6.263,
       6.837, 7.411, 7.984, 8.558, 9.132, 9.705, 10.279, 10.853, 11.426, 12]
  sparse_kmedoids_slip:
    method: sparse_kmedoids
    label: Sparse k-medoids with the authors' tuning
    score_copies_on: original
    exhaustive: true
    n_permutations: 10
    bound: *bounds
metrics: [rand, feature_symdiff]
published:
  - pu_table_4_4
  - {table: pu_table_4_4, rename: {sparse_kmedoids: sparse_kmedoids_slip}, where: {method: sparse_kmedoids_slip}, diagnostic: true}

labels: {n_features: '\(p\)', n_clusters: '\(K\)', cluster_size: cluster size, probability: Probability}
tables:
  - {name: Table 4.4, metric: rand, rows: [probability, method], columns: n_features}
figures:
  - {metric: rand, x: probability, panels: n_features}

claims:
  - text: On binary features, SAS has a significantly higher Rand index than sparse k-medoids in most situations.
    metric: rand
    method: sas_gs
    beats: sparse_kmedoids
    in_most_cells: true
    reason: The printed lead comes mostly from a slip in the thesis's code for sparse k-medoids.
  - text: >
      On binary features, SAS has a significantly higher Rand index in most situations than sparse
      k-medoids with the slip in the thesis's code.
    ours: true
    metric: rand
    method: sas_gs
    beats: sparse_kmedoids_slip
    in_most_cells: true

departures:
  - where: {method: sparse_kmedoids}
    cause: shown
    reason: >
      The thesis's code scores the clusters of each permuted copy on the original table, which spoils its
      choice of the bound. With that slip our method gives the printed values, as the table shows.
    expect:
      - {where: {probability: 0.6, n_features: 30}, mean: 0.74857, sd: 0.0799, n: 50}
      - {where: {probability: 0.6, n_features: 200}, mean: 0.71267, sd: 0.121, n: 50}
      - {where: {probability: 0.7, n_features: 30}, mean: 0.93352, sd: 0.0649, n: 50}
      - {where: {probability: 0.7, n_features: 60}, mean: 0.94485, sd: 0.0379, n: 50}
      - {where: {probability: 0.7, n_features: 100}, mean: 0.9379, sd: 0.0858, n: 50}
      - {where: {probability: 0.7, n_features: 200}, mean: 0.92181, sd: 0.0835, n: 50}
      - {where: {probability: 0.8, n_features: 30}, mean: 0.98747, sd: 0.014, n: 50}
      - {where: {probability: 0.8, n_features: 60}, mean: 0.98828, sd: 0.0125, n: 50}
      - {where: {probability: 0.8, n_features: 100}, mean: 0.98591, sd: 0.0136, n: 50}
      - {where: {probability: 0.8, n_features: 200}, mean: 0.98861, sd: 0.0138, n: 50}
      - {where: {probability: 0.9, n_features: 200}, mean: 0.99735, sd: 0.00572, n: 50}

quick: {only: {n_features: [30, 100], probability: [0.7, 0.9]}}
