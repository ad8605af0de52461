title: IF-PCA against SPCA clustering (Cai and Zhang 2016, Table 1)
paper: Cai and Zhang (2016)
description: >
  145 samples in two classes, and 4,000 features of which a share p^-v is useful, with signal
  strength r. The discussion does not restate its design. Ours is recalled from Jin and Wang (2016)
  and was not checked against their paper; its support is that the IF-PCA column reproduces. No
  spread was published, and single replicates vary with an sd of up to 0.17, so a cell matches
  within 0.05.
seed: 2016
replicates: 100

data: {generator: rare_weak, n_samples: 145, n_features: 4000}
grid:
  data.v: [0.8, 0.7, 0.6]
  data.r: [0.25, 0.35, 0.5, 0.65]
methods:
  if_pca: {method: if_pca, label: IF-PCA}
  spca: {method: spca, label: SPCA clustering}
  spca_theorem_2: {method: spca, label: SPCA from IF-PCA's features, start: if_pca}
  spike_slab: {method: spike_slab, label: Spike-and-slab, ours: true}
metrics: [error_rate]
published: {table: cai_zhang_table_1, tolerance: 0.05}

labels: {n_samples: '\(n\)', n_features: '\(p\)', v: '\(v\)', r: '\(r\)'}
tables:
  - {name: Table 1, metric: error_rate, rows: [r, method], columns: v, digits: 3}
figures:
  - {metric: error_rate, x: r, panels: v}

claims:
  - text: >
      When useful features are rare and weak, SPCA clustering has a lower error rate than IF-PCA in most
      cases.
    metric: error_rate
    method: spca
    beats: if_pca
    in_most_cells: true

departures:
  - where: {method: spca, v: [0.8, 0.7]}
    cause: suspected
    reason: >
      Our SPCA is far better than the published one where useful features are rare. A screening step
      that lets nearly every feature through comes closer to the published errors, but that the authors
      used one is a guess.
    expect:
      - {where: {v: 0.8, r: 0.25}, mean: 0.28517, sd: 0.203, n: 100}
      - {where: {v: 0.8, r: 0.35}, mean: 0.20255, sd: 0.209, n: 100}
      - {where: {v: 0.8, r: 0.5}, mean: 0.16165, sd: 0.206, n: 100}
      - {where: {v: 0.8, r: 0.65}, mean: 0.13455, sd: 0.196, n: 100}
      - {where: {v: 0.7, r: 0.25}, mean: 0.030345, sd: 0.0904, n: 100}
      - {where: {v: 0.7, r: 0.35}, mean: 0.0095862, sd: 0.0489, n: 100}
      - {where: {v: 0.7, r: 0.5}, mean: 0.0058621, sd: 0.0321, n: 100}
      - {where: {v: 0.7, r: 0.65}, mean: 0.0012414, sd: 0.00372, n: 100}

notes:
  - >
    For this table the discussion starts SPCA from the features of large variance. Its Theorem 2 starts
    from those that IF-PCA keeps, on standardised data, and that variant is shown beside it.

quick: {only: {r: 0.5}}
