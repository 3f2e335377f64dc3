"""The verifiers of `sage.algorithms.covering`."""
