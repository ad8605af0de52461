title: Mixtures with sparse precision matrices (Sebbar)
paper: Sebbar (2015 overview and thesis draft)
description: >
  The drafts propose these methods but give no settings and no numbers, so this design is ours.
  Three equally likely clusters share 300 samples. Their centres are 5 apart, and each precision
  matrix is a chain through the features in its own random order. The penalties are the usual
  constants, except where BIC chooses one.
seed: 2015
replicates: 30

data: {generator: chain_precision, n_samples: 300, n_clusters: 3}
grid:
  data.n_features: [10, 30, 60]
methods:
  graphical_lasso: {method: graphical_lasso, label: Graphical lasso, penalty: 1}
  graphical_lasso_bic: {method: graphical_lasso, label: Graphical lasso tuned by BIC, ours: true}
  columnwise_lasso: {method: columnwise_lasso, label: Columnwise lasso, penalty: 1}
  square_root_lasso: {method: square_root_lasso, label: Square-root lasso, penalty: 1.414}
  full_em: {method: gaussian_mixture, label: EM with full covariances, models: VVV, start: kmeans}
  diagonal_em: {method: gaussian_mixture, label: EM with diagonal covariances, models: VVI, start: kmeans}
metrics: [error_rate, precision_error, edge_f1]

labels: {n_features: '\(p\)', n_samples: '\(n\)', n_clusters: '\(K\)'}
tables:
  - {metric: [error_rate, precision_error, edge_f1], caption: Errors against dimension, rows: [metric, method], columns: n_features}
figures:
  - {metric: [error_rate, precision_error, edge_f1], caption: Errors against dimension, x: n_features, panels: metric}

claims:
  - text: >
      With 60 features, each of Sebbar's mixtures with sparse precision matrices misclassifies fewer
      than 2% of the samples.
    metric: error_rate
    method: [graphical_lasso, graphical_lasso_bic, columnwise_lasso, square_root_lasso]
    where: {n_features: 60}
    ours: true
    less_than: 0.02
  - text: >
      With 60 features, each of Sebbar's mixtures estimates the precision matrices better than EM with
      full or diagonal covariances.
    metric: precision_error
    method: [graphical_lasso, graphical_lasso_bic, columnwise_lasso, square_root_lasso]
    where: {n_features: 60}
    beats: [full_em, diagonal_em]
    ours: true

quick: {only: {n_features: 60, method: [graphical_lasso, columnwise_lasso, square_root_lasso, full_em, diagonal_em]}}
