title: Symmetric log-concave mixtures (Pu 2017, Table 5.1)
paper: Pu (2017)
description: >
  Five heavily overlapping mixtures of normal and Laplace densities on the line. SEM and LCM refine
  the same Gaussian mixture (GMM), which has one start and at most 1000 iterations. The thesis states
  neither that start nor any stopping rule, and the errors depend on both. The settings here were
  inferred from its GMM and SEM columns, so agreement with those columns is not an independent test
  of them.
seed: 2017
replicates: 1000

data: {generator: univariate_mixture, n_samples: 500}
grid:
  model:
    1: {data.weights: [0.2, 0.8], data.locations: [0, 1]}
    2: {data.weights: [0.2, 0.8], data.locations: [0, 2], data.scales: [1, 2]}
    3: {data.weights: [0.2, 0.8], data.locations: [0, 1], data.families: laplace}
    4: {data.weights: [0.2, 0.4, 0.4], data.locations: [0, 1.5, -1.5], data.families: laplace}
    5:
      data.n_samples: 1000
      data.weights: [0.2, 0.2, 0.2, 0.2, 0.2]
      data.locations: [0, 1.5, -1.5, 3, -3]
      data.families: [normal, normal, normal, laplace, laplace]
methods:
  gmm: {method: gmm, start: random}
  lcm: {method: lcm, start: random, tol: 0, max_iter: 5}
  slc: {method: slc}
  sem: {method: sem, start: random, tol: 0, rtol: 1.0e-4, max_iter: 25}
metrics: [log_likelihood, misclassified, posterior_error]
cases:
  - {where: {model: [4, 5], method: slc}, skip: true}
  - {where: {model: 4}, set: {methods.*.start: quantile}}
  - {where: {model: [4, 5]}, set: {metrics: [log_likelihood, rand, posterior_error_frobenius]}}
  - where: {model: [1, 2, 3], method: lcm}
    set:
      metrics:
        [log_likelihood, misclassified, posterior_error, misaligned_misclassified, misaligned_posterior_error]
  - where: {model: [4, 5], method: lcm}
    set:
      metrics:
        [log_likelihood, rand, posterior_error_frobenius, misaligned_rand, misaligned_posterior_error_frobenius]
published: pu_table_5_1
