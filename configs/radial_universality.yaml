title: Radial shapes blur in high dimension (Pu 2017, section 6.3)
paper: Pu (2017)
description: >
  The thesis argues that shapes with the same limit law become hard to tell apart as the dimension
  grows, and that a Gaussian model may then serve for them all. It runs no experiment, so both designs
  here are ours. In the settings with "or", the best possible test must say which of two known shapes
  gave 100 lengths, after their scales are matched. In the others, a spherical Gaussian mixture
  clusters two radial clusters of 250 samples, with unit variance and centres 3 apart.
seed: 2017
replicates: 40

data: {generator: radial_mixture, cluster_size: 250}
grid:
  setting:
    normal: {data.shape: exponential}
    ball: {data.shape: compact}
    exp(-u): {data.shape: exponential, data.exponent: 1}
    exp(-2 sqrt(u)): {data.shape: exponential, data.exponent: 0.5}
    ball or 2 - u: {data.shape: compact, data.rival: ramp}
    ball or 1 - u: {data.shape: compact, data.rival: compact, data.rival_exponent: 1}
    normal or exp(-u^2 log(u + 2)): {data.shape: exponential, data.rival: square_log}
    normal or exp(-u): {data.shape: exponential, data.rival: exponential, data.rival_exponent: 1}
  data.n_features: [2, 5, 20, 100, 300]
methods:
  gaussian_mixture: {method: gaussian_mixture, label: Spherical Gaussian mixture, models: EII, start: kmeans}
  # The tests need no fit. This one only carries their metrics.
  lengths: {method: gmm, label: Best test of two shapes, n_clusters: 1, start: quantile}
metrics: [error_rate, nearest_centre_error, excess_error]
cases:
  - where: {setting: &mixtures [normal, ball, exp(-u), exp(-2 sqrt(u))], method: lengths}
    skip: true
  - where:
      setting: &pairs [ball or 2 - u, ball or 1 - u, normal or exp(-u^2 log(u + 2)), normal or exp(-u)]
      method: gaussian_mixture
    skip: true
  - {where: {setting: *mixtures}, set: {data.separation: 3}}
  - where: {setting: *pairs}
    set:
      data.generator: rival_magnitudes
      data.cluster_size: 5000
      metrics: [shape_test_accuracy, shape_test_size]

labels:
  setting: Setting
  n_features: Dimension
  cluster_size: cluster size
  normal: Normal
  ball: Ball
  exp(-u): '\(e^{-u}\)'
  exp(-2 sqrt(u)): '\(e^{-2\sqrt{u}}\)'
  ball or 2 - u: 'Ball or \(2 - u\)'
  ball or 1 - u: 'Ball or \(1 - u\)'
  normal or exp(-u^2 log(u + 2)): 'Normal or \(e^{-u^2 \log(u + 2)}\)'
  normal or exp(-u): 'Normal or \(e^{-u}\)'
tables:
  - name: Section 6.3
    caption: Accuracy of the best test between two shapes, from 100 samples
    metric: shape_test_accuracy
    rows: setting
    columns: n_features
  - {metric: shape_test_size, rows: setting, columns: n_features, digits: 0}
  - name: Section 6.3
    caption: Error rate of a Gaussian mixture, and of the Bayes rule, on radial clusters
    metric: [error_rate, nearest_centre_error]
    rows: [setting, metric]
    columns: n_features
figures:
  - name: Section 6.3
    caption: Telling two shapes apart. The first and third pairs share a limit law.
    metric: shape_test_accuracy
    x: n_features
    colour: setting
    log_x: true
  - {metric: shape_test_size, x: n_features, colour: setting, log_x: true, log_y: true}
  - name: Section 6.3
    caption: Clustering radial mixtures with a Gaussian mixture.
    metric: [error_rate, nearest_centre_error, excess_error]
    x: n_features
    colour: setting
    log_x: true

claims:
  - text: >
      The uniform ball and the radial shape 2 - u become harder to tell apart as the dimension grows.
    about: Section 6.3
    metric: shape_test_accuracy
    method: lengths
    where: {setting: ball or 2 - u}
    falls_with: n_features
  - text: >
      Telling apart two radial shapes with the same limit takes more samples as the dimension grows,
      with or without compact support.
    about: Section 6.3
    metric: shape_test_size
    method: lengths
    where: {setting: [ball or 2 - u, normal or exp(-u^2 log(u + 2))]}
    rises_with: n_features
  - text: >
      Radial shapes with different limits stay easy to tell apart: the best test is right at least 95%
      of the time in every dimension.
    metric: shape_test_accuracy
    method: lengths
    where: {setting: [ball or 1 - u, normal or exp(-u)]}
    at_least: 0.95
    ours: true
  - text: >
      In high dimension a Gaussian mixture serves for radial clusters of other shapes. We read this as
      an error rate at most 0.01 above that on normal clusters.
    about: Section 6.3
    metric: error_rate
    method: gaussian_mixture
    where: {setting: [ball, exp(-u), exp(-2 sqrt(u))], n_features: [100, 300]}
    not_worse_than: {setting: normal}
    margin: 0.01

quick: {replicates: 3, only: {n_features: [2, 20, 100]}}
