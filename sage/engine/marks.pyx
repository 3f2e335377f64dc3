"""Make and merge the threads' bitmaps."""
from .memory cimport allocate_zeros
from .native cimport ceil_div, popcount
from .parallel cimport GRAIN, thread_count
from .sequence cimport reduce_sum

cdef enum:
    LINE_WORDS = 8              # each bitmap fills whole cache lines, so that no two threads share one
    MERGE_GRAIN = GRAIN // 8    # a word is read and cleared in every thread's bitmap

cdef struct Merge:
    Marks marks
    uint64_t* bits


cdef int new_marks(Marks* m, int64_t n) except -1 nogil:
    m.threads = thread_count()
    m.words = ceil_div(n, 64)
    m.stride = ceil_div(n, 64 * LINE_WORDS) * LINE_WORDS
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
    return reduce_sum(m.words, MERGE_GRAIN, merge_words, &merge)
