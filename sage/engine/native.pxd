# cython: cdivision=True
"""Rows, atomics, bitmaps and hashing."""
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

ctypedef uint32_t vertex

cdef extern from "sage/engine/native.h" nogil:
    const bint COUNTED "SAGE_COUNTED"
    const bint IDEAL "SAGE_IDEAL"
    const vertex NONE "SAGE_NONE"
    const uint64_t NO_EDGE "UINT64_MAX"

    # Relaxed, except for acquire, publish and the compare-and-swaps.
    uint8_t load8 "sage_load"(const uint8_t* p)
    uint32_t load32 "sage_load"(const uint32_t* p)
    uint64_t load64 "sage_load"(const uint64_t* p)
    void store8 "sage_store"(uint8_t* p, uint8_t x)
    void store32 "sage_store"(uint32_t* p, uint32_t x)
    void store64 "sage_store"(uint64_t* p, uint64_t x)
    int64_t load_count "sage_load"(const int64_t* p)
    void store_count "sage_store"(int64_t* p, int64_t x)
    bint load_flag "sage_load"(const bint* p)
    void store_flag "sage_store"(bint* p, bint x)
    uint32_t acquire32 "sage_acquire"(const uint32_t* p)
    void publish32 "sage_publish"(uint32_t* p, uint32_t x)
    void fence "sage_fence"()
    bint cas8 "sage_cas"(uint8_t* p, uint8_t old, uint8_t new)
    bint cas32 "sage_cas"(uint32_t* p, uint32_t old, uint32_t new)
    bint cas64 "sage_cas"(uint64_t* p, uint64_t old, uint64_t new)
    int64_t fetch_add "sage_fetch_add"(int64_t* p, int64_t x)
    uint32_t fetch_add32 "sage_fetch_add"(uint32_t* p, uint32_t x)
    uint64_t fetch_or "sage_fetch_or"(uint64_t* p, uint64_t x)
    uint64_t fetch_and "sage_fetch_and"(uint64_t* p, uint64_t x)
    bint lower_real "sage_lower_real"(double* p, double x, bint shared)
    void add_real "sage_add_real"(double* p, double x)

    int lowest_bit "__builtin_ctzll"(uint64_t x)
    int popcount "sage_popcount"(uint64_t x)
    int64_t list_bits "sage_list_bits"(uint32_t byte, uint64_t first, uint16_t* out)
    int bit_length "sage_bit_length"(uint64_t x)
    uint64_t bits_of "sage_bits_of"(double x)
    uint64_t mix "sage_mix"(uint64_t x)
    int64_t scale "sage_scale"(uint64_t x, int64_t size)
    void prefetch "__builtin_prefetch"(const void* p)
    void prefetch_to_write "sage_prefetch_to_write"(const void* p)
    void prefetch_far "sage_prefetch_far"(const void* p)
    void prefetch_once "sage_prefetch_once"(const void* p)
    bint likely(bint condition)
    bint unlikely(bint condition)

cdef enum:
    PREFETCH_STEPS = 16     # iterations between a prefetch and its use: about the misses that a core overlaps


cdef inline int64_t soon(int64_t i, int64_t end) noexcept nogil:
    """The iteration to prefetch for, in a loop that is at i and stops before `end`."""
    return min(i + PREFETCH_STEPS, end - 1)


cdef inline int64_t ceil_div(int64_t a, int64_t b) noexcept nogil:
    return (a + b - 1) // b


cdef inline uint64_t first_bits(int64_t count) noexcept nogil:
    """A word with that many low bits set, as far as 0 and 64 allow."""
    return ~<uint64_t>0 if count >= 64 else (<uint64_t>1 << max(count, 0)) - 1


cdef inline int size_class(int64_t size, int bits) noexcept nogil:
    """Sizes that differ only after this many leading bits share a class. Classes rise with the size."""
    cdef int dropped = max(0, bit_length(size) - bits)
    return (dropped << (bits - 1)) + (size >> dropped)


cdef inline uint64_t ordered_bits(double x) noexcept nogil:
    """An integer that rises with x."""
    return bits_of(x) ^ (<uint64_t>(<int64_t>bits_of(x) >> 63) | <uint64_t>1 << 63)


cdef inline uint64_t slot_among(vertex v, int bits) noexcept nogil:
    """Where v belongs in a hash table of 2**bits slots."""
    return v * <uint64_t>0x9E3779B97F4A7C15 >> (64 - bits)


cdef inline uint64_t bit(int64_t i) noexcept nogil:
    return <uint64_t>1 << (i & 63)


cdef inline bint has_bit(const uint64_t* bits, int64_t i) noexcept nogil:
    return bits[i >> 6] >> (i & 63) & 1


cdef inline bint claim_bit(uint64_t* bits, int64_t i, bint shared) noexcept nogil:
    """Set bit i, and say whether this call set it. `shared`: others may write the same word."""
    cdef uint64_t word
    if shared:
        return (fetch_or(bits + (i >> 6), bit(i)) & bit(i)) == 0
    word = bits[i >> 6]
    bits[i >> 6] = word | bit(i)
    return (word & bit(i)) == 0


cdef inline uint64_t pair(vertex u, vertex v) noexcept nogil:
    """Two rows in a word that lies in memory as [u, v]."""
    return <uint64_t>v << 32 | u


cdef inline uint64_t edge(vertex u, vertex v) noexcept nogil:
    """The same pair from either end."""
    return pair(min(u, v), max(u, v))


cdef inline vertex shuffle(vertex v, int bits, uint64_t key) noexcept nogil:
    """A keyed permutation of 0..2**bits-1 that needs no table. It keeps to 32 bits, so loops of it vectorize."""
    cdef vertex mask = <vertex>first_bits(bits)
    cdef int step
    for step in range(3):
        v = <vertex>(v + <vertex>(key >> 16 * step)) * <vertex>0x7F4A7C15 & mask
        v ^= v >> (bits // 2 + 1)
    return v


cdef inline uint32_t lower32(uint32_t* p, uint32_t x) noexcept nogil:
    """Atomically lower *p to x, and return what it was."""
    cdef uint32_t old = load32(p)
    while x < old and not cas32(p, old, x):
        old = load32(p)
    return old


cdef inline void raise32(uint32_t* p, uint32_t x) noexcept nogil:
    cdef uint32_t old = load32(p)
    while x > old and not cas32(p, old, x):
        old = load32(p)


cdef inline void raise64(uint64_t* p, uint64_t x) noexcept nogil:
    cdef uint64_t old = load64(p)
    while x > old and not cas64(p, old, x):
        old = load64(p)


cdef inline bint lower64(uint64_t* p, uint64_t x) noexcept nogil:
    """Atomically lower *p to x, and say whether it fell."""
    cdef uint64_t old = load64(p)
    while x < old:
        if cas64(p, old, x):
            return True
        old = load64(p)
    return False
