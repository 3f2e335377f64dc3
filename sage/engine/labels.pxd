from .rounds.labels cimport *  # no-cython-lint
