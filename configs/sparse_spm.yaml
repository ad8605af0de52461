title: SPM-clust with feature selection, among 200 features
description: >
  This study is ours. Wang (2016, sections 2.5 and 5) leaves SPM-clust in high dimension open. The
  first three designs are hers, widened to 200 features of which two are informative. The fourth
  adds her AR(1) correlations to the log-normal one. In the fifth, 50 of 500 Gaussian features each
  differ a little, so that no transformation is needed and sparse_spm should not win. The last two
  are real tables, each among 200 shuffled copies of its own columns.

  The oracle is SPM-clust on the informative columns alone. Wang's designs were used in developing
  sparse_spm, so they are no held-out test of it.
seed: 2027
replicates: 25

grid:
  design:
    polynomial: {data: {generator: nonparanormal, n_features: 200, transform: polynomial}}
    inverse_cdf: {data: {generator: nonparanormal, n_features: 200, transform: inverse_cdf}}
    log_normal: {data: {generator: nonparanormal, n_features: 200, transform: log_normal}}
    log_normal_ar1: {data: {generator: nonparanormal, n_features: 200, transform: log_normal, covariance: ar1}}
    gaussian: {data: {generator: sparse_gaussian, n_features: 500, n_informative: 50, separation: 0.7}}
    wine: {data: {generator: classic_table, table: wine, n_noise: 200}}
    breast_cancer: {data: {generator: classic_table, table: breast_cancer, n_noise: 200}}
methods:
  sparse_spm: {label: Sparse SPM, ours: true}
  sparse_spm_standardised: {method: sparse_spm, label: "Sparse SPM, standardised", preprocess: standardize, ours: true}
  oracle: {method: spm_clust, label: SPM-clust told the features, preprocess: true_features}
  spm_clust: {label: SPM-clust}
  spm_clust_standardised: {method: spm_clust, label: "SPM-clust, standardised", preprocess: standardize}
  auto: {label: Default method auto, n_draws: 0, ours: true}
metrics: [adjusted_rand, feature_symdiff]

labels:
  design: Design
  polynomial: Polynomial
  inverse_cdf: Inverse CDF
  log_normal: Log-normal
  log_normal_ar1: 'Log-normal, AR(1)'
  gaussian: Gaussian
  wine: Wine
  breast_cancer: Breast cancer
tables:
  - {metric: adjusted_rand, rows: design, columns: method, digits: 2}
  - {metric: feature_symdiff, rows: design, columns: method, where: {method: sparse_spm}, digits: 1}
figures:
  - {kind: dots, metric: adjusted_rand, x: method, panels: design, where: {method: [sparse_spm, oracle, spm_clust, auto]}}

claims:
  - text: >
      On Wang's three transformations with 200 features, the adjusted Rand index of sparse_spm is within
      0.05 of that of SPM-clust told the informative features, whether or not the columns are standardised.
    metric: adjusted_rand
    method: [sparse_spm, sparse_spm_standardised]
    not_worse_than: oracle
    margin: 0.05
    where: {design: [polynomial, inverse_cdf, log_normal]}
  - text: >
      On Wang's three transformations with 200 standardised features, sparse_spm beats SPM-clust, and
      beats auto on the same data unstandardised.
    metric: adjusted_rand
    method: sparse_spm_standardised
    beats: [spm_clust_standardised, auto]
    where: {design: [polynomial, inverse_cdf, log_normal]}
  - text: Where many Gaussian features each differ a little, auto is at least as good as sparse_spm.
    metric: adjusted_rand
    method: auto
    not_worse_than: sparse_spm
    where: {design: gaussian}

notes:
  - >
    The wines are those of Forina and others, and the breast tumours those of Street, Wolberg and
    Mangasarian (1993), both as scikit-learn ships them. Their replicates differ in the noise columns.
    The oracle gets their columns in the original units, which mislead its k-means start.

quick: {only: {design: [inverse_cdf, wine]}}
