title: The local optima of SAS on the lymphoma data (Pu 2017, Table 4.6)
paper: Pu (2017)
description: >
  Table 4.6 gives SAS an error of 0.016 on the lymphoma microarray, and the study "microarray" finds
  more than 0.4. Here SAS keeps 700 genes, and climbs either from its usual start, the genes that
  cluster best alone, or from a random set. Its objective is the share of each kept gene's variance that
  lies between the clusters, summed over those genes.
seed: 2017
replicates: 50

data: {dataset: lymphoma}
methods:
  usual_start: {method: sas, label: SAS from the usual start, n_selected: 700}
  random_start: {method: sas, label: SAS from a random start, n_selected: 700, init: random}
metrics: [error_rate, selected_score]

tables:
  - {metric: [error_rate, selected_score], rows: method, columns: metric}
figures:
  - {kind: dots, metric: error_rate, caption: The error of each climb}
  - {kind: dots, metric: selected_score, caption: The objective that each climb reaches}

notes:
  - >
    Some climbs from either start end at the printed error of 0.016, which is one sample of 62. That local
    optimum has an objective of 382.8. Most climbs end at 388, with an error of 0.484, so keeping the best
    of several climbs would move further from the printed value.
