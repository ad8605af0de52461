library(mclust)

# A Gaussian mixture, with the form of its covariances chosen by BIC from `models`.
mixture <- function(X, n_clusters, models = c("EII", "VII", "EEI", "VVI")) {
  Mclust(X, G = n_clusters, modelNames = models, verbose = FALSE)$classification
}

# The same on the features of largest variance, which it reports as selected.
screened_mixture <- function(X, n_clusters, n_selected) {
  kept <- order(apply(X, 2, var), decreasing = TRUE)[seq_len(n_selected)]
  list(labels = mixture(X[, kept], n_clusters), selected = kept)
}
