title: PARSE against adaptive L1 and pairwise fusion (Wang 2016, Tables 3.1 and 3.2)
paper: Wang (2016)
description: >
  Four clusters differ in 20 of 220 features, or in model 3 in 50 of 550, and each of those features
  separates only some pairs of clusters. Model 2 correlates ten pairs of features, and in model 4
  half the features are uniform. The clusters have 20 samples each and variance 1 (high_snr) or 4
  (low_snr), or 20, 20, 200 and 200 samples (unbalanced). GIC chooses K and lambda;
  spike_slab chooses among the same K by its own evidence.
seed: 2016
replicates: 100

data: {generator: pairwise_means}
grid:
  model:
    model_1: {data.model: 1}
    model_2: {data.model: 2}
    model_3: {data.model: 3}
    model_4: {data.model: 4}
  setting:
    high_snr: {data.variance: 1}
    low_snr: {data.variance: 4}
    unbalanced: {data.sizes: [20, 20, 200, 200]}
methods:
  parse:
    method: parse
    label: PARSE
    n_clusters: &counts [3, 4, 5]
    lambdas: &lambdas [1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10]
    criterion: gic
    standardize: false
  apfp: {method: apfp, label: Pairwise fusion (APFP), n_clusters: *counts, lambdas: *lambdas, criterion: gic, standardize: false}
  apl1: {method: apl1, label: Adaptive L1 (APL1), n_clusters: *counts, lambdas: *lambdas, criterion: gic, standardize: false}
  spike_slab: {method: spike_slab, label: Spike-and-slab, n_clusters: *counts, ours: true}
metrics: [misclustering_pct, k_selected, info_pct, noninfo_pct, pairwise_noninfo_pct]
published: [wang_table_3_1, wang_table_3_2]

labels:
  model: Model
  setting: Setting
  model_1: Model 1
  model_2: Model 2
  model_3: Model 3
  model_4: Model 4
  high_snr: High SNR
  low_snr: Low SNR
  unbalanced: Unbalanced
  cluster_pair: Clusters
  2_vs_3: 2 and 3
  1_vs_2: 1 and 2
  3_vs_4: 3 and 4
tables:
  - name: Table 3.1
    caption: Clusters found, features kept and misclustered pairs
    metric: [k_selected, info_pct, noninfo_pct, misclustering_pct]
    rows: [model, setting, method]
    columns: metric
    digits: 2
  - name: Table 3.2
    caption: Features wrongly said to separate a pair of clusters (%), where four were found
    metric: pairwise_noninfo_pct
    rows: [model, setting, method]
    columns: cluster_pair
    digits: 2
figures:
  - {metric: noninfo_pct, x: model, panels: setting}
  - {metric: misclustering_pct, x: model, where: {setting: low_snr}}

claims:
  - text: >
      PARSE keeps fewer noise features than pairwise fusion (APFP) and adaptive L1 (APL1) in every
      simulation.
    metric: noninfo_pct
    method: parse
    beats: [apfp, apl1]
    in_every_cell: true
    reason: >
      PARSE has the lowest mean in every setting. Where APFP too keeps almost no noise feature, 100
      replicates cannot tell the two apart.
  - text: Of the three penalties, adaptive L1 (APL1) is the worst at leaving out noise features.
    metric: noninfo_pct
    method: [parse, apfp]
    beats: apl1
  - text: >
      PARSE, pairwise fusion (APFP) and adaptive L1 (APL1) have similar power to find the informative
      features. We read this as each keeping at least 95% of them.
    metric: info_pct
    method: [parse, apfp, apl1]
    at_least: 95
  - text: >
      At low signal, PARSE's misclustering error is almost half that of pairwise fusion (APFP) and
      adaptive L1 (APL1). We read this as less than 0.55 times theirs, the largest ratio in Table 3.1.
    metric: misclustering_pct
    method: parse
    beats: [apfp, apl1]
    where: {setting: low_snr}
    times: 0.55
  - text: >
      In all settings, PARSE is better than pairwise fusion (APFP) and adaptive L1 (APL1) at telling
      which pairs of clusters a feature separates.
    metric: pairwise_noninfo_pct
    method: parse
    beats: [apfp, apl1]
    about: Table 3.2
    in_every_cell: true
    reason: >
      APL1 can beat PARSE on clusters 2 and 3. Both of their means are zero, which is the one value that
      its penalty favours.
  - text: >
      Adaptive L1 (APL1) cannot tell which pairs of clusters a feature separates. We read this as erring
      on at least 70% of the features on which two clusters share a mean other than zero.
    metric: pairwise_noninfo_pct
    method: apl1
    at_least: 70
    where: {cluster_pair: [1_vs_2, 3_vs_4]}
    about: Table 3.2

departures:
  - where: {model: model_1, setting: unbalanced, method: apl1, metric: pairwise_noninfo_pct}
    cause: suspected
    reason: >
      The published row looks uncentred. Clusters 2 and 3 have mean zero, which APL1 can find, but
      centring unbalanced data moves it. Without centring we get about 1, as published; models 2 to 4
      print 100, which is what centring gives.
    expect:
      - {where: {cluster_pair: 2_vs_3}, mean: 100, sd: 0, n: 97}
  - where: {model: model_1, method: apl1, metric: [noninfo_pct, pairwise_noninfo_pct]}
    cause: suspected
    reason: >
      The published APL1 rows of model 1 differ from those of models 2 and 4, whose data are much alike,
      and the unbalanced row looks uncentred. We centre in all four models. That may be only part of the
      cause.
    expect:
      - {where: {setting: high_snr, metric: noninfo_pct}, mean: 1.635, sd: 1.12, n: 100}
      - {where: {setting: high_snr, cluster_pair: 2_vs_3, metric: pairwise_noninfo_pct}, mean: 0.70707, sd: 2.58, n: 99}
      - {where: {setting: low_snr, metric: noninfo_pct}, mean: 2.75, sd: 1.74, n: 100}
      - {where: {setting: low_snr, cluster_pair: 1_vs_2, metric: pairwise_noninfo_pct}, mean: 97.143, sd: 4.63, n: 21}
      - {where: {setting: low_snr, cluster_pair: 3_vs_4, metric: pairwise_noninfo_pct}, mean: 95.714, sd: 6.76, n: 21}
      - {where: {setting: unbalanced, metric: noninfo_pct}, mean: 2.64, sd: 1.59, n: 100}
  - where: {model: [model_2, model_3], method: apl1, metric: [noninfo_pct, pairwise_noninfo_pct]}
    cause: unknown
    reason: >
      No cause is established. The dissertation's lambda grid is not known, and these shares move with
      the chosen lambda.
    expect:
      - {where: {model: model_2, setting: high_snr, metric: noninfo_pct}, mean: 1.7, sd: 1.05, n: 100}
      - {where: {model: model_2, setting: high_snr, cluster_pair: 2_vs_3, metric: pairwise_noninfo_pct}, mean: 0.8, sd: 2.73, n: 100}
      - {where: {model: model_2, setting: low_snr, metric: noninfo_pct}, mean: 2.93, sd: 2.71, n: 100}
      - {where: {model: model_3, setting: high_snr, metric: noninfo_pct}, mean: 1.462, sd: 0.621, n: 100}
      - {where: {model: model_3, setting: low_snr, metric: noninfo_pct}, mean: 1.544, sd: 0.952, n: 100}
      - {where: {model: model_3, setting: low_snr, cluster_pair: 2_vs_3, metric: pairwise_noninfo_pct}, mean: 0.35, sd: 1.14, n: 80}
      - {where: {model: model_3, setting: low_snr, cluster_pair: 1_vs_2, metric: pairwise_noninfo_pct}, mean: 90.3, sd: 12, n: 80}
      - {where: {model: model_3, setting: low_snr, cluster_pair: 3_vs_4, metric: pairwise_noninfo_pct}, mean: 90.45, sd: 10.1, n: 80}
  - where: {method: apfp, metric: pairwise_noninfo_pct}
    cause: unknown
    reason: >
      No cause is established. The dissertation's lambda grid is not known, and the author's package
      solves the fusion step approximately where we solve it exactly.
    expect:
      - {where: {model: model_1, setting: high_snr, cluster_pair: 2_vs_3}, mean: 4.3, sd: 6.07, n: 100}
      - {where: {model: model_1, setting: unbalanced, cluster_pair: 3_vs_4}, mean: 2.6531, sd: 4.66, n: 98}
      - {where: {model: model_2, setting: high_snr, cluster_pair: 2_vs_3}, mean: 5.6, sd: 8.2, n: 100}
      - {where: {model: model_2, setting: high_snr, cluster_pair: 1_vs_2}, mean: 5.2, sd: 6.74, n: 100}
      - {where: {model: model_2, setting: high_snr, cluster_pair: 3_vs_4}, mean: 4.5, sd: 7.02, n: 100}
      - {where: {model: model_2, setting: unbalanced, cluster_pair: 2_vs_3}, mean: 4.0404, sd: 6.21, n: 99}
      - {where: {model: model_2, setting: unbalanced, cluster_pair: 1_vs_2}, mean: 2.7273, sd: 5.68, n: 99}
      - {where: {model: model_2, setting: unbalanced, cluster_pair: 3_vs_4}, mean: 2.2222, sd: 5.06, n: 99}
      - {where: {model: model_3, setting: high_snr, cluster_pair: 2_vs_3}, mean: 5.36, sd: 4.83, n: 100}
      - {where: {model: model_3, setting: high_snr, cluster_pair: 1_vs_2}, mean: 5.76, sd: 4.63, n: 100}
      - {where: {model: model_3, setting: high_snr, cluster_pair: 3_vs_4}, mean: 4.92, sd: 4.01, n: 100}
      - {where: {model: model_3, setting: low_snr, cluster_pair: 1_vs_2}, mean: 9.2043, sd: 6.07, n: 93}
      - {where: {model: model_3, setting: low_snr, cluster_pair: 3_vs_4}, mean: 10.323, sd: 5.88, n: 93}
      - {where: {model: model_4, setting: high_snr, cluster_pair: 2_vs_3}, mean: 5.6, sd: 7.15, n: 100}
  - where: {model: model_3, setting: low_snr, method: apfp, metric: [noninfo_pct, misclustering_pct]}
    cause: unknown
    reason: >
      No cause is established. The dissertation's lambda grid is not known, and the author's package
      solves the fusion step approximately where we solve it exactly.
    expect:
      - {where: {metric: misclustering_pct}, mean: 1.7152, sd: 3, n: 100}
      - {where: {metric: noninfo_pct}, mean: 0.82, sd: 0.435, n: 100}
  - where: {model: model_1, setting: low_snr, method: parse, metric: k_selected}
    cause: unknown
    reason: >
      We find about four clusters on average, the true number, and the dissertation fewer. No cause is
      established; the GIC as printed makes little difference. The author's package searches greedily
      for the fused means, where we enumerate.
    expect:
      - {mean: 4.01, sd: 0.389, n: 100}
  - where: {model: model_1, setting: high_snr, method: parse, metric: pairwise_noninfo_pct, cluster_pair: 1_vs_2}
    cause: suspected
    reason: >
      The published value is 0 with no spread, where models 2 to 4 print 0.6 to 1.1. It is probably a
      lucky draw.
    expect:
      - {mean: 1, sd: 3.02, n: 100}

calibration:
  - where: {model: model_1, setting: [high_snr, low_snr]}
    reason: >
      The dissertation gives no grid of penalties or range of K. Ours were found by trial against its
      results for model 1 with equal clusters.

notes:
  - >
    The dissertation gives no lambda grid, range of K, centring rule or number of replicates. The
    grid and range here were found by trial on model 1 with equal clusters. Features are centred,
    and a fit that leaves a cluster empty is set aside.
  - >
    GIC prices a parameter at log(log n) log p, as the author's R package does. The text has the
    number of parameters in place of p.
  - >
    The published replicate counts are inferred from the printed digits. For Table 3.2 they count
    only the replicates that found four clusters. Ours do too, so those means rest on fewer
    replicates than were run.

quick: {only: {model: model_1, setting: high_snr}}
