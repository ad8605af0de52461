title: Sparse clusters under broad correlation
description: >
  This study is ours. Three clusters of 30 samples differ by 0.8 a step on 50 of 500 features.
  Gaussian factors with loadings of sd 0.5 are added to every feature, as batch effects would be.
  It shows what spike_slab's trim does, and that auto keeps it,
  on data where the truth is certain.
seed: 2026
replicates: 30

data: {generator: hidden_factors, separation: 0.8, loading: 0.5, standardize: true}
grid:
  data.n_factors: [0, 1, 3, 8]
methods:
  spike_slab: {method: spike_slab, ours: true}
  auto: {method: auto, n_draws: 0, ours: true}  # With K given, its test changes no label.
  spike_slab_untrimmed: {method: spike_slab, trim: false, ours: true}
  sas_gss: {method: sas, search: golden}
  sparse_kmeans: {method: sparse_kmeans}
metrics: [adjusted_rand, feature_symdiff]

figures:
  - {metric: [adjusted_rand, feature_symdiff], caption: Accuracy against the number of factors, x: n_factors}

claims:
  - {text: "With factors, trimming gives better clusters than any method without it.", metric: adjusted_rand, method: spike_slab, where: {n_factors: [1, 3, 8]}, beats: [spike_slab_untrimmed, sas_gss, sparse_kmeans]}
  - {text: "Without factors, it costs nothing.", metric: adjusted_rand, method: spike_slab, where: {n_factors: 0}, not_worse_than: spike_slab_untrimmed}
  - text: "auto is in no cell more than 0.02 behind spike_slab."
    metric: adjusted_rand
    method: auto
    not_worse_than: spike_slab
    margin: 0.02

quick: {only: {n_factors: [0, 3]}}
