title: PARSE on ranks, under heavy tails
description: >
  This study is ours. Wang (2016, section 3.7) reports that PARSE fails under heavy tails, and makes
  tiny clusters of the outliers. The design is her Model 1, with errors of scale 1.5 from other
  distributions: Student's t with 3 or 1.5 degrees of freedom, or normal with 5% of them ten times as
  large. In the last design every entry is exponentiated. PARSE runs on the standardised values, and on
  the normal scores of each column's ranks. With normal errors the ranks should not win.
seed: 2027
replicates: 12

data: {generator: pairwise_means, variance: 2.25}
grid:
  K:
    given: {}
    chosen: {methods.parse.n_clusters: &counts [3, 4, 5], methods.parse_on_ranks.n_clusters: *counts}
  data.tails: [normal, t3, t1.5, contaminated, log_normal]
cases:
  - {where: {K: chosen, method: auto}, skip: true}
methods:
  parse_on_ranks: {method: parse, label: PARSE on ranks, preprocess: ranks, ours: true}
  parse: {label: PARSE}
  auto: {label: Default method auto, n_draws: 0, ours: true}
metrics: [adjusted_rand, smallest_cluster]

labels:
  K: '\(K\)'
  given: '\(K\) given'
  chosen: '\(K\) chosen'
  tails: Errors
  normal: Normal
  t3: '\(t_3\)'
  t1.5: '\(t_{1.5}\)'
  contaminated: Contaminated
  log_normal: Log-normal
tables:
  - {metric: adjusted_rand, rows: [K, tails], columns: method, digits: 2}
  - {metric: smallest_cluster, rows: [K, tails], columns: method, digits: 1}
figures:
  - {caption: With the number of clusters given, kind: dots, metric: adjusted_rand, x: method, panels: tails, where: {K: given}}
  - {caption: With the number of clusters chosen, kind: dots, metric: smallest_cluster, x: method, panels: tails, where: {K: chosen}}

claims:
  - text: Under heavy tails in Wang's Model 1, PARSE clusters better on the normal scores of ranks.
    metric: adjusted_rand
    method: parse_on_ranks
    beats: parse
    where: {tails: [t3, t1.5, contaminated, log_normal]}
  - text: With normal errors in Wang's Model 1, ranks cost PARSE at most 0.05 in adjusted Rand index.
    metric: adjusted_rand
    method: parse_on_ranks
    not_worse_than: parse
    margin: 0.05
    where: {tails: normal}

quick: {only: {K: given, tails: [normal, contaminated]}}
