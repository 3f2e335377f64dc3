from .rounds.filter cimport *  # no-cython-lint
