"""The verifiers of `sage.algorithms.communities`."""
