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

labels: {model: Model, n_samples: '\(n\)'}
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
    cause: suspected
    reason: >
      The printed gains over GMM are smaller than ours, and negative for Model 5, which an exact M step
      cannot give. An approximate one, like that of an R implementation of the method, about halves our gains
      and often loses likelihood (the study log_concave_solver). That agrees with Models 1 and 2, but
      is too low for Model 3 and still too high for Models 4 and 5.
    expect:
      - {where: {model: 1}, mean: -737.16, sd: 16, n: 1000}
      - {where: {model: 2}, mean: -1043.5, sd: 15.2, n: 1000}
      - {where: {model: 3}, mean: -864.98, sd: 22.2, n: 1000}
      - {where: {model: 4}, mean: -1020.7, sd: 17.8, n: 1000}
      - {where: {model: 5}, mean: -2270.3, sd: 21.7, n: 1000}
  - where: {method: lcm, model: [1, 2, 3, 4]}
    cause: suspected
    reason: >
      The thesis may have compared LCM's output, sorted by x, with the truth in another order. Doing so on
      purpose (the diagnostic table) comes close to its error counts and Rand index, and fairly close to
      its posterior errors. The scores here are the correct ones.
    expect:
      - {where: {model: 1, metric: misclassified}, mean: 128.2, sd: 43.3, n: 1000}
      - {where: {model: 2, metric: misclassified}, mean: 152.58, sd: 48.3, n: 1000}
      - {where: {model: 2, metric: posterior_error}, mean: 0.22075, sd: 0.14, n: 1000}
      - {where: {model: 3, metric: misclassified}, mean: 162.64, sd: 37.9, n: 1000}
      - {where: {model: 4, metric: rand}, mean: 0.59749, sd: 0.0928, n: 1000}
      - {where: {model: 4, metric: posterior_error_frobenius}, mean: 10.949, sd: 2.93, n: 1000}
  - where: {method: lcm, model: 5}
    cause: unknown
    reason: The misalignment that we suspect for the other models does not give these values.
    expect:
      - {where: {metric: rand}, mean: 0.64101, sd: 0.115, n: 1000}
      - {where: {metric: posterior_error_frobenius}, mean: 17.809, sd: 3.04, n: 1000}
  - where: {method: slc, metric: log_likelihood}
    cause: suspected
    reason: >
      The printed values lie 333 to 418 below GMM's, near n log 2 = 347. That suggests a density that was
      halved once too often. Fits that settle on equal weights lose likelihood too, but far less.
    expect:
      - {where: {model: 1}, mean: -744.16, sd: 21.3, n: 1000}
      - {where: {model: 2}, mean: -1050.2, sd: 18.5, n: 1000}
      - {where: {model: 3}, mean: -902.98, sd: 74.3, n: 1000}
  - where: {method: slc, model: [1, 3], metric: posterior_error}
    cause: suspected
    reason: >
      In 29% of our fits to Model 1 and 40% of those to Model 3, SLC's weights lie within 0.05 of one
      half, where the model is not identifiable. Those fits have posterior errors of 0.30 and 0.32, near
      the printed ones, and the other fits have 0.19 and 0.16. The thesis's search may have ended at
      equal weights nearly always.
    expect:
      - {where: {model: 1}, mean: 0.22356, sd: 0.0986, n: 1000}
      - {where: {model: 3}, mean: 0.22017, sd: 0.114, n: 1000}
  - where: {method: [slc, sem], model: 2, metric: posterior_error}
    cause: suspected
    reason: >
      The entries of SLC and SEM were probably exchanged. SLC's 0.216 fits our SEM in both mean and spread,
      and in every other row SEM's printed posterior error is within 2% of GMM's. Our SLC matches neither.
    expect:
      - {where: {method: slc}, mean: 0.4008, sd: 0.046, n: 1000}
      - {where: {method: sem}, mean: 0.22002, sd: 0.14, n: 1000}
  - where: {method: slc, metric: misclassified}
    cause: unknown
    reason: >
      The thesis does not say how SLC's locations were searched for, and their criterion has several
      minima. Our fits that settle on equal weights do not give these counts either.
    expect:
      - {where: {model: 1}, mean: 158.36, sd: 45.9, n: 1000}
      - {where: {model: 2}, mean: 210.55, sd: 28.7, n: 1000}
      - {where: {model: 3}, mean: 160.89, sd: 48.4, n: 1000}
  - where: {method: [gmm, sem], model: [4, 5], metric: [rand, posterior_error_frobenius]}
    cause: suspected
    reason: >
      With three or five overlapping components, the clusters depend on the Gaussian fit's start and
      stopping rule, which the thesis does not give. Ours come within a few percent.
    expect:
      - {where: {model: 4, method: gmm, metric: rand}, mean: 0.58798, sd: 0.102, n: 1000}
      - {where: {model: 5, method: gmm, metric: posterior_error_frobenius}, mean: 17.88, sd: 3.08, n: 1000}
      - {where: {model: 5, method: sem, metric: posterior_error_frobenius}, mean: 17.865, sd: 3.06, n: 1000}

quick: {replicates: 2}
