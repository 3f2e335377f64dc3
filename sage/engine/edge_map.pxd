from .rounds.edge_map cimport *  # no-cython-lint
