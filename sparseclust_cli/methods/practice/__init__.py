"""What practitioners run on wide biological tables: our reimplementations of the usual recipes.

Each starts from the most variable features, and expects values on a log-like scale.
"""

METHODS = {
    "variable_kmeans": "variable:VariableKMeans",
    "variable_ward": "variable:VariableWard",
    "correlation_kmeans": "variable:CorrelationKMeans",
    "neighbour_graph": "neighbour_graph:NeighbourGraph",
    "consensus": "consensus:Consensus",
}
