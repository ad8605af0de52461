name: heavy_tails
title: Screening by variance under heavy tails
seed: 1
replicates: 10

data: {generator: "my_parts:heavy_tails"}
grid:
  data.degrees: [3, 5, 30]
methods:
  top_variance: {method: "my_parts:TopVariance", n_kept: 20}
  ward: {method: "sklearn.cluster:AgglomerativeClustering", preprocess: standardize}
  spike_slab: {method: spike_slab}
metrics: [adjusted_rand, feature_symdiff, "my_parts:smallest_share"]
