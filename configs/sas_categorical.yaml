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
    n_permutations: 10
    bound: &bounds
      [1.1, 1.674, 2.247, 2.821, 3.395, 3.968, 4.542, 5.116, 5.689, 6.263,
       6.837, 7.411, 7.984, 8.558, 9.132, 9.705, 10.279, 10.853, 11.426, 12]
  sparse_kmedoids_slip:
    method: sparse_kmedoids
    label: Sparse k-medoids with the slip
    score_copies_on: original
    n_permutations: 10
    bound: *bounds
metrics: [rand, feature_symdiff]
published:
  - pu_table_4_4
  - {table: pu_table_4_4, rename: {sparse_kmedoids: sparse_kmedoids_slip}, where: {method: sparse_kmedoids_slip}, diagnostic: true}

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
      - {where: {probability: 0.6, n_features: 30}, mean: 0.76135, sd: 0.074, n: 21}
      - {where: {probability: 0.6, n_features: 60}, mean: 0.75122, sd: 0.0907, n: 21}
      - {where: {probability: 0.6, n_features: 100}, mean: 0.70269, sd: 0.109, n: 21}
      - {where: {probability: 0.6, n_features: 200}, mean: 0.70021, sd: 0.122, n: 21}
      - {where: {probability: 0.7, n_features: 30}, mean: 0.93477, sd: 0.0555, n: 21}
      - {where: {probability: 0.7, n_features: 60}, mean: 0.94206, sd: 0.0311, n: 21}
      - {where: {probability: 0.7, n_features: 100}, mean: 0.93371, sd: 0.0896, n: 21}
      - {where: {probability: 0.7, n_features: 200}, mean: 0.9371, sd: 0.0492, n: 21}
      - {where: {probability: 0.8, n_features: 30}, mean: 0.98546, sd: 0.0144, n: 21}
      - {where: {probability: 0.8, n_features: 60}, mean: 0.98955, sd: 0.0114, n: 21}
      - {where: {probability: 0.8, n_features: 100}, mean: 0.98604, sd: 0.015, n: 21}
      - {where: {probability: 0.8, n_features: 200}, mean: 0.98616, sd: 0.0167, n: 21}
      - {where: {probability: 0.9, n_features: 100}, mean: 0.9993, sd: 0.00321, n: 21}
      - {where: {probability: 0.9, n_features: 200}, mean: 0.99579, sd: 0.00682, n: 21}

quick: {only: {n_features: [30, 100], probability: [0.7, 0.9]}}
