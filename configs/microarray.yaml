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
  has no legible value for that cell.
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
  sas_gs: {method: sas, label: SAS with grid search, search: grid, grid_step: 10}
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
