from .threads.parallel cimport *  # no-cython-lint
