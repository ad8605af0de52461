name: r_method
title: R's k-means beside SAS
seed: 1
replicates: 10

data: {generator: sparse_gaussian, n_features: 100, n_informative: 20}
grid:
  data.separation: [0.8, 3]
methods:
  # With `watch`, an edit to the script redoes this method's fits.
  r_kmeans: {method: "r_method:RScript", script: cluster.R, watch: cluster.R}
  sas: {method: sas, n_selected: $data.n_informative}
metrics: [adjusted_rand]
