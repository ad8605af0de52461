title: Irises with a few wild rows (Wang 2016, Figure 2.1)
paper: Wang (2016)
description: >
  Chi-square noise is added to all four measurements of 20 of Fisher's 150 irises. More degrees of
  freedom give more extreme values. Every method looks for three clusters in the unscaled data.
seed: 2016
replicates: 20

data: {generator: noisy_iris}
grid:
  data.degrees_of_freedom: [1, 2, 3, 5, 7, 10]
methods:
  spm_clust: {method: spm_clust, label: SPM-clust, band: full}
  kmeans: {method: kmeans, label: k-means}
  np_em: {method: np_em, label: Nonparametric EM, bandwidth: pooled, n_starts: 1}
  mclust_common: {method: gaussian_mixture, label: Gaussian mixture with a common covariance, start: raw_hierarchy, models: EEE}
  mclust_best: {method: gaussian_mixture, label: Best of 14 Gaussian mixtures, start: raw_hierarchy}
metrics: [rand]

labels: {degrees_of_freedom: Degrees of freedom}
tables:
  - {metric: rand, rows: method, columns: degrees_of_freedom}
figures:
  - {name: Figure 2.1, metric: rand, x: degrees_of_freedom, x_label: Degrees of freedom of the noise}

claims:
  - text: >
      On irises with added noise, SPM-clust is more accurate than k-means, nonparametric EM and the
      Gaussian mixtures.
    metric: rand
    method: spm_clust
    beats: [kmeans, np_em, mclust_common, mclust_best]
  - text: >
      On irises with added noise, k-means and nonparametric EM are more accurate than a Gaussian mixture
      with a common covariance.
    metric: rand
    method: [kmeans, np_em]
    beats: mclust_common
    reason: This holds on average and under strong noise, but k-means is behind at two degrees of freedom.
  - text: >
      On irises with added noise, k-means and nonparametric EM are more accurate than the best of 14
      Gaussian mixtures.
    metric: rand
    method: [kmeans, np_em]
    beats: mclust_best
    reason: >
      This holds only for the mildest noise. The best of the 14 models hardly suffers as the noise
      grows, while the common covariance does, so the figure may show the latter.

notes: >
  The text gives neither the degrees of freedom nor the number of replicates, and does not say which
  Gaussian mixture it plots, so both are shown.

quick: {only: {degrees_of_freedom: [1, 10]}}
