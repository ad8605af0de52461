title: Is the office occupied? (Wang 2016, Figure 2.2)
paper: Wang (2016)
description: >
  Sensors in one office took 8,143 readings (Candanedo and Feldheim 2016). The five measurements are
  standardised and split into two clusters. Accuracy is the Rand index against true occupancy, and
  replicates differ only in their random starts.
seed: 2016
replicates: 10

data: {dataset: occupancy, standardize: true}
methods:
  spm_clust: {method: spm_clust, label: SPM-clust, band: full}
  kmeans: {method: kmeans, label: k-means}
  mclust_common: {method: gaussian_mixture, label: Gaussian mixture with a common covariance, start: raw_hierarchy, models: EEE}
  mclust_best: {method: gaussian_mixture, label: Best of 14 Gaussian mixtures, start: raw_hierarchy}
metrics: [rand, error_rate, {metric: points_by_outcome, x: Light, y: CO2}]

tables:
  - {metric: [rand, error_rate], rows: method, columns: metric}
figures:
  - name: Figure 2.2
    caption: Empty (class 0), occupied (class 1) and misclustered readings
    kind: scatter
    metric: points_by_outcome
    colour: series
    panels: method
    where: {method: [spm_clust, kmeans]}
    x_label: Light (standardised)
    y_label: CO2 (standardised)
  - {kind: dots, metric: rand}

claims:
  - text: >
      SPM-clust is 98% accurate on the office occupancy data. We added a fifth measurement because this
      figure needs it, so it is no independent check.
    metric: rand
    method: spm_clust
    at_least: 0.975
    at_most: 0.985
  - text: >
      k-means is 90% accurate on the office occupancy data. We chose the measurements by agreement with
      the published accuracies, so this is no independent check.
    metric: rand
    method: kmeans
    at_least: 0.895
    at_most: 0.905
  - text: >
      On the office occupancy data, SPM-clust is more accurate than k-means and the Gaussian mixtures.
    metric: rand
    method: spm_clust
    beats: [kmeans, mclust_common, mclust_best]

notes:
  - >
    The text lists four measurements, but its numbers need the fifth, the humidity ratio. Without it
    SPM-clust is much less accurate, so the published result is fragile.
  - >
    The text reports 51% for a Gaussian mixture. Its hierarchical start sees a random subset of 2,000
    readings, so its accuracy varies from one replicate to the next.

quick: {replicates: 1, only: {method: [spm_clust, kmeans]}}
