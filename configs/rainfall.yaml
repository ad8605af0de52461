title: Annual rainfall of 70 cities (Pu 2017, Figure 5.4)
paper: Pu (2017)
description: >
  Two components fitted to the mean annual precipitation, in inches, of cities in the United States
  and Puerto Rico. The thesis prints no estimates for these data.
seed: 2017

data: {dataset: precip}
methods:
  gmm: {method: gmm, label: Gaussian mixture (GMM), start: quantile}
  sem: {method: sem, label: Symmetric log-concave EM (SEM), start: quantile}
metrics:
  - log_likelihood
  - pi_1
  - mu_1
  - mu_2
  - n_iter
  - least_gain
  - pi_1_trace
  - mu_1_trace
  - mu_2_trace
  - log_likelihood_trace
  - fitted_density
  - sample_values

tables:
  - {caption: Estimates, metric: [pi_1, mu_1, mu_2, log_likelihood, n_iter], rows: metric, columns: method, digits: 3}
figures:
  - name: Figure 5.4
    caption: SEM by iteration. Iteration 0 is the Gaussian mixture.
    kind: curve
    metric: [pi_1_trace, mu_1_trace, mu_2_trace, log_likelihood_trace]
    where: {method: sem}
    x_label: iteration
  - name: Figure 5.4
    caption: The fitted mixtures and their components.
    kind: density
    metric: fitted_density
    histogram: sample_values
    panels: method
    x_label: inches

claims:
  - text: >
      On the rainfall data, the symmetric log-concave EM (SEM) again converges quickly. We read this as
      fewer than 14 iterations, as the thesis says of Old Faithful.
    metric: n_iter
    method: sem
    less_than: 14
  - text: >
      On the rainfall data, no iteration of the symmetric log-concave EM (SEM) lowers the
      log-likelihood, beyond rounding.
    about: Proposition 1
    metric: least_gain
    method: sem
    at_least: -1.0e-6
    in_every_replicate: true
