title: Sparse means, identity covariance (Pu 2017, Table 4.1a)
paper: Pu (2017)
description: >
  Three Gaussian clusters of 20 samples have means \(+\mu\), 0 and \(-\mu\) on 50 of the \(p\)
  features. All other features are noise, and every column is standardised. The thesis's text
  says 30 samples a cluster, but its numbers come from 20.
seed: 2017
replicates: 50

data: {generator: sparse_gaussian, n_clusters: 3, cluster_size: 20, n_informative: 50, standardize: true}
grid:
  data.separation: [0.6, 0.7, 0.8, 0.9, 1.0]
  data.n_features: [100, 200, 500, 1000]
methods:
  sas_gs: {method: sas, label: SAS with grid search, search: grid}
  sas_gss: {method: sas, label: SAS with golden-section search, search: golden}
  sas_gss_slip: {method: sas, label: "SAS with the authors' golden section", search: golden, last_fit: from_complement}
  sparse_kmeans: {method: sparse_kmeans, label: Sparse k-means}
  if_pca: {method: if_pca, label: IF-PCA}
  spike_slab: {method: spike_slab, label: Spike-and-slab, ours: true}
  auto: {method: auto, label: Default method auto, n_draws: 0, ours: true}  # With K given, its test changes no label.
metrics: [rand, adjusted_rand, feature_symdiff]
published:
  - pu_table_4_1a
  - {table: pu_table_4_1a, rename: {sas_gss: sas_gss_slip}, where: {method: sas_gss_slip}, diagnostic: true}

labels:
  n_features: '\(p\)'
  n_clusters: '\(K\)'
  cluster_size: cluster size
  n_informative: '\(s\)'
  separation: '\(\mu\)'
tables:
  - {name: Table 4.1a, metric: rand, rows: [separation, method], columns: n_features}
  - {metric: feature_symdiff, rows: [separation, method], columns: n_features}
figures:
  - {metric: rand, x: separation, panels: n_features}
  - {metric: feature_symdiff, x: separation, panels: n_features}

claims:
  - text: On Gaussian clusters with identity covariance, SAS has a higher Rand index than IF-PCA.
    metric: rand
    method: [sas_gs, sas_gss]
    beats: if_pca
  - text: >
      On Gaussian clusters with identity covariance, SAS with a grid search has at least as high a Rand
      index as sparse k-means.
    metric: rand
    method: sas_gs
    not_worse_than: sparse_kmeans
    reason: >
      At separation 0.6 with 1,000 features it is behind, and so it is in the thesis's own table (0.674
      against 0.704).
  - text: >
      At separation 0.7 with 500 features, SAS with a grid search has a higher Rand index than sparse
      k-means.
    metric: rand
    method: sas_gs
    beats: sparse_kmeans
    where: {separation: 0.7, n_features: 500}
  - text: >
      In no setting of Pu's Table 4.1a is the Rand index of spike-and-slab more than 0.01 below the best
      printed there.
    metric: rand
    method: spike_slab
    not_worse_than_published: true
    ours: true
    margin: 0.01
  - text: In the hardest setting of Pu's Table 4.1a, the Rand index of spike-and-slab is at least 0.87.
    metric: rand
    method: spike_slab
    where: {separation: 0.6, n_features: 1000}
    at_least: 0.87
    ours: true
  - text: >
      From separation 0.8 up in Pu's Table 4.1a, spike-and-slab selects features as accurately as SAS,
      to within one feature.
    metric: feature_symdiff
    method: spike_slab
    where: {separation: [0.8, 0.9, 1.0]}
    not_worse_than: sas_gs
    ours: true
    margin: 1
  - text: >
      In no setting of Pu's Table 4.1a is the default method auto more than 0.02 behind spike-and-slab
      in adjusted Rand index.
    metric: adjusted_rand
    method: auto
    not_worse_than: spike_slab
    margin: 0.02
    ours: true

departures:
  - where: {separation: 0.6, n_features: 1000, method: sas_gss, metric: rand}
    cause: shown
    reason: >
      The authors' search starts its last fit from p - s features, where s was meant. With so weak a
      signal that slip helps. When we repeat it (sas_gss_slip), this value matches.
    expect:
      - {mean: 0.65974, sd: 0.0727, n: 50}
  - where: {separation: 0.6, n_features: 500, method: sas_gss_slip, metric: rand}
    cause: suspected
    reason: >
      The printed sd of 0.008 looks like a misprint, since its neighbours are 0.05 to 0.07. With an sd
      like theirs, this value would just match.
    expect:
      - {mean: 0.7486, sd: 0.0573, n: 50}

calibration:
  - reason: >
      The thesis says that each cluster has 30 samples. We use 20, because that is what agrees with
      Table 4.1a.

quick: {only: {separation: [0.6, 0.9], n_features: [100, 1000]}}
