"""The verifiers of `sage.algorithms.paths`."""
