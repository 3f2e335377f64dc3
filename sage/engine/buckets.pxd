from .rounds.buckets cimport *  # no-cython-lint
