from .layouts.adjacency cimport *  # no-cython-lint
