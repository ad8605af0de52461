title: How many rounds SAS needs (Pu 2017, Figure 4.1)
paper: Pu (2017)
description: >
  Three clusters of 30 samples with means +mu, 0 and -mu on 50 of 500 features. SAS is told that 50
  features matter. Stopping after one round is the coordinate-wise method.
seed: 2017
replicates: 400

data: {generator: sparse_gaussian, n_clusters: 3, cluster_size: 30, n_features: 500, n_informative: 50, standardize: true}
grid:
  data.separation: [0.6, 0.7, 0.8, 0.9]
methods:
  sas: {method: sas, label: SAS, n_selected: $data.n_informative}
  sas_one_round: {method: sas, label: SAS stopped after one round, n_selected: $data.n_informative, max_iter: 1}
  spike_slab: {method: spike_slab, label: Spike-and-slab, ours: true}
metrics: [rand, feature_symdiff, n_iter, rand_by_round, symdiff_by_round]

labels:
  n_clusters: '\(K\)'
  cluster_size: cluster size
  n_features: '\(p\)'
  n_informative: '\(s\)'
  separation: '\(\mu\)'
tables:
  - {metric: [rand, feature_symdiff, n_iter], caption: At the end, rows: [separation, method], columns: metric}
figures:
  - name: Figure 4.1
    caption: Accuracy after each round
    kind: curve
    metric: [rand_by_round, symdiff_by_round]
    where: {method: sas}
    colour: separation
    x_label: round

claims:
  - text: Iterating SAS gives a higher Rand index than stopping after one round.
    metric: rand
    method: sas
    beats: sas_one_round
  - text: Iterating SAS selects features more accurately than stopping after one round.
    metric: feature_symdiff
    method: sas
    beats: sas_one_round
  - text: SAS converges in a few rounds. We read this as at most 10 on average.
    metric: n_iter
    method: sas
    at_most: 10
