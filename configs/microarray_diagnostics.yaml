title: Two other readings of Table 4.6 (Pu 2017)
paper: Pu (2017)
description: >
  The study "microarray" misses several published errors of regularized k-means and of AHP-GMM, a
  Gaussian mixture with a hierarchical penalty. The thesis does not say how it ran either method. This
  study tries one other reading of each, on the data as stored and not standardised. Regularized
  k-means here follows a description of Sun and Wang's own code. The cells are counted in "microarray",
  and not again here.
seed: 2017
replicates: 5

grid:
  data.dataset: [brain, colon, lung, leukemia, lymphoma, prostate, srbct]
methods:
  ahp_gmm: {method: ahp_gmm, label: AHP-GMM on unscaled data, criterion: bic, standardize: false}
  regularized_kmeans:
    method: regularized_kmeans
    label: Regularized k-means after Sun and Wang
    variant: sun_wang
    n_resamples: 10
    n_starts: 100
    max_iter: 5
metrics: [error_rate, n_selected]
published:
  table: pu_table_4_6
  tolerance: 0.033
  diagnostic: true
  where:
    method: [ahp_gmm, regularized_kmeans]
    dataset: [brain, colon, lung, leukemia, lymphoma, prostate, srbct]

labels:
  dataset: Data set
  brain: Brain
  colon: Colon
  lung: Lung
  leukemia: Leukemia
  lymphoma: Lymphoma
  prostate: Prostate
  srbct: SRBCT
tables:
  - {caption: Error rate beside Table 4.6, metric: error_rate, rows: method, columns: dataset}
  - {metric: n_selected, rows: method, columns: dataset, digits: 0}
figures:
  - {kind: dots, metric: error_rate, caption: The spread over seeds, panels: dataset}

departures:
  - where: {method: ahp_gmm}
    cause: unknown
    reason: >
      Unscaled data bring leukemia close to the printed error, but brain, colon, lymphoma and SRBCT still
      miss. Scaling alone therefore does not explain the printed column.
    expect:
      - {where: {dataset: brain}, mean: 0.2619, sd: 0, n: 5}
      - {where: {dataset: colon}, mean: 0.5, sd: 0, n: 5}
      - {where: {dataset: lymphoma}, mean: 0.016129, sd: 0, n: 5}
      - {where: {dataset: srbct}, mean: 0.52381, sd: 0, n: 5}
  - where: {method: regularized_kmeans}
    cause: unknown
    reason: >
      This form matches brain, lung and prostate, as the default does, and no other set. On lymphoma some
      seeds give the printed 0.016, but others choose a penalty that keeps only a few genes. We have not
      run the authors' code, so the scale of the squared error and the measure of agreement are ours.
    expect:
      - {where: {dataset: colon}, mean: 0.27097, sd: 0.0331, n: 5}
      - {where: {dataset: leukemia}, mean: 0.033333, sd: 0.00761, n: 5}
      - {where: {dataset: lymphoma}, mean: 0.16452, sd: 0.204, n: 5}
      - {where: {dataset: srbct}, mean: 0.48254, sd: 0.0923, n: 5}

quick: {only: {dataset: colon}}
