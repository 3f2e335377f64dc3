from libc.stdint cimport uint32_t, uint64_t

from .levels cimport Levels

cdef uint64_t* find_fences(Levels* levels, uint32_t* number) except NULL nogil
