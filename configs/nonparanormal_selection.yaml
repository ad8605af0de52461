title: Choosing the number of non-Gaussian clusters (Wang 2016, Table 2.1)
paper: Wang (2016)
description: >
  Four Gaussian clusters of 60 samples differ in two of ten features, and every entry then passes
  through a monotone transform. Each method chooses K from 2 to 5: k-means by the gap statistic, the
  others by BIC.
seed: 2016
replicates: 100

data: {generator: nonparanormal, separation: 4}
grid:
  data.transform: [polynomial, inverse_cdf, log_normal]
  data.covariance: [independence, ar1]
methods:
  spm_clust: {method: spm_clust, label: SPM-clust, n_clusters: &counts [2, 3, 4, 5], band: full}
  kmeans_gap: {method: kmeans, label: k-means with the gap statistic, n_clusters: *counts}
  mclust_common: {method: gaussian_mixture, label: Gaussian mixture with a common covariance, n_clusters: *counts, start: raw_hierarchy, models: EEE}
  mclust_best: {method: gaussian_mixture, label: Best of 14 Gaussian mixtures, n_clusters: *counts, start: raw_hierarchy}
metrics: [misclustering_pct, k_selected]
published: wang_table_2_1

labels:
  transform: Transform
  polynomial: Polynomial
  inverse_cdf: Inverse CDF
  log_normal: Log-normal
  covariance: Covariance
  independence: Independent
  ar1: AR(1)
tables:
  - name: Table 2.1
    caption: Clusters found and misclustered pairs
    metric: [k_selected, misclustering_pct]
    rows: [transform, covariance, method]
    columns: metric
    digits: 2
figures:
  - {metric: misclustering_pct, x: transform, panels: covariance}
  - {metric: k_selected, x: transform, panels: covariance}

claims:
  - text: >
      When each method chooses the number of clusters in non-Gaussian data, SPM-clust misclusters fewer
      pairs than k-means and the Gaussian mixtures.
    metric: misclustering_pct
    method: spm_clust
    beats: [kmeans_gap, mclust_common, mclust_best]
    ours: true
  - text: >
      SPM-clust chooses the number of clusters well in polynomial and inverse CDF data. We read this as
      a mean within 0.1 of the true four.
    metric: k_selected
    method: spm_clust
    at_least: 3.9
    at_most: 4.1
    where: {transform: [polynomial, inverse_cdf]}
  - text: >
      SPM-clust chooses the number of clusters well in log-normal data with AR(1) correlation. We read
      this as a mean within 0.1 of the true four.
    metric: k_selected
    method: spm_clust
    at_least: 3.9
    at_most: 4.1
    where: {transform: log_normal, covariance: ar1}
    reason: It finds a little under four on average, which is still nearer than any of the other methods.
  - text: >
      Log-normal data with independent features are the exception, where SPM-clust finds too few
      clusters. We read this as a mean of at most 3.5, against the true four.
    metric: k_selected
    method: spm_clust
    at_most: 3.5
    where: {transform: log_normal, covariance: independence}

departures:
  - where: {transform: inverse_cdf, method: kmeans_gap}
    cause: suspected
    reason: >
      The transform is a reconstruction, and k-means is sensitive to the tails that it makes. Which
      k-means starts the dissertation used is not known either.
    expect:
      - {where: {covariance: independence, metric: misclustering_pct}, mean: 3.704, sd: 8.37, n: 100}
      - {where: {covariance: independence, metric: k_selected}, mean: 3.84, sd: 0.487, n: 100}
      - {where: {covariance: ar1, metric: misclustering_pct}, mean: 12.472, sd: 13.7, n: 100}
  - where: {transform: log_normal, covariance: independence, method: kmeans_gap, metric: misclustering_pct}
    cause: suspected
    reason: >
      We suspect that the printed 39.8 is a misprint of 29.8. The published number of clusters is close
      to ours, and the published error under AR(1) correlation is 29.5.
    expect:
      - {mean: 31.35, sd: 4.83, n: 100}
  - where: {transform: log_normal, covariance: independence, method: spm_clust}
    cause: unknown
    reason: >
      BIC wavers here between two clusters and four, and ours chooses four somewhat more often. The
      cause is not known. The separation, the starts and the stopping rule are all inferred.
    expect:
      - {where: {metric: misclustering_pct}, mean: 19.133, sd: 10.4, n: 100}
      - {where: {metric: k_selected}, mean: 3, sd: 1.01, n: 100}

calibration:
  - reason: >
      The dissertation does not state the separation or the range of K, so we inferred them from Table
      2.1. One constant of the inverse CDF transform was also fitted to it.

notes:
  - >
    The dissertation does not state the separation, the range of K or the number of replicates. They
    are inferred from the table.
  - >
    The printed inverse CDF transform is undefined for negative values. The one here is a
    reconstruction with one constant fitted to this table, so those rows are no independent check.

quick: {replicates: 1, only: {transform: polynomial, covariance: ar1}}
