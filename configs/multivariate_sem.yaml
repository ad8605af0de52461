title: Symmetric log-concave mixtures of several columns
description: >
  This study is ours. Pu (2017, section 5.4) leaves mixtures of more than one column open. Here 500
  samples form two clusters, a Mahalanobis distance of 3 apart, and neighbouring columns are correlated
  at 0.5. The Laplace clusters have a normal copula, as multivariate_sem allows, or are elliptical, or
  are linear mixes of independent Laplace variables. In the designs marked "unlike", the two clusters
  have different correlations. On normal clusters multivariate_sem should not win. Pu's own SEM runs
  where there is one column. The real data are the first columns of the Wisconsin breast tumours.

  The Gaussian mixture runs with its default start, and with a k-means start that suits heavy tails
  better. The oracle is Bayes's rule with the true densities. The simulated designs were used in
  developing multivariate_sem, so they are no held-out test of it.
seed: 2027
replicates: 8

data: {generator: symmetric_clusters}
grid:
  design:
    laplace: {data.family: laplace}
    laplace_unlike: {data.family: laplace, data.same_shape: false}
    elliptical_laplace: {data.family: elliptical_laplace}
    mixed_laplace: {data.family: mixed_laplace}
    normal: {data.family: normal}
    normal_unlike: {data.family: normal, data.same_shape: false}
    breast_cancer: {data: {generator: classic_table, table: breast_cancer}}
  data.n_features: [1, 2, 5, 10]
cases:
  - {where: {n_features: [2, 5, 10], method: sem}, skip: true}
  - {where: {n_features: 1, design: [laplace_unlike, elliptical_laplace, mixed_laplace, normal_unlike]}, skip: true}
methods:
  multivariate_sem: {label: Multivariate SEM, ours: true}
  sem: {label: SEM}
  gaussian_mixture: {label: Gaussian mixture}
  gaussian_from_kmeans: {method: gaussian_mixture, label: Gaussian mixture from k-means, start: kmeans, models: [EEE, VVV]}
  auto: {label: Default method auto, n_draws: 0, ours: true}
metrics: [adjusted_rand, bayes_adjusted_rand]

labels:
  design: Design
  n_features: '\(p\)'
  laplace: Laplace
  laplace_unlike: 'Laplace, unlike'
  elliptical_laplace: Elliptical Laplace
  mixed_laplace: Mixed Laplace
  normal: Normal
  normal_unlike: 'Normal, unlike'
  breast_cancer: Breast cancer
tables:
  - {metric: adjusted_rand, rows: [design, n_features], columns: method, digits: 2}
  - {caption: The oracle, metric: bayes_adjusted_rand, rows: design, columns: n_features, where: {method: multivariate_sem}, digits: 2}
figures:
  - {metric: adjusted_rand, x: n_features, panels: design, x_label: Columns, where: {n_features: [2, 5, 10]}}

claims:
  - text: On correlated Laplace clusters of 2 to 10 columns, multivariate_sem beats the Gaussian mixture.
    metric: adjusted_rand
    method: multivariate_sem
    beats: gaussian_mixture
    where: {design: [laplace, laplace_unlike, elliptical_laplace, mixed_laplace], n_features: [2, 5, 10]}
  - text: >
      On Laplace clusters with a normal copula, multivariate_sem also beats the Gaussian mixture that
      starts from k-means.
    metric: adjusted_rand
    method: multivariate_sem
    beats: gaussian_from_kmeans
    where: {design: [laplace, laplace_unlike], n_features: [2, 5, 10]}
  - text: >
      On normal clusters of 2 to 10 columns, the adjusted Rand index of multivariate_sem is at most 0.03
      below that of the Gaussian mixture.
    metric: adjusted_rand
    method: multivariate_sem
    not_worse_than: gaussian_mixture
    margin: 0.03
    where: {design: [normal, normal_unlike], n_features: [2, 5, 10]}

notes:
  - >
    The breast tumours are those of Street, Wolberg and Mangasarian (1993), as scikit-learn ships them.
    Their replicates differ only in the order of rows and columns, and in the methods' seeds.

quick: {only: {design: [laplace, normal], n_features: 2}}
