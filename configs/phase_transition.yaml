title: The separation that sparse clustering needs as the features grow in number
description: >
  This study is ours, on the design of Pu (2017, Table 4.1a). Three Gaussian clusters of 20 samples have
  means \(+\mu\), 0 and \(-\mu\) on 50 of the \(p\) features. All other features are noise, and every
  column is standardised. We estimate the separation \(\mu\) at which each method's mean Rand index
  reaches 0.9. Every method is told the number of clusters, and none is told the features or their number.

  Spike-and-slab is our method. It was developed partly on this design, so this is no held-out test of it.
seed: 2028
replicates: 30
min_replicates: 10
until_se: {rand: 0.02}

data: {generator: sparse_gaussian, n_clusters: 3, cluster_size: 20, n_informative: 50, standardize: true}
grid:
  data.n_features: {from: 100, to: 2700, steps: 4, log: true}
  data.separation: {from: 0.5, to: 2.5, steps: 15, log: true}
methods:
  sas: {label: SAS}
  sparse_kmeans: {label: Sparse k-means}
  if_pca: {label: IF-PCA}
  spca: {label: SPCA clustering, start: if_pca}
  kmeans: {label: k-means}
  spike_slab: {label: Spike-and-slab, ours: true}
cases:
  - where: {method: [sas, sparse_kmeans, spike_slab], separation: [1.254, 1.407, 1.578, 1.771, 1.986, 2.229, 2.5]}
    skip: true
metrics: [rand]

labels:
  n_features: '\(p\)'
  n_clusters: '\(K\)'
  cluster_size: cluster size
  n_informative: '\(s\)'
  separation: '\(\mu\)'
thresholds:
  - {id: threshold, metric: rand, over: separation, target: 0.9, caption: The separation needed for a mean Rand index of 0.9}
tables:
  - {id: rand, metric: rand, rows: [n_features, separation], columns: method, spread: se, digits: 2}
figures:
  - {id: curves, caption: The Rand index against the separation, metric: rand, x: separation, panels: n_features, log_x: true, x_label: 'Separation \(\mu\)'}

claims:
  - text: >
      With 50 informative features among 900 or 2,700, SAS and sparse k-means have a higher Rand index than
      k-means, on average over separations from 0.79 to 1.12.
    metric: rand
    method: [sas, sparse_kmeans]
    beats: kmeans
    where: {n_features: [900, 2700], separation: [0.7919, 0.8884, 0.9966, 1.118]}
    on_average: true
  - text: >
      With 50 informative features among 300 to 2,700, spike-and-slab has a higher Rand index than SAS and
      sparse k-means, on average over separations from 0.56 to 0.79. It was developed partly on this design.
    metric: rand
    method: spike_slab
    beats: [sas, sparse_kmeans]
    where: {n_features: [300, 900, 2700], separation: [0.5609, 0.6292, 0.7059, 0.7919]}
    on_average: true
  - text: On three clusters whose means lie on a line, IF-PCA's mean Rand index stays below 0.9 at every separation up to 2.5.
    metric: rand
    method: if_pca
    less_than: 0.9

notes:
  - >
    To save time, SAS, sparse k-means and spike-and-slab are run only up to a separation of 1.12. The
    ranking in the summary therefore covers only those separations.
  - >
    SAS tunes its number of features by a grid search. SPCA starts from the features that IF-PCA keeps,
    because its usual start, the features of large variance, means nothing on standardised columns.
  - A threshold is interpolated between separations that are 12% apart. Its interval allows for chance, but not for the error of that interpolation.

quick: {only: {n_features: 300, separation: [0.5609, 1.118], method: [sparse_kmeans, spike_slab, kmeans]}}
