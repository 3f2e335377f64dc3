"""Fill, reduce, scan and pack: O(n) work and O(log n) depth each."""
from libc.string cimport memcpy

from ..memory cimport allocate, allocate_zeros, release
from ..native cimport IDEAL, NO_EDGE, bit, bits_of, ceil_div, fetch_add, lower64, lowest_bit, popcount
from ..threads.parallel cimport GRAIN, Body, fine_grain, spread_for

cdef extern from *:
    """
    static int64_t sage_count_bits(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_write_bits(void*, int64_t, int64_t, int64_t, int64_t) SAGE_CLONED;
    """

cdef enum:
    FILL32_GRAIN = 1 << 19      # a piece of a fill is a huge page, so that each page faults once
    FILL64_GRAIN = 1 << 18
    COPY_GRAIN = 4 * GRAIN      # memcpy moves several items in the time of a loop's step
    MOST_RUNS = 2048            # enough for any number of threads, and their sums fit on the stack
    IDEAL_RUN = 4             # the ideal count has no grains, so it scans by a tree of runs of this length
    REAL_FAN = 64               # reals under one node of a sum's tree; it sets the rounding, so both builds share it
    WORDS_GRAIN = GRAIN // 32   # a word of a bitmap stands for up to 64 items
    FLAG_GRAIN = GRAIN // 256   # and `keep` is called for each
    BITS_AT_ONCE = 4            # set bits that are written out with no branch between them

cdef struct Fill:
    void* items
    uint64_t value

cdef struct Copy:
    uint32_t* to
    const uint32_t* source

# Handles items lo..hi-1, given the total of those before them.
ctypedef void (*Placing)(void* state, int64_t lo, int64_t hi, int64_t before, int64_t after) noexcept nogil

cdef struct Runs:       # a loop in two passes: each run of items is summed, and then placed
    int64_t count, length
    Terms terms
    Placing place
    void* state
    int64_t* sums

cdef struct RealRuns:
    const double* items
    double* sums
    int64_t count

cdef struct Pack:
    const vertex* items
    int64_t count
    Keep keep
    void* state
    uint64_t* bits
    vertex* out

cdef struct EdgePack:
    const uint64_t* edges
    uint64_t* out


cdef void store_32(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Fill f = (<Fill*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        (<uint32_t*>f.items)[i] = <uint32_t>f.value


cdef void store_64(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Fill f = (<Fill*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        (<uint64_t*>f.items)[i] = f.value


cdef int for_pages(int64_t count, int64_t grain, Body body, void* state) except -1 nogil:
    """A huge page is so long that many cores cut it twice over."""
    return spread_for(count, fine_grain(count, grain), body, state)


cdef int fill32(uint32_t* items, int64_t count, uint32_t value) except -1 nogil:
    cdef Fill f = Fill(items, value)
    return for_pages(count, FILL32_GRAIN, store_32, &f)


cdef int fill64(uint64_t* items, int64_t count, uint64_t value) except -1 nogil:
    cdef Fill f = Fill(items, value)
    return for_pages(count, FILL64_GRAIN, store_64, &f)


cdef void copy_items(void* state, int64_t lo, int64_t hi) noexcept nogil:
    memcpy((<Copy*>state).to + lo, (<Copy*>state).source + lo, (hi - lo) * sizeof(uint32_t))


cdef int copy32(uint32_t* to, const uint32_t* source, int64_t count) except -1 nogil:
    cdef Copy c = Copy(to, source)
    return spread_for(count, COPY_GRAIN, copy_items, &c)


cdef double* filled_real(int64_t count, double value, const char* what) except NULL nogil:
    cdef double* items = <double*>allocate(count, sizeof(double), what)
    fill64(<uint64_t*>items, count, bits_of(value))
    return items


cdef uint32_t* filled(int64_t count, uint32_t value, const char* what) except NULL nogil:
    cdef uint32_t* items = <uint32_t*>allocate(count, sizeof(uint32_t), what)
    fill32(items, count, value)
    return items


cdef uint64_t* new_bitmap(int64_t count, const char* what) except NULL nogil:
    return <uint64_t*>allocate_zeros(ceil_div(count, 64), sizeof(uint64_t), what)


cdef void add_terms(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Reduce* r = <Reduce*>state
    fetch_add(&r.result, r.terms(r.state, lo, hi))


cdef void compare_terms(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Reduce* r = <Reduce*>state
    lower64(<uint64_t*>&r.result, ~r.terms(r.state, lo, hi))


cdef inline int64_t scan_from(int64_t* items, int64_t count, int64_t total) noexcept nogil:
    cdef int64_t i, item
    for i in range(count):
        item = items[i]
        items[i] = total
        total += item
    return total


cdef void sum_runs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Runs r = (<Runs*>state)[0]
    cdef int64_t run
    for run in range(lo, hi):
        r.sums[run] = r.terms(r.state, run * r.length, min(r.count, (run + 1) * r.length))


cdef void place_runs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Runs r = (<Runs*>state)[0]
    cdef int64_t run
    for run in range(lo, hi):
        r.place(r.state, run * r.length, min(r.count, (run + 1) * r.length), r.sums[run], r.sums[run + 1])


cdef int64_t in_runs(int64_t count, int64_t grain, int64_t ideal_length, Terms terms, Placing place,
                     void* state) except? -1 nogil:
    """Sum each run of items, place each run unless `place` is NULL, and return the total."""
    cdef int64_t[MOST_RUNS + 1] sums
    cdef int64_t length = ideal_length if IDEAL else max(fine_grain(count, grain), ceil_div(count, MOST_RUNS))
    cdef int64_t runs = ceil_div(count, length)
    cdef Runs r = Runs(count=count, length=length, terms=terms, place=place, state=state, sums=&sums[0])
    if IDEAL:
        r.sums = <int64_t*>allocate(runs + 1, sizeof(int64_t), "partial sums")
    parallel_for(runs, GRAIN if IDEAL else 1, sum_runs, &r)
    cdef int64_t total = scan(r.sums, runs)
    r.sums[runs] = total
    if place != NULL:
        parallel_for(runs, GRAIN if IDEAL else 1, place_runs, &r)
    if IDEAL:
        release(r.sums)
    return total


cdef int64_t add_items(void* items, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i, total = 0
    for i in range(lo, hi):
        total += (<int64_t*>items)[i]
    return total


cdef void scan_items(void* items, int64_t lo, int64_t hi, int64_t before, int64_t after) noexcept nogil:
    scan_from(<int64_t*>items + lo, hi - lo, before)


cdef int64_t scan(int64_t* items, int64_t count) except? -1 nogil:
    """Replace each item by the sum of those before it, and return the sum of all."""
    if count <= (IDEAL_RUN * IDEAL_RUN if IDEAL else <int>GRAIN):
        return scan_from(items, count, 0)
    return in_runs(count, GRAIN, IDEAL_RUN, add_items, scan_items, items)


cdef void sum_real_runs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef RealRuns r = (<RealRuns*>state)[0]
    cdef int64_t run, i
    cdef double total
    for run in range(lo, hi):
        total = 0
        for i in range(run * REAL_FAN, min(r.count, run * REAL_FAN + REAL_FAN)):
            total += r.items[i]
        r.sums[run] = total


cdef double sum_reals(const double* items, int64_t count) except? -1 nogil:
    """Add them by a fixed tree, so that the rounding does not depend on the threads."""
    if count <= 1:
        return items[0] if count else 0
    cdef int64_t runs = ceil_div(count, REAL_FAN)
    cdef double* sums = <double*>allocate(runs, sizeof(double), "partial sums")
    cdef RealRuns r = RealRuns(items=items, sums=sums, count=count)
    parallel_for(runs, GRAIN // REAL_FAN, sum_real_runs, &r)
    cdef double total = sum_reals(r.sums, runs)
    release(r.sums)
    return total


cdef int64_t count_bits "sage_count_bits"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const uint64_t* bits = (<Pack*>state).bits
    cdef int64_t w, count = 0
    for w in range(lo, hi):
        count += popcount(bits[w])
    return count


cdef void write_bits "sage_write_bits"(void* state, int64_t lo, int64_t hi, int64_t before,
                                       int64_t after) noexcept nogil:
    """Write the places of the set bits. While the run has room, it writes several at once, even past a word's last."""
    cdef Pack p = (<Pack*>state)[0]
    cdef int64_t w, i, end, at = before
    cdef uint64_t word
    for w in range(lo, hi):
        word = p.bits[w]
        end = at + popcount(word)
        while not IDEAL and at < end <= after - BITS_AT_ONCE:
            for i in range(BITS_AT_ONCE):
                p.out[at + i] = <vertex>(w * 64 + lowest_bit(word | bit(63)))
                word &= word - 1
            at += BITS_AT_ONCE
        while word:
            p.out[at] = <vertex>(w * 64 + lowest_bit(word))
            at += 1
            word &= word - 1
        at = end
    if p.items != NULL:
        for i in range(before, after):
            p.out[i] = p.items[p.out[i]]


cdef int64_t pack_bits(const uint64_t* bits, const vertex* items, int64_t count, vertex* out) except -1 nogil:
    """Copy to `out`, in order, the items whose bits are set. NULL items stand for 0..count-1."""
    cdef Pack p = Pack(items=items, count=count, keep=NULL, state=NULL, bits=<uint64_t*>bits, out=out)
    return in_runs(ceil_div(count, 64), WORDS_GRAIN, 1, count_bits, write_bits, &p)


cdef void flag_words(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Pack p = (<Pack*>state)[0]
    cdef int64_t w, i
    cdef uint64_t word
    cdef vertex item
    for w in range(lo, hi):
        word = 0
        for i in range(w * 64, min(p.count, w * 64 + 64)):
            item = <vertex>i if p.items == NULL else p.items[i]
            word |= <uint64_t>(p.keep(p.state, item) != 0) << (i & 63)
        p.bits[w] = word


cdef void write_rows(void* rows, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t v
    for v in range(lo, hi):
        (<vertex*>rows)[v] = <vertex>v


cdef vertex* all_rows(int64_t n, const char* what) except NULL nogil:
    """A new array of the rows 0..n-1."""
    cdef vertex* rows = <vertex*>allocate(n, sizeof(vertex), what)
    for_pages(n, FILL32_GRAIN, write_rows, rows)
    return rows


cdef int64_t pack(const vertex* items, int64_t count, Keep keep, void* state, vertex* out) except -1 nogil:
    """As pack_bits, for the items that `keep` accepts. It is asked once about each."""
    cdef uint64_t[MOST_RUNS] few
    cdef uint64_t* bits = few
    if IDEAL or count > 64 * MOST_RUNS:
        bits = <uint64_t*>allocate(ceil_div(count, 64), sizeof(uint64_t), "pack flags")
    cdef Pack p = Pack(items=items, count=count, keep=keep, state=state, bits=bits, out=NULL)
    spread_for(ceil_div(count, 64), FLAG_GRAIN, flag_words, &p)
    cdef int64_t total = pack_bits(bits, items, count, out)
    if bits != few:
        release(bits)
    return total


cdef int64_t count_edges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const uint64_t* edges = (<EdgePack*>state).edges
    cdef int64_t i, count = 0
    for i in range(lo, hi):
        count += edges[i] != NO_EDGE
    return count


cdef void write_edges(void* state, int64_t lo, int64_t hi, int64_t before, int64_t after) noexcept nogil:
    cdef EdgePack p = (<EdgePack*>state)[0]
    while before < after:
        p.out[before] = p.edges[lo]
        before += p.edges[lo] != NO_EDGE
        lo += 1


cdef int64_t pack_edges(const uint64_t* edges, int64_t count, uint64_t* out) except -1 nogil:
    """Copy all but NO_EDGE to `out`, in order, and return their number. NULL only counts them."""
    cdef EdgePack p = EdgePack(edges=edges, out=out)
    cdef Placing place = write_edges
    return in_runs(count, GRAIN, IDEAL_RUN, count_edges, place if out != NULL else <Placing>NULL, &p)
