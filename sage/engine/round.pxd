from .rounds.round cimport *  # no-cython-lint
