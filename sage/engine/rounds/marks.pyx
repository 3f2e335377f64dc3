"""Make and merge the copies of a bitmap."""
from ..memory cimport allocate_zeros
from ..native cimport ceil_div, popcount
from ..threads.parallel cimport GRAIN, fine_grain, thread_count
from ..rounds.sequence cimport reduce_sum

cdef enum:
    MOST_COPIES = 8             # together they take n bytes
    LINE_WORDS = 8              # each copy fills whole cache lines, so that no two share one
    MERGE_GRAIN = GRAIN // 8    # a word is read and cleared in every copy

cdef struct Merge:
    Marks marks
    uint64_t* bits
    const uint64_t* unless


cdef int64_t marks_copies() except -1 nogil:
    return min(thread_count(), <int>MOST_COPIES)


cdef int new_marks(Marks* m, int64_t n) except -1 nogil:
    m.copies = marks_copies()
    m.shared = m.copies < thread_count()
    m.words = ceil_div(n, 64)
    m.stride = ceil_div(n, 64 * LINE_WORDS) * LINE_WORDS
    m.bits = <uint64_t*>allocate_zeros(m.copies * m.stride, sizeof(uint64_t), "the threads' marks")
    return 0


cdef int64_t merge_words(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Merge m = (<Merge*>state)[0]
    cdef int64_t w, copy, count = 0
    cdef uint64_t* own
    for copy in range(m.marks.copies):
        own = m.marks.bits + copy * m.marks.stride
        for w in range(lo, hi):
            m.bits[w] |= own[w]
            own[w] = 0
    for w in range(lo, hi):
        if m.unless != NULL:
            m.bits[w] &= ~m.unless[w]
        count += popcount(m.bits[w])
    return count


cdef int64_t merge_marks(const Marks* m, uint64_t* bits, const uint64_t* unless) except -1 nogil:
    """Move every mark into `bits`, leave out those of `unless` if it is given, and count the bits."""
    cdef Merge merge = Merge(m[0], bits, unless)
    return reduce_sum(m.words, fine_grain(m.words, MERGE_GRAIN), merge_words, &merge)
