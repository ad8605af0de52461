title: Screening by covariances as well as means
description: >
  This study is ours. Cai and Zhang (2016, section 2) show that a feature with no difference in means
  can still help, and leave open how to find it. Here 1,000 samples form two classes. Five useful
  features each have a correlated partner, and 200 more features are noise. The noise is independent,
  or correlated along a chain as strongly as the partners are, or shares three factors with all the
  other features. Without any correlation there is nothing to gain, and covariance_screening should
  not win. The last two designs are real tables, each among 100 shuffled copies of its own columns.

  The oracle is Fisher's rule with the true parameters. The simulated designs were used in developing
  covariance_screening, so they are no held-out test of it.
seed: 2027
replicates: 12

data: {generator: correlated_partners, n_noise: 200}
grid:
  design:
    independent_0.9: {data.correlation: 0.9}
    chain_0.9: {data.correlation: 0.9, data.noise: chain}
    factors_0.9: {data.correlation: 0.9, data.noise: common_factors}
    independent_0.6: {data.correlation: 0.6}
    chain_0.6: {data.correlation: 0.6, data.noise: chain}
    factors_0.6: {data.correlation: 0.6, data.noise: common_factors}
    uncorrelated: {data.correlation: 0}
    wine: {data: {generator: classic_table, table: wine, n_noise: 100}}
    breast_cancer: {data: {generator: classic_table, table: breast_cancer, n_noise: 100}}
methods:
  covariance_screening: {label: Covariance screening, ours: true}
  spca: {label: SPCA clustering}
  auto: {label: Default method auto, n_draws: 0, ours: true}
metrics: [error_rate, fisher_error, n_selected]

labels:
  design: Design
  independent_0.9: 'Independent, \(\rho = 0.9\)'
  chain_0.9: 'Chain, \(\rho = 0.9\)'
  factors_0.9: 'Factors, \(\rho = 0.9\)'
  independent_0.6: 'Independent, \(\rho = 0.6\)'
  chain_0.6: 'Chain, \(\rho = 0.6\)'
  factors_0.6: 'Factors, \(\rho = 0.6\)'
  uncorrelated: Uncorrelated
  wine: Wine
  breast_cancer: Breast cancer
  n_noise: noise features
tables:
  - {metric: error_rate, rows: design, columns: method, digits: 3}
  - caption: The oracle's error, and the number of features that covariance screening keeps
    metric: [fisher_error, n_selected]
    rows: design
    columns: metric
    where: {method: covariance_screening}
figures:
  - {kind: dots, metric: error_rate, x: method, panels: design}

claims:
  - text: >
      With partners correlated at 0.9 among 200 noise features, covariance_screening misplaces at most 3%
      of the samples, whether the noise is independent or correlated.
    metric: error_rate
    method: covariance_screening
    at_most: 0.03
    where: {design: [independent_0.9, chain_0.9, factors_0.9]}
  - text: With correlated partners among 200 noise features, covariance_screening errs less than SPCA and auto.
    metric: error_rate
    method: covariance_screening
    beats: [spca, auto]
    where: {design: [independent_0.9, chain_0.9, factors_0.9, independent_0.6, chain_0.6]}
  - text: Where no features are correlated within the classes, auto errs no more than covariance_screening.
    metric: error_rate
    method: auto
    not_worse_than: covariance_screening
    where: {design: uncorrelated}

notes:
  - >
    The wines are those of Forina and others, and the breast tumours those of Street, Wolberg and
    Mangasarian (1993), both as scikit-learn ships them. Their replicates differ in the noise columns.
    SPCA gets their columns in the original units, for which it is not meant.

quick: {only: {design: [chain_0.9, wine]}}
