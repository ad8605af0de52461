title: Sparse means, one diagonal covariance (Pu 2017, Tables 4.2a and 4.2b)
paper: Pu (2017)
description: >
  Three clusters of 30 samples whose means step by the separation on 50 features. The variances are
  drawn from U(1, 5) and shared by the clusters. The text says that all data are standardised, but
  the published numbers come out only when sparse k-means gets raw data, with 20 bounds from 2 to 12
  and 5 permuted copies.
seed: 2017
replicates: 50

data: {generator: sparse_gaussian, covariance: diagonal, n_clusters: 3, cluster_size: 30, n_informative: 50}
grid:
  data.separation: [0.6, 0.8, 1.0]
  data.n_features: [100, 200, 500, 1000]
methods:
  sas_gs: {method: sas, label: SAS with grid search, search: grid, preprocess: standardize}
  sas_gss: {method: sas, label: SAS with golden-section search, search: golden, preprocess: standardize}
  sas_gss_slip: {method: sas, label: "SAS with the authors' golden section", search: golden, last_fit: from_complement, preprocess: standardize}
  sparse_kmeans:
    method: sparse_kmeans
    label: Sparse k-means
    n_permutations: 5
    bound: [2, 2.526, 3.053, 3.579, 4.105, 4.632, 5.158, 5.684, 6.211, 6.737,
            7.263, 7.789, 8.316, 8.842, 9.368, 9.895, 10.421, 10.947, 11.474, 12]
  if_pca: {method: if_pca, label: IF-PCA}
  spike_slab: {method: spike_slab, label: Spike-and-slab, ours: true}
metrics: [rand, feature_symdiff]
published:
  - pu_table_4_2
  - {table: pu_table_4_2, rename: {sas_gss: sas_gss_slip}, where: {method: sas_gss_slip}, diagnostic: true}

labels:
  n_features: '\(p\)'
  n_clusters: '\(K\)'
  cluster_size: cluster size
  n_informative: '\(s\)'
  separation: '\(\mu\)'
tables:
  - {name: Table 4.2a, metric: rand, rows: [separation, method], columns: n_features}
  - {name: Table 4.2b, metric: feature_symdiff, rows: [separation, method], columns: n_features}
figures:
  - {metric: rand, x: separation, panels: n_features}
  - {metric: feature_symdiff, x: separation, panels: n_features}

claims:
  - text: >
      When the clusters share a diagonal covariance, SAS has a higher Rand index than sparse k-means and
      IF-PCA.
    metric: rand
    method: [sas_gs, sas_gss]
    beats: [sparse_kmeans, if_pca]
  - text: >
      When the clusters share a diagonal covariance, SAS selects features more accurately than sparse
      k-means and IF-PCA.
    about: Table 4.2b
    metric: feature_symdiff
    method: [sas_gs, sas_gss]
    beats: [sparse_kmeans, if_pca]
  - text: >
      In no setting of Pu's Table 4.2a is the Rand index of spike-and-slab more than 0.01 below the best
      printed there.
    metric: rand
    method: spike_slab
    not_worse_than_published: true
    ours: true
    margin: 0.01

departures:
  - where: {method: sas_gss, separation: [0.6, 0.8]}
    cause: shown
    reason: >
      The authors' search starts its last fit from p - s features, where s was meant. When we repeat
      that slip (sas_gss_slip), all 24 of the search's values in this table match.
    expect:
      - {where: {separation: 0.6, n_features: 500, metric: rand}, mean: 0.61124, sd: 0.0455, n: 50}
      - {where: {separation: 0.6, n_features: 1000, metric: rand}, mean: 0.56812, sd: 0.0132, n: 50}
      - {where: {separation: 0.6, n_features: 1000, metric: feature_symdiff}, mean: 167.3, sd: 56.5, n: 50}
      - {where: {separation: 0.8, n_features: 100, metric: feature_symdiff}, mean: 15.32, sd: 3.37, n: 50}
      - {where: {separation: 0.8, n_features: 200, metric: rand}, mean: 0.85471, sd: 0.0435, n: 50}
      - {where: {separation: 0.8, n_features: 200, metric: feature_symdiff}, mean: 19.08, sd: 4.02, n: 50}
      - {where: {separation: 0.8, n_features: 1000, metric: rand}, mean: 0.64444, sd: 0.086, n: 50}

calibration:
  - where: {method: sparse_kmeans}
    reason: >
      Sparse k-means gets raw data, 20 bounds from 2 to 12 and 5 permuted copies, because that is what
      agrees with Tables 4.2a and 4.2b.

quick: {only: {separation: [0.8, 1.0], n_features: [100, 500]}}
