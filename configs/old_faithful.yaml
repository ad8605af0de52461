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
  gmm: {method: gmm, start: quantile}
  sp: {method: sp}
  sp_em: {method: sp_em, bandwidth: 2}
  slc: {method: slc}
  sem: {method: sem, start: quantile}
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
  - text: SEM converges within 14 iterations (the thesis says fewer than 14, and gives no stopping rule).
    metric: n_iter
    method: sem
    at_most: 14
  - {text: The log-likelihood of SEM never falls., about: Proposition 1, metric: least_gain, method: sem, at_least: -1.0e-6}

departures:
  - where: {method: sem, metric: mu_2}
    reason: >
      Probably a misprint. SEM's locations barely leave the Gaussian mixture's, as the printed 54.61
      shows for the first, and 80.5 is also the entry beside it, for SLC.
  - where: {method: slc}
    reason: >
      As the thesis defines SLC, it takes its weights and locations from SP, so the two columns should
      be equal. The printed ones differ, for a reason that we do not know.
  - where: {method: sp_em}
    reason: >
      The thesis cites the stochastic algorithm and gives no bandwidth. Ours is the deterministic form.
