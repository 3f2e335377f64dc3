"""The verifiers of `sage.algorithms.substructure`."""
