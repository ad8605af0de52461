title: Tables that mix numbers and categories
description: >
  This study is ours. There are 150 samples in three clusters, with 30 numeric columns, half of them
  log-normal, and 30 categorical ones. Six columns of one type, or of each, are informative. In one
  design ten of the numeric noise columns are correlated. The rivals make every column one type: auto
  on 0/1 columns for the levels, SAS under the Hamming distance on tertiles, and medoids under Gower's
  distance. Each method is told that there are three clusters.

  In the last design no column is informative, and auto chooses the number of clusters itself, so
  the share of tables in which it finds any is its false-alarm rate. These designs were used in
  developing latent_class, so they are no held-out test of it.
seed: 2026
replicates: 30

data: {generator: mixed_types}
grid:
  design:
    both: {}
    numbers: {data.informative: numbers}
    categories: {data.informative: categories}
    both_with_correlated_noise: {data.n_correlated: 10}
    neither: {data.informative: neither, methods.auto.n_clusters: null, methods.auto.n_draws: null, metrics: [found_clusters]}
cases:
  - where: {design: neither, method: [latent_class, one_hot_auto, tertile_sas, gower_medoids]}
    skip: true
methods:
  latent_class: {label: Latent classes, ours: true}
  auto: {label: Default method auto, n_draws: 0, ours: true}
  one_hot_auto: {label: auto on one-hot columns}
  tertile_sas: {label: SAS on tertiles}
  gower_medoids: {label: Gower medoids}
metrics: [adjusted_rand]

labels:
  design: Design
  both: Both types informative
  numbers: Numbers informative
  categories: Categories informative
  both_with_correlated_noise: 'Both, with correlated noise'
  neither: Neither informative
tables:
  - {metric: adjusted_rand, rows: design, columns: method, digits: 2}
  - {caption: False-alarm rate, metric: found_clusters, where: {design: neither}, rows: design, columns: method, digits: 2}
figures:
  - {kind: dots, metric: adjusted_rand, x: method, panels: design}

claims:
  - text: Where both types of column are informative, latent_class is more accurate than each of the three rivals.
    metric: adjusted_rand
    method: latent_class
    beats: [one_hot_auto, tertile_sas, gower_medoids]
    where: {design: [both, both_with_correlated_noise]}
  - text: Where no column is informative, auto finds clusters in at most 10% of the tables.
    metric: found_clusters
    method: auto
    where: {design: neither}
    at_most: 0.1

quick: {replicates: 1, only: {design: [both, neither]}}
