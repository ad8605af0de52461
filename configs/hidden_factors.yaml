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
  spike_slab: {method: spike_slab, label: Spike-and-slab, ours: true}
  auto: {method: auto, label: Default method auto, n_draws: 0, ours: true}  # With K given, its test changes no label.
  spike_slab_untrimmed: {method: spike_slab, label: Spike-and-slab without trimming, trim: false, ours: true}
  sas_gss: {method: sas, label: SAS with golden-section search, search: golden}
  sparse_kmeans: {method: sparse_kmeans, label: Sparse k-means}
metrics: [adjusted_rand, feature_symdiff]

labels: {separation: '\(\mu\)', n_factors: Hidden factors}
figures:
  - {metric: [adjusted_rand, feature_symdiff], caption: Accuracy against the number of factors, x: n_factors}

claims:
  - text: >
      When hidden factors affect every feature, spike-and-slab with its trimming of those factors
      clusters better than it does without, and better than SAS and sparse k-means.
    metric: adjusted_rand
    method: spike_slab
    where: {n_factors: [1, 3, 8]}
    beats: [spike_slab_untrimmed, sas_gss, sparse_kmeans]
  - text: >
      When there are no hidden factors, trimming costs spike-and-slab at most 0.01 in adjusted Rand
      index.
    metric: adjusted_rand
    method: spike_slab
    where: {n_factors: 0}
    not_worse_than: spike_slab_untrimmed
    margin: 0.01
  - text: >
      With 0 to 8 hidden factors, the default method auto is never more than 0.02 behind spike-and-slab
      in adjusted Rand index.
    metric: adjusted_rand
    method: auto
    not_worse_than: spike_slab
    margin: 0.02

quick: {only: {n_factors: [0, 3]}}
