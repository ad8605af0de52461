title: Binary features under the Hamming distance (Pu 2017, Table 4.4)
paper: Pu (2017)
description: >
  Three clusters of 30 samples. Each has five features of its own that are 1 with the given
  probability; every other entry is 1 with probability 0.1. Both methods cluster by PAM and tune on
  10 permuted copies. As in the authors' code, SAS starts from random features and stops when at
  most one changes.
seed: 2017
replicates: 50

data: {generator: sparse_bernoulli, n_clusters: 3, cluster_size: 30}
grid:
  data.probability: [0.6, 0.7, 0.8, 0.9]
  data.n_features: [30, 60, 100, 200]
methods:
  sas_gs: {method: sas, dissimilarity: hamming, init: random, n_permutations: 10, max_iter: 10, slack: 1}
  sparse_kmedoids:
    method: sparse_kmedoids
    n_permutations: 10
    bound: &bounds
      [1.1, 1.674, 2.247, 2.821, 3.395, 3.968, 4.542, 5.116, 5.689, 6.263,
       6.837, 7.411, 7.984, 8.558, 9.132, 9.705, 10.279, 10.853, 11.426, 12]
  sparse_kmedoids_slip:
    method: sparse_kmedoids
    label: sparse_kmedoids with the slip
    score_copies_on: original
    n_permutations: 10
    bound: *bounds
metrics: [rand, feature_symdiff]
published: pu_table_4_4

tables:
  - {name: Table 4.4, metric: rand, rows: [probability, method], columns: n_features}
figures:
  - {metric: rand, x: probability, panels: n_features}

claims:
  - {text: SAS beats sparse k-medoids in most situations., metric: rand, method: sas_gs, beats: sparse_kmedoids, on_average: true}

departures:
  - where: {method: sparse_kmedoids}
    reason: >
      No cause is established. The thesis says that its sparse k-medoids works well when the bound is
      given, and that its gap statistic often chose badly. Ours seems to choose better.

quick: {only: {n_features: [30, 100], probability: [0.7, 0.9]}}
