"""The verifiers of `sage.algorithms.centrality`."""
