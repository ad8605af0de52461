title: The default method and its rivals on 38 labelled public data sets
description: >
  Each method clusters each data set, and the adjusted Rand index measures how well its clusters
  agree with the classes that the data's authors gave: 1 is full agreement, and 0 is chance. A method
  is either given K, the number of those classes, or has to choose it.

  These data sets were used in developing auto, so they are not a held-out test of it, and its lead
  on new data is likely to be smaller than here.

  The method auto prepares the published data itself. Every other method gets them after the
  same transform. The last five methods are our reimplementations of what practitioners run, and not
  the packages themselves. Each of the five starts from the 2,000 most variable features.
seed: 2026
replicates: 1

grid:
  K:
    given: {}
    chosen:
      metrics: [adjusted_rand, k_selected, right_k]
      methods.auto.n_clusters: null
      methods.spike_slab.n_clusters: [1, 2, 3, 4, 5, 6, 7, 8]
      methods.correlation_kmeans.n_clusters: &up_to_15 [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15]
      methods.neighbour_graph.n_clusters: *up_to_15
  data.dataset: [
    armstrong2002, bittner2000, borovecki2005, brain, colon, dyrskjot2003, gordon2002, laiho2007,
    leukemia, liang2005, lymphoma, nakayama2007, ramaswamy2001, shipp2002, singh2002_prostate,
    sorlie2001, srbct, su2001, su2002, tox171, west2001,
    gierlinski2015_yeast, overmyer2021_covid, witten2010_cervical,
    camp2015, cellbench_rnamix, ting2014, treutlein2014, zeisel2015_subset,
    arcene, christensen2009, gravier2010, hmp_bodysite16s, meat_nir, ravel2011_16s, relathe,
    ubilength_lfq, warppie10p]
cases:
  - where: {K: chosen, method: [sparse_kmeans, spca, if_pca, variable_kmeans, variable_ward, consensus]}
    skip: true
methods:
  auto: {method: auto, label: Default method auto, ours: true}
  spike_slab: {preprocess: auto, ours: true, label: Spike-and-slab}
  sparse_kmeans: {preprocess: auto, label: Sparse k-means}
  spca: {preprocess: auto, label: SPCA}
  if_pca: {preprocess: auto, label: IF-PCA}
  variable_kmeans: {preprocess: auto, label: k-means}
  variable_ward: {preprocess: auto, label: Ward}
  correlation_kmeans: {preprocess: auto, label: Correlation k-means}
  neighbour_graph: {preprocess: auto, label: Neighbour graph}
  consensus: {preprocess: auto, label: Consensus}
metrics: [adjusted_rand, k_selected]
reference: auto
labels: {dataset: Data set, K: '\(K\)', given: '\(K\) given', chosen: '\(K\) chosen'}
benchmark: {metric: [adjusted_rand, right_k]}

tables:
  - {caption: "Adjusted Rand index on each data set, K given", metric: adjusted_rand, where: {K: given}, rows: dataset, columns: method, digits: 2}
  - {caption: "Adjusted Rand index on each data set, K chosen", metric: adjusted_rand, where: {K: chosen}, rows: dataset, columns: method, digits: 2}
  - {caption: The number of clusters chosen, metric: k_selected, where: {K: chosen}, rows: dataset, columns: method, digits: 0}

notes:
  - >
    To choose K, correlation k-means takes the widest silhouette, and the neighbour graph takes what
    the usual resolution of 0.8 gives, both from 2 to 15. spike_slab tries its default of 1 to 8, and
    so cannot find the K of the four sets that have more classes.
  - >
    The authors' classes are not the only true grouping. Some are clinical outcomes that no method
    recovers, and those of bittner2000, sorlie2001 and several single-cell sets came from the authors'
    own clustering, which favours methods like theirs.
  - >
    Each method runs once on each data set. A score on one set can change with the seed; that noise is
    part of the standard errors over data sets. "--replicates" averages over more seeds.

quick: {replicates: 1, only: {dataset: [colon, witten2010_cervical]}}
