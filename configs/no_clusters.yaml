title: False alarms and power of the test of "no clusters"
description: >
  This study is ours. The default method chooses the number of clusters in simulated tables, most of
  500 features. Each family has something that can pass for clusters: a co-expressed module, broad
  factors, heavy tails, samples of unequal noise, a straight, skewed or curved gradient, a developmental
  trajectory, raw counts of unequal depth, unlogged intensities, skewed columns with zeros, or 0/1 items
  driven by one trait. The command "sparseclust list
  populations" defines them.

  With one group, the share of tables in which clusters are found is the false-alarm rate. With three
  it is the power. Each of the three groups has its own features, raised by twice the noise's scale.

  These families were used in developing the test, mostly with other random draws. With 20 tables in
  a cell, a rate near 10% has a standard error of about 7 points.
seed: 2026
replicates: 20

data: {generator: populations}
grid:
  data.n_groups: [1, 3]
  data.family: [white, module, factors, heavy_tails, noisy_samples, gradient, skewed_factor, curve, trajectory, counts, intensities, skewed_with_zeros, binary_trait]
  data.n_samples: [30, 100, 500]
methods:
  auto: {method: auto, n_clusters: null, ours: true, label: Default method auto}
metrics: [found_clusters, called_separate, right_k, adjusted_rand]

labels:
  n_samples: '\(n\)'
  n_groups: Groups
  family: Family
  white: White noise
  module: Module
  factors: Factors
  heavy_tails: Heavy tails
  noisy_samples: Noisy samples
  gradient: Gradient
  skewed_factor: Skewed factor
  curve: Curve
  trajectory: Trajectory
  counts: Counts
  intensities: Intensities
  skewed_with_zeros: Skewed with zeros
  binary_trait: Binary trait
tables:
  - {caption: False-alarm rate, metric: found_clusters, where: {n_groups: 1}, rows: family, columns: n_samples, digits: 2}
  - {caption: "Share called separate, without groups", metric: called_separate, where: {n_groups: 1}, rows: family, columns: n_samples, digits: 2}
  - {caption: Power, metric: found_clusters, where: {n_groups: 3}, rows: family, columns: n_samples, digits: 2}
  - {caption: Share of tables in which exactly three clusters are found, metric: right_k, where: {n_groups: 3}, rows: family, columns: n_samples, digits: 2}
  - {caption: Adjusted Rand index with three groups, metric: adjusted_rand, where: {n_groups: 3}, rows: family, columns: n_samples, digits: 2}
figures:
  - {caption: "False alarms (one group) and power (three)", metric: found_clusters, x: n_samples, colour: n_groups, panels: family, log_x: true, x_label: Samples, y_label: Share with clusters found}

claims:
  - text: Without groups, and apart from the curve and the trajectory, clusters are found in at most 10% of the tables of each family and size.
    metric: found_clusters
    method: auto
    where: {n_groups: 1, family: [white, module, factors, heavy_tails, noisy_samples, gradient, skewed_factor, counts, intensities, skewed_with_zeros, binary_trait]}
    at_most: 0.1
  - text: Without groups, clusters are called separate in at most 5% of the tables of each family and size.
    metric: called_separate
    method: auto
    where: {n_groups: 1}
    at_most: 0.05
  - text: Three groups in independent Gaussian noise are counted right in at least 95% of the tables.
    metric: right_k
    method: auto
    where: {n_groups: 3, family: white}
    at_least: 0.95

notes:
  - >
    The curve and the trajectory are gradients that bend. The test cannot tell such a gradient from
    groups that overlap, so it usually finds clusters in them. The verdict is then "overlapping", and
    fit says that the samples lie along one curve. Their power says little for the same reason.

quick: {only: {family: [white, counts], n_samples: 30}}
