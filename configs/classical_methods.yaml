title: Lloyd's algorithm and three linkages (Sebbar, Figures 1.1 and 1.4)
paper: Sebbar (2015 overview and thesis draft)
description: >
  Two illustrations from the thesis's opening chapter. The first follows Lloyd's algorithm for k-means
  from one random start, and the second shows the trees that three kinds of hierarchical clustering
  build. The thesis does not describe its data, so ours are our own: 120 points in the plane from four
  Gaussian clusters.
seed: 2015
replicates: 20

data: {generator: scattered_clusters, design: closer, n_samples: 120, n_features: 2, n_clusters: 4}
methods:
  lloyd_1: {method: lloyd, max_iter: 1, label: "Lloyd, 1 iteration"}
  lloyd_3: {method: lloyd, max_iter: 3, label: "Lloyd, 3 iterations"}
  lloyd_10: {method: lloyd, max_iter: 10, label: "Lloyd, 10 iterations"}
  single: {method: linkage, linkage: single, label: Single linkage}
  complete: {method: linkage, linkage: complete, label: Complete linkage}
  ward: {method: linkage, linkage: ward, label: Ward's method}
metrics: [kmeans_cost, rand, voronoi_cells, true_classes, dendrogram]

labels: {n_samples: '\(n\)', n_features: '\(p\)', n_clusters: '\(K\)'}
tables:
  - {caption: The k-means cost and the agreement with the true clusters, metric: [kmeans_cost, rand], rows: method, columns: metric}
figures:
  - name: Figure 1.1
    caption: Lloyd's centres, and the part of the plane that is nearest to each
    kind: scatter
    metric: voronoi_cells
    colour: series
    panels: method
    x_label: First feature
  - name: Figure 1.4
    caption: The data, by true cluster
    kind: scatter
    metric: true_classes
    colour: series
    where: {method: ward}
    x_label: First feature
  - name: Figure 1.4
    caption: The dendrograms of those data
    kind: density
    metric: dendrogram
    panels: method
    x_label: Samples, in the tree's order

claims:
  - text: After 3 or 10 iterations of Lloyd's algorithm, the k-means cost is no higher than after one.
    about: Lemma 1.1.1
    metric: kmeans_cost
    method: [lloyd_3, lloyd_10]
    not_worse_than: lloyd_1
    in_every_replicate: true
