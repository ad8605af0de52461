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
  gmm: {method: gmm, label: Gaussian mixture (GMM), start: random}
  lcm: {method: lcm, label: Log-concave mixture (LCM), start: random, tol: 0, max_iter: 5}
  slc: {method: slc, label: Symmetric log-concave (SLC)}
  sem: {method: sem, label: Symmetric log-concave EM (SEM), start: random, tol: 0, rtol: 1.0e-4, max_iter: 25}
metrics: [log_likelihood, misclassified, posterior_error]
cases:
  - {where: {model: [4, 5], method: slc}, skip: true}
  - {where: {model: 4}, set: {methods.*.start: quantile}}
  - {where: {model: [4, 5]}, set: {metrics: [log_likelihood, rand, posterior_error_frobenius]}}
  - {where: {model: [1, 2, 3], method: slc}, set: {metrics: [log_likelihood, misclassified, posterior_error, pi_1]}}
  - where: {model: [1, 2, 3], method: lcm}
    set:
      metrics:
        [log_likelihood, misclassified, posterior_error, misaligned_misclassified, misaligned_posterior_error]
  - where: {model: [4, 5], method: lcm}
    set:
      metrics:
        [log_likelihood, rand, posterior_error_frobenius, misaligned_rand, misaligned_posterior_error_frobenius]
published: pu_table_5_1

tables:
  - name: Table 5.1
    caption: Likelihood, clustering and posterior error. The thesis's standard errors are shown as sds.
    metric: [log_likelihood, misclassified, rand, posterior_error, posterior_error_frobenius]
    rows: [model, metric]
    columns: method
  - caption: >
      A diagnostic, not a score: LCM's labels and posteriors in order of x, compared row by row with
      the truth in order of component. Read it beside the paper's LCM column above.
    metric: [misaligned_misclassified, misaligned_rand, misaligned_posterior_error, misaligned_posterior_error_frobenius]
    rows: metric
    columns: model
figures:
  - caption: The models with two components.
    x: method
    metric: [misclassified, posterior_error]
    where: {model: [1, 2, 3]}
    panels: [metric, model]
  - caption: The models with three and five components.
    x: method
    metric: [rand, posterior_error_frobenius]
    where: {model: [4, 5]}
    panels: [metric, model]
  - caption: >
      SLC's estimate of the first weight, which is truly 0.2. At one half the model is not identifiable.
    kind: dots
    metric: pi_1
    panels: model

claims:
  - text: On normal mixtures on the line, SEM reaches a significantly higher log-likelihood than GMM and SLC.
    metric: log_likelihood
    method: sem
    beats: [gmm, slc]
    where: {model: [1, 2]}
  - text: On normal mixtures on the line, SEM reaches a significantly higher log-likelihood than LCM.
    metric: log_likelihood
    method: sem
    beats: lcm
    where: {model: [1, 2]}
    reason: LCM fits a larger class of densities from the same start, so it is expected to score higher.
  - text: >
      On normal mixtures on the line, SEM clusters as well as GMM. We allow 2 more misclassified samples
      in 500, which is the difference in the thesis's own table.
    metric: misclassified
    method: sem
    not_worse_than: gmm
    margin: 2
    where: {model: [1, 2]}
  - text: On a mixture of two Laplace densities, SEM misclassifies fewer samples than the GMM that starts it.
    metric: misclassified
    method: sem
    beats: gmm
    where: {model: 3}
  - text: On a mixture of three Laplace densities, SEM has a higher Rand index than the GMM that starts it.
    metric: rand
    method: sem
    beats: gmm
    where: {model: 4}
  - text: On mixtures of two components on the line, GMM, LCM and SEM clearly have a higher log-likelihood than SLC.
    metric: log_likelihood
    method: [gmm, lcm, sem]
    beats: slc
    where: {model: [1, 2, 3]}
  - text: On mixtures of two components on the line, GMM, LCM and SEM clearly have a lower posterior error than SLC.
    metric: posterior_error
    method: [gmm, lcm, sem]
    beats: slc
    where: {model: [1, 2, 3]}
    reason: It holds for Models 1 and 2, but not for Model 3. The printed SLC column does not reproduce.
  - text: On mixtures of two components on the line, LCM misclassifies fewer samples than GMM, SLC and SEM.
    metric: misclassified
    method: lcm
    beats: [gmm, slc, sem]
    where: {model: [1, 2, 3]}
    reason: >
      Scored correctly, LCM clusters much like the GMM that starts it. The printed advantage appears when
      we misalign its output on purpose.
  - text: On a mixture of three Laplace densities, LCM has a higher Rand index than GMM and SEM.
    metric: rand
    method: lcm
    beats: [gmm, sem]
    where: {model: 4}
  - text: On a mixture of five components on the line, LCM does poorly, with a lower Rand index than GMM and SEM.
    metric: rand
    method: [gmm, sem]
    beats: lcm
    where: {model: 5}
    reason: Our LCM is slightly ahead there. We cannot explain the printed Rand index of 0.391.

calibration:
  - where: {method: [gmm, sem]}
    reason: >
      The start of the Gaussian mixture and the stopping rule of SEM were inferred from these two columns
      of Table 5.1.

departures:
  - where: {method: lcm, metric: log_likelihood}
    reason: >
      The thesis does not say how long LCM ran. Its printed gains over GMM are smaller than ours, and
      negative for Model 5, which EM started from that GMM cannot give.
  - where: {method: lcm, model: [1, 2, 3, 4]}
    reason: >
      We suspect, but cannot verify, that the thesis compared LCM's output sorted by x with the truth in
      another order. Doing so on purpose (the diagnostic table) comes close to its error counts and Rand
      index, and fairly close to its posterior errors. The scores here are the correct ones.
  - where: {method: lcm, model: 5}
    reason: Unexplained. The misalignment that we suspect for the other models does not give these values.
  - where: {method: slc, metric: log_likelihood}
    reason: >
      The printed values lie 333 to 418 below GMM's, near n log 2 = 347. That suggests a density halved
      twice, which we cannot verify.
  - where: {method: slc}
    reason: >
      Unexplained. The thesis does not say how SLC's locations were searched for, and their criterion has
      several minima. For Model 2, the posterior errors of SLC and SEM may also have been exchanged.
  - where: {method: sem, model: 2, metric: posterior_error}
    reason: >
      Probably exchanged with SLC's entry, 0.216, which fits SEM in both mean and spread. In every other
      row SEM's printed posterior error is within 2% of GMM's.
  - where: {method: [gmm, sem], model: [4, 5], metric: [rand, posterior_error_frobenius]}
    reason: >
      With three or five overlapping components the clusters depend on the Gaussian fit's start and
      stopping rule, which the thesis does not give. Ours come within a few percent.

quick: {replicates: 2}
