title: Sparse means, a covariance for each cluster (Pu 2017, Table 4.3 and Figure 4.4)
paper: Pu (2017)
description: >
  Three clusters of 30 samples whose means step by 1 on 50 of 500 features. Their covariances are
  random rotations of eigenvalues in [1, 2], [2, 3] and [3, 4]. The data are raw, except that the
  authors' golden-section search standardises them.
seed: 2017
replicates: 50

data: {generator: sparse_gaussian, covariance: rotated, n_clusters: 3, cluster_size: 30, n_features: 500, n_informative: 50, separation: 1.0}
methods:
  sas_gs: {method: sas, label: SAS with grid search, search: grid}
  sas_gss: {method: sas, label: SAS with golden-section search, search: golden, preprocess: standardize}
  sas_gss_slip: {method: sas, label: "SAS with the authors' golden section", search: golden, last_fit: from_complement, preprocess: standardize}
  sparse_kmeans: {method: sparse_kmeans, label: Sparse k-means}
  if_pca: {method: if_pca, label: IF-PCA}
  spike_slab: {method: spike_slab, label: Spike-and-slab, ours: true}
metrics:
  - rand
  - feature_symdiff
  - projection
  - {name: informative features, metric: projection, groups: "true"}
  - {name: all features, metric: projection, groups: "true", features: all}
published:
  - pu_table_4_3
  - {table: pu_table_4_3, rename: {sas_gss: sas_gss_slip}, where: {method: sas_gss_slip}, diagnostic: true}

labels:
  n_clusters: '\(K\)'
  cluster_size: cluster size
  n_features: '\(p\)'
  n_informative: '\(s\)'
  separation: '\(\mu\)'
tables:
  - {name: Table 4.3, metric: [rand, feature_symdiff], rows: method, columns: metric}
figures:
  - name: Figure 4.4
    caption: One data set with its true clusters
    kind: scatter
    metric: [informative features, all features]
    where: {method: sas_gs}
    colour: series
    x_label: First principal component
    y_label: Second principal component
  - name: Figure 4.4
    caption: The clusters that each method finds there, on the informative features
    kind: scatter
    metric: projection
    where: {method: [sas_gs, sas_gss, sparse_kmeans, if_pca, spike_slab]}
    panels: method
    colour: series
    x_label: First principal component

claims:
  - text: >
      When each cluster has its own covariance, SAS has a higher Rand index than sparse k-means and
      IF-PCA.
    metric: rand
    method: [sas_gs, sas_gss]
    beats: [sparse_kmeans, if_pca]
  - text: >
      When each cluster has its own covariance, SAS selects features more accurately than sparse k-means
      and IF-PCA.
    metric: feature_symdiff
    method: [sas_gs, sas_gss]
    beats: [sparse_kmeans, if_pca]
  - text: >
      When each cluster has its own covariance, the Rand index of spike-and-slab is at most 0.01 below
      the best that Pu's Table 4.3 prints.
    metric: rand
    method: spike_slab
    not_worse_than_published: true
    ours: true
    margin: 0.01

departures:
  - where: {method: sas_gss}
    cause: shown
    reason: >
      The authors' search starts its last fit from p - s features, where s was meant. When we repeat
      that slip (sas_gss_slip), both values match.
    expect:
      - {where: {metric: rand}, mean: 0.92478, sd: 0.045, n: 50}
      - {where: {metric: feature_symdiff}, mean: 9.32, sd: 5.35, n: 50}

calibration:
  - where: {method: [sas_gs, sparse_kmeans]}
    reason: >
      The thesis says that all data are standardised. Sparse k-means and SAS with a grid search get raw
      data here, because that is what agrees with Table 4.3.
