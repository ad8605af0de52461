name: r_method
title: R's mclust beside SAS
seed: 1
replicates: 10

data: {generator: sparse_gaussian, n_features: 100, n_informative: 20}
grid:
  data.separation: [0.8, 3]
methods:
  mclust: {method: "rivals.R:mixture", models: [EII, EEI]}
  screened_mclust: {method: "rivals.R:screened_mixture", n_selected: $data.n_informative}
  sas: {method: sas, n_selected: $data.n_informative}
metrics: [adjusted_rand, n_selected]
