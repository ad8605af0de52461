title: Old Faithful waiting times (Pu 2017, Table 5.2 and Figure 5.3)
paper: Pu (2017)
description: >
  Two components fitted to 272 waiting times between eruptions, in minutes. A cell matches only if it
  agrees to the last printed digit. The thesis gives no bandwidth for SP-EM; 2 minutes was chosen
  because it comes close to the printed estimates.
seed: 2017

grid:
  data.dataset: [faithful]
methods:
  gmm: {method: gmm, label: Gaussian mixture (GMM), start: quantile}
  sp: {method: sp, label: Semiparametric (SP)}
  sp_em: {method: sp_em, label: Semiparametric EM (SP-EM), bandwidth: 2}
  slc: {method: slc, label: Symmetric log-concave (SLC)}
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
published: {table: pu_table_5_2, tolerance: 0}

labels: {dataset: Data set, faithful: Old Faithful}
tables:
  - {name: Table 5.2, caption: Estimates, metric: [pi_1, mu_1, mu_2], rows: metric, columns: method, digits: 3}
  - caption: Fit and effort. SP has no density of its own, and is scored with normal components.
    metric: [log_likelihood, n_iter]
    columns: metric
figures:
  - name: Figure 5.3
    caption: SEM by iteration. Iteration 0 is the Gaussian mixture.
    kind: curve
    metric: [pi_1_trace, mu_1_trace, mu_2_trace, log_likelihood_trace]
    where: {method: sem}
    x_label: iteration
  - name: Figure 5.3
    caption: The fitted mixtures and their components.
    kind: density
    metric: fitted_density
    histogram: sample_values
    where: {method: [gmm, sp_em, slc, sem]}
    panels: method
    x_label: minutes

claims:
  - text: >
      On the Old Faithful data, the symmetric log-concave EM (SEM) converges in fewer than 14
      iterations.
    metric: n_iter
    method: sem
    less_than: 14
    reason: The thesis gives no stopping rule, and the count depends on it. We use the method's default.
  - text: >
      On the Old Faithful data, no iteration of the symmetric log-concave EM (SEM) lowers the
      log-likelihood, beyond rounding.
    about: Proposition 1
    metric: least_gain
    method: sem
    at_least: -1.0e-6
    in_every_replicate: true

departures:
  - where: {method: sem, metric: mu_2}
    cause: suspected
    reason: >
      Probably a misprint. SEM's locations barely leave the Gaussian mixture's, as the printed 54.61
      shows for the first, and 80.5 is also the entry beside it, for SLC.
    expect:
      - {mean: 80.091}
  - where: {method: slc}
    cause: unknown
    reason: >
      As the thesis defines SLC, it takes its weights and locations from SP, so the two columns should
      be equal. The printed ones differ, for a reason that we do not know.
    expect:
      - {where: {metric: pi_1}, mean: 0.35184}
      - {where: {metric: mu_1}, mean: 54}
      - {where: {metric: mu_2}, mean: 80}
  - where: {method: sp_em}
    cause: suspected
    reason: >
      The thesis cites the stochastic form of the algorithm and gives no bandwidth. Ours is the
      deterministic form, and either may explain these small differences.
    expect:
      - {where: {metric: pi_1}, mean: 0.36014}
      - {where: {metric: mu_1}, mean: 54.611}
      - {where: {metric: mu_2}, mean: 80.063}

calibration:
  - where: {method: sp_em}
    reason: The bandwidth of SP-EM was chosen because it comes close to the estimates in Table 5.2.
