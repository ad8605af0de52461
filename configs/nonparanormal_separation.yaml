title: Non-Gaussian clusters as their separation grows (Wang 2016, Figures 2.3 to 2.9)
paper: Wang (2016)
description: >
  Four Gaussian clusters differ in two of 10 or 50 features, and every entry then passes through a
  monotone transform. There are 240 samples, and every method is told K.
seed: 2016
replicates: 20

data: {generator: nonparanormal}
grid:
  design:
    balanced_10: {data.n_features: 10}
    unbalanced_10: {data.sizes: [20, 60, 60, 100]}
    balanced_50: {data.n_features: 50}
  data.transform: [polynomial, inverse_cdf, log_normal]
  data.covariance: [ar1, block_ar1, independence]
  data.separation: [2.5, 3.0, 3.5, 4.0, 4.5, 5.0]
methods:
  spm_clust: {method: spm_clust, label: SPM-clust, band: full}
  spm_banded: {method: spm_clust, label: Banded SPM-clust, band: 6}
  kmeans: {method: kmeans, label: k-means}
  np_em: {method: np_em, label: Nonparametric EM, bandwidth: pooled, n_starts: 1}
  np_em_blocks:
    method: np_em
    label: Nonparametric EM with true blocks
    bandwidth: pooled
    n_starts: 1
    blocks: [[0], [1], [4], [5], [6, 7], [8, 9]]
  mclust_common: {method: gaussian_mixture, label: Gaussian mixture with a common covariance, start: raw_hierarchy, models: EEE}
  mclust_best: {method: gaussian_mixture, label: Best Gaussian mixture, start: raw_hierarchy}
cases:
  - {where: {design: unbalanced_10, covariance: [ar1, block_ar1]}, skip: true}
  - {where: {design: unbalanced_10, transform: log_normal}, set: {data.sizes: [30, 50, 60, 100]}}
  - {where: {transform: log_normal}, set: {methods.np_em_blocks.blocks: [[0], [5]]}}
  - {where: {covariance: independence}, set: {methods.spm_banded.band: 0}}
  - {where: {covariance: block_ar1}, set: {methods.spm_banded.band: 3}}
  - {where: {covariance: block_ar1, design: balanced_50}, set: {methods.spm_banded.band: 4}}
  - where: {covariance: ar1, design: balanced_50, transform: [inverse_cdf, log_normal]}
    set: {methods.spm_banded.band: 10}
  - where: {design: balanced_50}
    set: {methods.mclust_best.models: [EII, VII, EEI, VEI, EVI, VVI, EEE, VEE, EEV, VEV, EVV, VVV]}
metrics: [rand]

labels:
  design: Design
  transform: Transform
  polynomial: Polynomial
  inverse_cdf: Inverse CDF
  log_normal: Log-normal
  covariance: Covariance
  independence: Independent
  ar1: AR(1)
  block_ar1: Block AR(1)
  separation: Separation
  balanced_10: 'Balanced, \(p = 10\)'
  unbalanced_10: 'Unbalanced, \(p = 10\)'
  balanced_50: 'Balanced, \(p = 50\)'
tables:
  - caption: Rand index at separation 4
    metric: rand
    where: {separation: 4.0}
    rows: [design, transform, covariance]
    columns: method
figures:
  - {name: Figure 2.3, caption: Polynomial data with 10 features, metric: rand, x: separation, panels: covariance, where: {transform: polynomial, design: balanced_10}}
  - {name: Figure 2.4, caption: Inverse CDF data with 10 features, metric: rand, x: separation, panels: covariance, where: {transform: inverse_cdf, design: balanced_10}}
  - {name: Figure 2.5, caption: Log-normal data with 10 features, metric: rand, x: separation, panels: covariance, where: {transform: log_normal, design: balanced_10}}
  - {name: Figure 2.6, caption: Unbalanced clusters with 10 independent features, metric: rand, x: separation, panels: transform, where: {design: unbalanced_10}}
  - {name: Figure 2.7, caption: Polynomial data with 50 features, metric: rand, x: separation, panels: covariance, where: {transform: polynomial, design: balanced_50}}
  - {name: Figure 2.8, caption: Inverse CDF data with 50 features, metric: rand, x: separation, panels: covariance, where: {transform: inverse_cdf, design: balanced_50}}
  - {name: Figure 2.9, caption: Log-normal data with 50 features, metric: rand, x: separation, panels: covariance, where: {transform: log_normal, design: balanced_50}}

claims:
  - text: >
      On polynomial data with 10 features and equal clusters, SPM-clust is uniformly more accurate than
      k-means, nonparametric EM and the Gaussian mixtures.
    metric: rand
    method: spm_clust
    beats: &rivals [kmeans, np_em, np_em_blocks, mclust_common, mclust_best]
    where: {design: balanced_10, transform: polynomial}
    in_every_cell: true
  - text: >
      On inverse CDF data with 10 features and equal clusters, SPM-clust is more accurate than k-means,
      nonparametric EM and the Gaussian mixtures.
    about: Figure 2.4
    metric: rand
    method: spm_clust
    beats: *rivals
    where: {design: balanced_10, transform: inverse_cdf}
  - text: >
      On log-normal data with 10 features and equal clusters, SPM-clust is more accurate than k-means,
      nonparametric EM and the Gaussian mixtures.
    about: Figure 2.5
    metric: rand
    method: spm_clust
    beats: *rivals
    where: {design: balanced_10, transform: log_normal}
  - text: >
      On non-Gaussian clusters of unequal size, SPM-clust is more accurate than k-means, nonparametric
      EM and the Gaussian mixtures.
    about: Figure 2.6
    metric: rand
    method: spm_clust
    beats: *rivals
    where: {design: unbalanced_10}
  - text: >
      On non-Gaussian data with 50 features, SPM-clust with a banded covariance is more accurate than
      k-means, nonparametric EM and the Gaussian mixtures.
    about: Figure 2.8
    metric: rand
    method: spm_banded
    beats: *rivals
    where: {design: balanced_50}
    reason: >
      This holds in nearly every cell, but not on inverse CDF data with AR(1) correlation at the lowest
      separation, where no method finds the clusters. That transform is a reconstruction.
  - text: The accuracy of SPM-clust rises with the separation between the clusters.
    metric: rand
    method: [spm_clust, spm_banded]
    rises_with: separation
  - text: >
      On polynomial data with 10 features, SPM-clust is more accurate when the features have AR(1)
      correlation than when they are independent.
    metric: rand
    method: spm_clust
    beats: {covariance: independence}
    where: {design: balanced_10, transform: polynomial, covariance: ar1}
  - text: With 50 features, banding the covariance makes SPM-clust more accurate.
    about: Figure 2.8
    metric: rand
    method: spm_banded
    beats: spm_clust
    where: {design: balanced_50}
  - text: >
      With 10 features, SPM-clust is almost equally accurate with and without banding. We read this as
      within 0.01 in Rand index.
    metric: rand
    method: [spm_banded, spm_clust]
    not_worse_than: [spm_clust, spm_banded]
    where: {design: balanced_10}
    margin: 0.01

notes:
  - The dissertation gives no number of replicates, and the values in its figures were not available.
  - The inverse CDF transform is a reconstruction, since the printed one is undefined for negative values.
  - >
    npEM's true blocks are taken to be the sets of identically distributed features. Its bandwidth
    and start are the defaults of the R package mixtools.
  - >
    With 50 features the best Gaussian mixture is chosen from 12 models. EVE and VVE, the slowest to
    fit, are left out: their orientation has 1,225 parameters, for 240 samples.
  - >
    On inverse CDF data with 50 features the hierarchical start spends three clusters on outliers, and
    both Gaussian mixtures stay there. The R package mclust does the same.

quick: {replicates: 1, only: {design: balanced_10, transform: polynomial, covariance: ar1, separation: [3.0, 5.0]}}
