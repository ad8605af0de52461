title: How SEM converges (Pu 2017, Figures 5.1 and 5.2)
paper: Pu (2017)
description: >
  SEM on samples from 0.15 N(-1, 1) + 0.85 N(2, 1). The thesis shows one sample of each size, from a
  start that was set by hand, and gives neither. The figures here show the first replicate from the
  default start, and the claims are judged on all replicates.
seed: 2017
replicates: 100

data: {generator: univariate_mixture, weights: [0.15, 0.85], locations: [-1, 2]}
grid:
  data.n_samples: [100, 300]
methods:
  sem: {method: sem, label: Symmetric log-concave EM (SEM)}
metrics:
  - density_error
  - early_gain
  - least_gain
  - n_iter
  - pi_1_trace
  - mu_1_trace
  - mu_2_trace
  - log_likelihood_trace
  - fitted_density
  - true_density
  - sample_values

labels: {n_samples: '\(n\)'}
tables:
  - caption: Convergence and accuracy. Early means in the first 8 iterations.
    metric: [early_gain, n_iter, density_error]
    rows: metric
    columns: n_samples
figures:
  - name: Figure 5.1
    caption: SEM by iteration, n = 100. Iteration 0 is the Gaussian mixture.
    kind: curve
    metric: &traces [pi_1_trace, mu_1_trace, mu_2_trace, log_likelihood_trace]
    where: {n_samples: 100}
    replicate: 0
    x_label: iteration
  - name: Figure 5.1
    caption: The fitted and the true mixture with their components, n = 100.
    kind: density
    metric: [fitted_density, true_density]
    histogram: sample_values
    where: {n_samples: 100}
    x_label: x
  - name: Figure 5.2
    caption: SEM by iteration, n = 300. Iteration 0 is the Gaussian mixture.
    kind: curve
    metric: *traces
    where: {n_samples: 300}
    replicate: 0
    x_label: iteration
  - name: Figure 5.2
    caption: The fitted and the true mixture with their components, n = 300.
    kind: density
    metric: [fitted_density, true_density]
    histogram: sample_values
    where: {n_samples: 300}
    x_label: x

claims:
  - text: >
      On simulated normal mixtures, no iteration of the symmetric log-concave EM (SEM) lowers the
      log-likelihood, beyond rounding.
    about: Proposition 1
    metric: least_gain
    method: sem
    at_least: -1.0e-6
    in_every_replicate: true
  - text: >
      The symmetric log-concave EM (SEM) stabilises after about 8 iterations. We read this as making 90%
      of its gain in log-likelihood by then, on average.
    metric: early_gain
    method: sem
    at_least: 0.9
  - text: >
      The symmetric log-concave EM (SEM) recovers a mixture's density better from 300 samples than from
      100.
    metric: density_error
    method: sem
    falls_with: n_samples

quick: {replicates: 5}
