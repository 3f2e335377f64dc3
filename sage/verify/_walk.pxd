"""What the compiled verifiers share."""
from cpython.exc cimport PyErr_CheckSignals
from libc.stdint cimport int64_t


cdef inline int breathe(int64_t step) except -1 nogil:
    """Let Ctrl-C through, now and then."""
    if step % 16384 == 0:
        with gil:
            PyErr_CheckSignals()
    return 0
