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
  apfp: {method: apfp, label: APFP, n_clusters: *counts, lambdas: *lambdas, criterion: gic, standardize: false}
  apl1: {method: apl1, label: APL1, n_clusters: *counts, lambdas: *lambdas, criterion: gic, standardize: false}
  spike_slab: {method: spike_slab, n_clusters: *counts, ours: true}
metrics: [misclustering_pct, k_selected, info_pct, noninfo_pct, pairwise_noninfo_pct]
published: [wang_table_3_1, wang_table_3_2]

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
  - {text: PARSE keeps the fewest noise features., metric: noninfo_pct, method: parse, beats: [apfp, apl1]}
  - {text: APL1 keeps the most., metric: noninfo_pct, method: apfp, beats: apl1}
  - text: PARSE, APFP and APL1 keep nearly every informative feature.
    metric: info_pct
    method: [parse, apfp, apl1]
    at_least: 95
  - text: At low signal PARSE misclusters least.
    metric: misclustering_pct
    method: parse
    beats: [apfp, apl1]
    where: {setting: low_snr}
  - text: PARSE tells better than APFP which pairs a feature separates.
    metric: pairwise_noninfo_pct
    method: parse
    beats: apfp
  - text: APL1 cannot fuse two means that are away from zero.
    metric: pairwise_noninfo_pct
    method: apl1
    at_least: 70
    where: {cluster_pair: [1_vs_2, 3_vs_4]}

departures:
  - where: {model: model_1, setting: unbalanced, method: apl1, metric: pairwise_noninfo_pct}
    reason: >
      The published row looks uncentred. Clusters 2 and 3 have mean zero, which APL1 can find, but
      centring unbalanced data moves it. Without centring we get about 1, as published; models 2 to 4
      print 100, which is what centring gives.
  - where: {model: model_1, method: apl1, metric: [noninfo_pct, pairwise_noninfo_pct]}
    reason: >
      The published APL1 rows of model 1 differ from those of models 2 and 4, whose data are much
      alike, and the unbalanced row looks uncentred. We centre in all four models. That may be only
      part of the cause.
  - where: {model: [model_2, model_3], method: apl1, metric: [noninfo_pct, pairwise_noninfo_pct]}
    reason: >
      No cause is established. The dissertation's lambda grid is not known, and these shares move
      with the chosen lambda.
  - where: {method: apfp, metric: pairwise_noninfo_pct}
    reason: &apfp >
      No cause is established. The dissertation's lambda grid is not known, and the author's package
      solves the fusion step approximately where we solve it exactly.
  - where: {model: model_3, setting: low_snr, method: apfp, metric: [noninfo_pct, misclustering_pct]}
    reason: *apfp
  - where: {model: model_1, setting: low_snr, method: parse, metric: k_selected}
    reason: >
      We find about four clusters on average, the true number, and the dissertation fewer. No cause is
      established; the GIC as printed makes little difference. The author's package searches
      greedily for the fused means, where we enumerate.
  - where: {model: model_1, setting: high_snr, method: parse, metric: pairwise_noninfo_pct, cluster_pair: 1_vs_2}
    reason: >
      The published value is 0 with no spread, where models 2 to 4 print 0.6 to 1.1. It is probably a
      lucky draw.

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
    only the replicates that found four clusters.

quick: {only: {model: model_1, setting: high_snr}}
