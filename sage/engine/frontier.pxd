from .rounds.frontier cimport *  # no-cython-lint
