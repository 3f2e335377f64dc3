"""The verifiers of `sage.algorithms.connectivity`."""
