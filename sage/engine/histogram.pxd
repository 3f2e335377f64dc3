from .rounds.histogram cimport *  # no-cython-lint
