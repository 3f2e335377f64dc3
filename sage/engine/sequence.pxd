from .rounds.sequence cimport *  # no-cython-lint
