title: Radial distributions concentrate (Pu 2017, Theorems 8 to 11 and Proposition 3)
paper: Pu (2017)
description: >
  The length U of a radial vector in d + 1 dimensions, for eight shape functions of u. The first four
  live on [0, 1], and d (1 - U) tends to a Gamma law. For the others U tends to a normal law. The
  thesis proves these limits and prints no numbers, so all values here are ours: distances from the
  exact law are computed, and those from samples of 20,000 check them. Every metric describes the
  data; the one-component fit only carries them.
seed: 2017
replicates: 20

data: {generator: radial_magnitudes, n_samples: 20000}
grid:
  shape:
    ball: {data.shape: compact}
    1 - u: {data.shape: compact, data.exponent: 1}
    (1 - u)^2: {data.shape: compact, data.exponent: 2}
    2 - u: {data.shape: ramp}
    exp(-u): {data.shape: exponential, data.exponent: 1}
    normal: {data.shape: exponential}
    exp(-u^4/4): {data.shape: exponential, data.exponent: 4}
    exp(-u^2 log(u + 2)): {data.shape: square_log}
  d:
    10: {data.n_features: 11}
    30: {data.n_features: 31}
    100: {data.n_features: 101}
    300: {data.n_features: 301}
    1000: {data.n_features: 1001}
methods:
  lengths: {method: gmm, label: Radial length, start: quantile}
metrics: [limit_distance, sample_limit_distance, sampling_distance, relative_deviation, laplace_ratio]

labels:
  n_samples: '\(n\)'
  shape: Shape
  d: '\(d\)'
  ball: Ball
  normal: Normal
  1 - u: '\(1 - u\)'
  (1 - u)^2: '\((1 - u)^2\)'
  2 - u: '\(2 - u\)'
  exp(-u): '\(e^{-u}\)'
  exp(-u^4/4): '\(e^{-u^4/4}\)'
  exp(-u^2 log(u + 2)): '\(e^{-u^2 \log(u + 2)}\)'
tables:
  - name: Theorems 9 and 11
    caption: Kolmogorov distance from the exact law to its limit
    metric: limit_distance
    rows: shape
    columns: d
    digits: 4
  - caption: The same from samples, which cannot resolve less than about 0.006
    metric: sample_limit_distance
    rows: shape
    columns: d
    digits: 4
  - {name: Theorems 8 and 10, metric: relative_deviation, rows: shape, columns: d, digits: 4}
  - {name: Proposition 3, metric: laplace_ratio, rows: shape, columns: d, digits: 5}
figures:
  - name: Theorems 8 to 11
    caption: Concentration, and the distance to the limit law, against dimension.
    metric: [relative_deviation, limit_distance, sample_limit_distance]
    x: d
    colour: shape
    log_x: true
    log_y: true
  - {name: Proposition 3, metric: laplace_ratio, x: d, colour: shape, log_x: true}

claims:
  - text: >
      The length of a radial vector concentrates as the dimension grows: its spread falls relative to
      its size.
    about: Theorems 8 and 10
    metric: relative_deviation
    method: lengths
    falls_with: d
  - text: >
      The distribution of a radial vector's length approaches the stated Gamma or normal limit as the
      dimension grows.
    about: Theorems 9 and 11
    metric: limit_distance
    method: lengths
    falls_with: d
  - text: >
      At d = 1000, the distribution of a radial vector's length is within a Kolmogorov distance of 0.01
      of its limit.
    about: Theorems 9 and 11
    metric: limit_distance
    method: lengths
    where: {d: 1000}
    at_most: 0.01
    ours: true
  - text: >
      The approximation to a radial density's normalising constant becomes exact in high dimension. We
      read this as within 0.1% at d = 1000.
    about: Proposition 3
    metric: laplace_ratio
    method: lengths
    where: {d: 1000}
    at_least: 0.999
    at_most: 1.001
  - text: >
      Our samples of radial lengths follow the exact distributions: Kolmogorov's statistic is on average
      below its 1% point.
    metric: sampling_distance
    method: lengths
    at_most: 1.63
    ours: true

quick: {replicates: 3, only: {d: [10, 1000]}}
