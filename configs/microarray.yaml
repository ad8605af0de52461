title: Ten gene microarrays (Pu 2017, Table 4.6; Cai and Zhang 2016, Table 2)
paper: Pu (2017)
description: >
  Each method is told the number of classes. The data are fixed, so the replicates differ only in
  their seed, and the sd is the spread over seeds. The papers print one number with no spread; a
  cell matches within 0.033, which is two samples of the middle-sized sets.

  SAS with a grid, sparse k-means and SPCA get the data as stored, and the other methods get them
  standardised. That is what reproduces the tables, though the thesis says that everything was
  standardised. The exception is brain, which the author's script standardises for SAS, and so do we.
  SAS's grid has steps of 10 genes. On lung it has steps of 100, to save time; our copy of the thesis
  has no legible value for that cell. The grid is searched exhaustively, as in the thesis.
seed: 2017
replicates: 10

grid:
  data.dataset: [brain, breast, colon, lung, lung2, leukemia, lymphoma, prostate, srbct, su_cancer]
methods:
  kmeans: {method: kmeans, label: k-means, n_starts: 30, preprocess: standardize}
  kmeans_pp: {method: kmeans_pp, label: k-means++, n_starts: 1, greedy: false, preprocess: standardize}
  hierarchical: {method: linkage, label: Complete linkage, linkage: complete, preprocess: standardize}
  spectral_gem: {method: spectral_gem, label: SpectralGem}
  if_pca: {method: if_pca, label: IF-PCA, n_null: 1_000_000}
  ahp_gmm: {method: ahp_gmm, label: Penalised mixture (AHP-GMM), criterion: bic}
  regularized_kmeans: {method: regularized_kmeans, label: Regularized k-means, preprocess: standardize}
  sparse_kmeans: {method: sparse_kmeans, label: Sparse k-means}
  sas_gs: {method: sas, label: SAS with grid search, search: grid, grid_step: 10, exhaustive: true}
  sas_gss: {method: sas, label: SAS with golden-section search, search: golden, preprocess: standardize}
  spca: {method: spca, label: Sparse PCA (SPCA)}
  cosa: {method: cosa, label: COSA}
  spike_slab: {method: spike_slab, label: Spike-and-slab, ours: true}
  spike_slab_untrimmed: {method: spike_slab, label: Spike-and-slab without trimming, trim: false, ours: true}
metrics: [error_rate, n_selected]
cases:
  - {where: {dataset: brain, method: sas_gs}, set: {methods.sas_gs.preprocess: standardize}}
  - {where: {dataset: lung, method: sas_gs}, set: {methods.sas_gs.grid_step: 100}}
published:
  - {table: pu_table_4_6, tolerance: 0.033}
  - {table: cai_zhang_table_2, tolerance: 0.033, rename: {lung_cancer_1: lung}}
reference: spike_slab
labels:
  dataset: Data set
  brain: Brain
  breast: Breast
  colon: Colon
  lung: Lung
  lung2: Lung 2
  leukemia: Leukemia
  lymphoma: Lymphoma
  prostate: Prostate
  srbct: SRBCT
  su_cancer: SuCancer
benchmark: {metric: error_rate}

tables:
  - name: Table 4.6
    metric: error_rate
    rows: method
    columns: dataset
    where: {method: [kmeans, kmeans_pp, hierarchical, spectral_gem, if_pca, ahp_gmm, regularized_kmeans, sparse_kmeans, sas_gs, sas_gss]}
  - name: Table 2
    paper: Cai and Zhang (2016)
    caption: Error rate in Cai and Zhang's comparison
    metric: error_rate
    rows: method
    columns: dataset
    where: {method: [if_pca, spca], dataset: [brain, leukemia, lung, prostate, srbct, lymphoma]}
  - caption: Error rate of methods that neither table has
    metric: error_rate
    rows: method
    columns: dataset
    where: {method: [cosa, spike_slab, spike_slab_untrimmed]}
figures:
  - name: Figure 1
    paper: Cai and Zhang (2016)
    caption: >
      IF-PCA and SPCA beside four classical methods. The paper draws only the lowest of those four, as
      "Others".
    metric: error_rate
    x: dataset
    x_label: Data set
    where:
      method: [if_pca, spca, kmeans, kmeans_pp, hierarchical, spectral_gem]
      dataset: [brain, leukemia, lung, prostate, srbct, lymphoma]
  - {kind: dots, metric: error_rate, caption: The spread over seeds, panels: dataset}

claims:
  - text: >
      Over the microarrays, the error of SAS is comparable to that of sparse k-means and IF-PCA, which we
      read as no more than 0.033 higher on average.
    metric: error_rate
    method: [sas_gs, sas_gss]
    not_worse_than: [sparse_kmeans, if_pca]
    margin: 0.033
    on_average: true
    where: &fetched {dataset: [brain, colon, lung, leukemia, lymphoma, prostate, srbct]}
  - text: >
      Over the microarrays, sparse k-means and IF-PCA in general err less than k-means, k-means++, complete
      linkage, SpectralGem, AHP-GMM and regularized k-means.
    metric: error_rate
    method: [sparse_kmeans, if_pca]
    beats: [kmeans, kmeans_pp, hierarchical, spectral_gem, ahp_gmm, regularized_kmeans]
    in_most_cells: true
    where: *fetched
  - text: On the prostate and SRBCT microarrays, every method of Pu's Table 4.6 misplaces over 31% of the samples.
    metric: error_rate
    method: [kmeans, kmeans_pp, hierarchical, spectral_gem, if_pca, ahp_gmm, regularized_kmeans, sparse_kmeans, sas_gs, sas_gss]
    more_than: 0.31
    where: {dataset: [prostate, srbct]}
  - text: >
      On Cai and Zhang's six microarrays, SPCA is competitive with IF-PCA, which we read as an error no
      more than 0.033 higher on average.
    about: Table 2
    metric: error_rate
    method: spca
    not_worse_than: if_pca
    margin: 0.033
    on_average: true
    where: {dataset: [brain, leukemia, lung, prostate, srbct, lymphoma]}
  - text: Trimming the broad factors lowers the error of spike-and-slab, on average over the microarrays.
    ours: true
    metric: error_rate
    method: spike_slab
    beats: spike_slab_untrimmed
    on_average: true
    where: *fetched

departures:
  - where: {method: kmeans_pp, dataset: lung}
    cause: suspected
    reason: >
      With a single start, the error of k-means++ varies widely with the seed. The difference is within
      the noise of our mean, which the fixed tolerance does not allow for.
    expect:
      - {mean: 0.23812, sd: 0.124, n: 10}
  - where: {method: ahp_gmm}
    cause: unknown
    reason: >
      Our AHP-GMM follows a second-hand description, and the thesis does not say how it tuned or scaled
      the method. On standardised data ours has the same error as the k-means that starts it. The study
      "microarray_diagnostics" tries unscaled data, which matches leukemia but not the other four.
    expect:
      - {where: {dataset: brain}, mean: 0.28571, sd: 0, n: 10}
      - {where: {dataset: colon}, mean: 0.46774, sd: 0, n: 10}
      - {where: {dataset: leukemia}, mean: 0.27778, sd: 0, n: 10}
      - {where: {dataset: lymphoma}, mean: 0.3871, sd: 0, n: 10}
      - {where: {dataset: srbct}, mean: 0.55556, sd: 0, n: 10}
  - where: {method: regularized_kmeans}
    cause: unknown
    reason: >
      Our regularized k-means follows a second-hand description, and the thesis does not say how it tuned
      or scaled the method. The study "microarray_diagnostics" follows a description of Sun and Wang's
      own code, on unscaled data, and does not match these cells either.
    expect:
      - {where: {dataset: colon}, mean: 0.47097, sd: 0.0102, n: 10}
      - {where: {dataset: leukemia}, mean: 0.27778, sd: 0, n: 10}
      - {where: {dataset: lymphoma}, mean: 0.37097, sd: 0.0627, n: 10}
  - where: {method: [sas_gs, sas_gss], dataset: lymphoma}
    cause: suspected
    reason: >
      SAS has a local optimum with exactly the printed error of 0.016, and the study "sas_lymphoma" reaches
      it in about a fifth of its runs. Most runs end at a higher objective and a far higher error. The thesis
      prints a single run, which may have ended at the first. The authors' released code gives about 0.44.
    expect:
      - {where: {method: sas_gs}, mean: 0.44355, sd: 0.0174, n: 10}
      - {where: {method: sas_gss}, mean: 0.41774, sd: 0.0352, n: 10}
  - where: {method: sas_gss, dataset: [colon, srbct]}
    cause: unknown
    reason: >
      We standardise because the authors' golden-section search does. We do not copy its slip of starting
      the last fit from p - s features, and have not tested whether that explains these cells.
    expect:
      - {where: {dataset: colon}, mean: 0.47258, sd: 0.0153, n: 10}
      - {where: {dataset: srbct}, mean: 0.59365, sd: 0.0153, n: 10}
  - where: {method: [sas_gs, sparse_kmeans], dataset: [brain, srbct]}
    cause: unknown
    reason: >
      The difference is two to four samples, and the thesis prints a single run. The error of SAS on
      SRBCT varies with the seed by about as much.
    expect:
      - {where: {dataset: brain, method: sparse_kmeans}, mean: 0.2381, sd: 0, n: 10}
      - {where: {dataset: srbct, method: sas_gs}, mean: 0.51746, sd: 0.0604, n: 10}

calibration:
  - where: {method: spca}
    reason: >
      How SPCA scales the table, and that it does not whiten its scores, were chosen from a dozen variants
      by agreement with Cai and Zhang's Table 2. Lung and prostate played no part in that choice, so they
      are a true test of it.
    held_out: {dataset: [lung, prostate]}
  - where: {method: [sas_gs, sparse_kmeans], dataset: [brain, colon, lung, leukemia, lymphoma, prostate, srbct]}
    reason: >
      These two methods get unscaled data because that agrees with Table 4.6. Lung and prostate played no
      part in that choice.
    held_out: {dataset: [lung, prostate]}

notes:
  - >
    spike_slab has the same settings on every set, but its rule for trimming was chosen among a few by
    its errors on brain, colon, leukemia, lymphoma and srbct, so those are no held-out test. The trim
    does not help on every one.

quick: {only: {dataset: colon}}
