from libc.stdint cimport int64_t, uint32_t, uint64_t

from ..native cimport vertex
from ..threads.parallel cimport parallel_for

# The sum, or the largest, of terms lo..hi-1.
ctypedef int64_t (*Terms)(void* state, int64_t lo, int64_t hi) noexcept nogil
ctypedef bint (*Keep)(void* state, vertex item) noexcept nogil

cdef struct Reduce:
    Terms terms
    void* state
    int64_t result

cdef int fill32(uint32_t* items, int64_t count, uint32_t value) except -1 nogil
cdef int fill64(uint64_t* items, int64_t count, uint64_t value) except -1 nogil
cdef int copy32(uint32_t* to, const uint32_t* source, int64_t count) except -1 nogil
cdef double* filled_real(int64_t count, double value, const char* what) except NULL nogil
cdef uint32_t* filled(int64_t count, uint32_t value, const char* what) except NULL nogil
cdef vertex* all_rows(int64_t n, const char* what) except NULL nogil
cdef uint64_t* new_bitmap(int64_t count, const char* what) except NULL nogil
cdef void add_terms(void* state, int64_t lo, int64_t hi) noexcept nogil
cdef void compare_terms(void* state, int64_t lo, int64_t hi) noexcept nogil
cdef int64_t scan(int64_t* items, int64_t count) except? -1 nogil
cdef double sum_reals(const double* items, int64_t count) except? -1 nogil
cdef int64_t pack_bits(const uint64_t* bits, const vertex* items, int64_t count, vertex* out) except -1 nogil
cdef int64_t pack(const vertex* items, int64_t count, Keep keep, void* state, vertex* out) except -1 nogil
cdef int64_t pack_edges(const uint64_t* edges, int64_t count, uint64_t* out) except -1 nogil


# These are inline, so that the cost model charges the terms to the caller and not to this module.
cdef inline int64_t reduce_sum(int64_t count, int64_t grain, Terms terms, void* state) except? -1 nogil:
    """Integer sums do not depend on their order, and so not on the thread count."""
    cdef Reduce r = Reduce(terms=terms, state=state, result=0)
    parallel_for(count, grain, add_terms, &r)
    return r.result


cdef inline int64_t reduce_max(int64_t count, int64_t grain, Terms terms, void* state) except -1 nogil:
    """The largest of terms that are not negative; 0 if there are none."""
    cdef Reduce r = Reduce(terms=terms, state=state, result=~0)  # inverted, so that lower64 raises it
    parallel_for(count, grain, compare_terms, &r)
    return ~r.result
