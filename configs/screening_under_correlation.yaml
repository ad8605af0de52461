title: Screening on means when features are correlated (Cai and Zhang 2016, section 2)
paper: Cai and Zhang (2016)
description: >
  The section argues that a feature with no difference in means can still help, if it is correlated
  with one that has. It has no simulation, so this one is ours: 1,000 samples in two equal classes,
  and five useful features that each have one correlated, useless partner. Screening, done
  perfectly, removes the partners.
seed: 2016
replicates: 50

data: {generator: correlated_partners, cluster_size: 500, n_useful: 5, distance: 2}
grid:
  features:
    all: {data.screened: false}
    screened: {data.screened: true}
  data.correlation: [0, 0.3, 0.6, 0.9]
methods:
  common_covariance_em: {method: gaussian_mixture, label: Gaussian mixture with a common covariance, models: EEE, start: kmeans, tol: 1e-7}
  spectral_gem: {method: spectral_gem, label: k-means on a principal component}
  spike_slab: {method: spike_slab, label: Spike-and-slab, ours: true}
metrics: [error_rate, fisher_error]

labels:
  cluster_size: cluster size
  features: Features
  all: All features
  screened: After screening
  correlation: '\(\rho\)'
  n_useful: useful features
tables:
  - {metric: error_rate, rows: [method, features], columns: correlation}
  - {metric: fisher_error, rows: features, columns: correlation, where: {method: spectral_gem}}
figures:
  - {name: Section 2, metric: error_rate, x: correlation, colour: features, panels: method}

claims:
  - text: >
      Fisher's rule with the true parameters errs more after screening has removed features that are
      useless alone but correlated with useful ones.
    subject: Fisher's rule
    metric: fisher_error
    method: spectral_gem
    where: {features: all, correlation: [0.3, 0.6, 0.9]}
    beats: {features: screened}
  - text: >
      Screening on means may increase the clustering error. We test this for a Gaussian mixture with a
      common covariance, on strongly correlated features.
    metric: error_rate
    method: common_covariance_em
    where: {features: all, correlation: [0.6, 0.9]}
    beats: {features: screened}
  - text: >
      Screening on means may harm the clustering step that follows. We test this for k-means on a
      principal component, the second step of IF-PCA, on correlated features.
    metric: error_rate
    method: spectral_gem
    where: {features: all, correlation: [0.3, 0.6, 0.9]}
    beats: {features: screened}
    reason: >
      A principal component does not whiten. The partners pull it away from the difference in means, so
      screening helps it here. The paper says only that screening may harm, and one design cannot refute
      that.

notes:
  - Fisher's rule is no clustering method. Its error depends on the data alone, and is the same in every method's rows.

quick: {only: {correlation: 0.9}}
