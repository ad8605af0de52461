title: Why LCM's likelihoods in Pu's Table 5.1 are low
description: >
  This study is ours. In Pu's Table 5.1, LCM gains 3.8, 3.4, 6.7, 1.1 and -0.6 in log-likelihood over the
  Gaussian mixture that starts it, in Models 1 to 5. Our LCM gains more. Here it also runs with an
  approximate M step, like that of an R implementation of the method. The data, the starts and the five
  iterations are those of the first replicates of the study log_concave_mixtures.
seed: 2017
replicates: 60

data: {generator: univariate_mixture, n_samples: 500}
grid:
  model:
    1: {data.weights: [0.2, 0.8], data.locations: [0, 1]}
    2: {data.weights: [0.2, 0.8], data.locations: [0, 2], data.scales: [1, 2]}
    3: {data.weights: [0.2, 0.8], data.locations: [0, 1], data.families: laplace}
    4: {data.weights: [0.2, 0.4, 0.4], data.locations: [0, 1.5, -1.5], data.families: laplace, methods.*.start: quantile}
    5:
      data.n_samples: 1000
      data.weights: [0.2, 0.2, 0.2, 0.2, 0.2]
      data.locations: [0, 1.5, -1.5, 3, -3]
      data.families: [normal, normal, normal, laplace, laplace]
methods:
  exact: {method: lcm, label: Exact M step, start: random, tol: 0, max_iter: 5}
  approximate: {method: lcm, label: Approximate M step, start: random, tol: 0, max_iter: 5, m_step: approximate}
metrics: [log_likelihood_gain]

labels: {model: Model, n_samples: '\(n\)'}
tables:
  - {metric: log_likelihood_gain, rows: model, columns: method, digits: 1}
figures:
  - {kind: dots, metric: log_likelihood_gain, x: method, panels: model}

claims:
  - text: Over the models of Pu's Table 5.1, LCM gains less likelihood with an approximate M step.
    metric: log_likelihood_gain
    method: exact
    beats: approximate

notes:
  - We do not know which solver the thesis used, so agreement here shows a possible cause and no more.

quick: {only: {model: [1, 3]}}
