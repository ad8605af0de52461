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
  kmeans_gap: {method: kmeans, label: k-means with gap, n_clusters: *counts}
  mclust_common: {method: gaussian_mixture, label: "Gaussian, common", n_clusters: *counts, start: raw_hierarchy, models: EEE}
  mclust_best: {method: gaussian_mixture, label: "Gaussian, best of 14", n_clusters: *counts, start: raw_hierarchy}
metrics: [misclustering_pct, k_selected]
published: wang_table_2_1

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
  - text: SPM-clust misclusters least.
    metric: misclustering_pct
    method: spm_clust
    beats: [kmeans_gap, mclust_common, mclust_best]
  - text: SPM-clust finds four clusters in polynomial and inverse CDF data.
    metric: k_selected
    method: spm_clust
    at_least: 3.9
    at_most: 4.1
    where: {transform: [polynomial, inverse_cdf]}
  - text: SPM-clust finds too few clusters in log-normal data with independent features.
    metric: k_selected
    method: spm_clust
    at_most: 3.5
    where: {transform: log_normal, covariance: independence}

departures:
  - where: {transform: inverse_cdf, method: kmeans_gap}
    reason: >
      The transform is a reconstruction, and k-means is sensitive to the tails that it makes. Which
      k-means starts the dissertation used is not known either.
  - where: {transform: log_normal, covariance: independence, method: kmeans_gap, metric: misclustering_pct}
    reason: >
      No cause is known. The published K is close to ours, and the published error under AR(1) is
      29.5, so 39.8 may be a misprint of 29.8.
  - where: {transform: log_normal, covariance: independence, method: spm_clust}
    reason: >
      BIC wavers here between two clusters and four, and ours chooses four somewhat more often.
      The cause is not known. The separation, the starts and the stopping rule are all inferred.

notes:
  - >
    The dissertation does not state the separation, the range of K or the number of replicates. They
    are inferred from the table.
  - >
    The printed inverse CDF transform is undefined for negative values. The one here is a
    reconstruction with one constant fitted to this table, so those rows are no independent check.

quick: {replicates: 1, only: {transform: polynomial, covariance: ar1}}
