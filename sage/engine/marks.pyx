"""Making and merging the threads' bitmaps."""
from .memory cimport allocate_zeros
from .native cimport ceil_div, popcount
from .parallel cimport GRAIN, thread_count
from .sequence cimport reduce_sum

cdef struct Merge:
    Marks marks
    uint64_t* bits


cdef int new_marks(Marks* m, int64_t n) except -1 nogil:
    m.words, m.stride, m.threads = ceil_div(n, 64), ceil_div(n, 512) * 8, thread_count()
    m.bits = <uint64_t*>allocate_zeros(m.threads * m.stride, sizeof(uint64_t), "each thread's marks")
    return 0


cdef int64_t merge_words(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Merge m = (<Merge*>state)[0]
    cdef int64_t w, thread, count = 0
    cdef uint64_t* own
    for thread in range(m.marks.threads):
        own = m.marks.bits + thread * m.marks.stride
        for w in range(lo, hi):
            m.bits[w] |= own[w]
            own[w] = 0
    for w in range(lo, hi):
        count += popcount(m.bits[w])
    return count


cdef int64_t merge_marks(const Marks* m, uint64_t* bits) except -1 nogil:
    """Move every mark into `bits`, and return how many bits it then has."""
    cdef Merge merge = Merge(m[0], bits)
    return reduce_sum(m.words, GRAIN // 8, merge_words, &merge)
