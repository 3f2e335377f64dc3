"""Fill, reduce, scan and pack: O(n) work and O(log n) depth each."""
from libc.string cimport memcpy

from .memory cimport allocate, allocate_zeros, release
from .native cimport NO_EDGE, bits_of, ceil_div, fetch_add, lower64, lowest_bit, popcount
from .parallel cimport GRAIN

cdef extern from *:
    # Items under one node of the scan's tree. It is a grain, so the counted build has almost none.
    const int FAN "(SAGE_COUNTED ? 4 : 64)"

cdef enum:
    FILL32_GRAIN = 1 << 19      # a piece of a fill is a huge page, so that each page faults once
    FILL64_GRAIN = 1 << 18
    COPY_GRAIN = 4 * GRAIN      # memcpy moves several items in the time of a loop's step
    SERIAL_NODES = 4            # a scan of so few nodes is not worth another level of the tree
    REAL_FAN = 64               # reals under one node of a sum's tree; it sets the rounding, so both builds share it
    # A step of a pack's loops takes a word, which stands for 64 items.
    COUNT_GRAIN = GRAIN // 4    # it counts the word's bits
    WRITE_GRAIN = GRAIN // 32   # it writes up to 64 items
    FLAG_GRAIN = GRAIN // 256   # it calls `keep` 64 times

cdef struct Fill:
    void* items
    uint64_t value

cdef struct Copy:
    uint32_t* to
    const uint32_t* source

cdef struct Scan:
    int64_t* items
    int64_t* sums
    int64_t count

cdef struct Runs:
    const double* items
    double* sums
    int64_t count

cdef struct Pack:
    const vertex* items
    int64_t count
    Keep keep
    void* state
    uint64_t* bits
    int64_t* starts
    vertex* out

cdef struct EdgePack:
    const uint64_t* edges
    int64_t count
    int64_t* starts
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


cdef int fill32(uint32_t* items, int64_t count, uint32_t value) except -1 nogil:
    cdef Fill f = Fill(items, value)
    return parallel_for(count, FILL32_GRAIN, store_32, &f)


cdef int fill64(uint64_t* items, int64_t count, uint64_t value) except -1 nogil:
    cdef Fill f = Fill(items, value)
    return parallel_for(count, FILL64_GRAIN, store_64, &f)


cdef void copy_items(void* state, int64_t lo, int64_t hi) noexcept nogil:
    memcpy((<Copy*>state).to + lo, (<Copy*>state).source + lo, (hi - lo) * sizeof(uint32_t))


cdef int copy32(uint32_t* to, const uint32_t* source, int64_t count) except -1 nogil:
    cdef Copy c = Copy(to, source)
    return parallel_for(count, COPY_GRAIN, copy_items, &c)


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


cdef void sum_nodes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Scan s = (<Scan*>state)[0]
    cdef int64_t node, i, total
    for node in range(lo, hi):
        total = 0
        for i in range(node * FAN, min(s.count, (node + 1) * FAN)):
            total += s.items[i]
        s.sums[node] = total


cdef void scan_nodes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Scan* s = <Scan*>state
    scan_from(s.items + lo * FAN, min(s.count, hi * FAN) - lo * FAN, s.sums[lo])


cdef int64_t scan(int64_t* items, int64_t count) except? -1 nogil:
    """Replace each item by the sum of those before it, and return the sum of all."""
    if count <= SERIAL_NODES * FAN:
        return scan_from(items, count, 0)
    cdef int64_t nodes = ceil_div(count, FAN)
    cdef int64_t* sums = <int64_t*>allocate(nodes, sizeof(int64_t), "partial sums")
    cdef Scan s = Scan(items=items, sums=sums, count=count)
    parallel_for(nodes, GRAIN // FAN, sum_nodes, &s)
    cdef int64_t total = scan(s.sums, nodes)
    parallel_for(nodes, GRAIN // FAN, scan_nodes, &s)
    release(s.sums)
    return total


cdef void sum_runs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Runs r = (<Runs*>state)[0]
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
    cdef Runs r = Runs(items=items, sums=sums, count=count)
    parallel_for(runs, GRAIN // REAL_FAN, sum_runs, &r)
    cdef double total = sum_reals(r.sums, runs)
    release(r.sums)
    return total


cdef void count_words(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Pack p = (<Pack*>state)[0]
    cdef int64_t w
    for w in range(lo, hi):
        p.starts[w] = popcount(p.bits[w])


cdef void write_words(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Pack p = (<Pack*>state)[0]
    cdef int64_t w, i, at = p.starts[lo]
    cdef uint64_t word
    for w in range(lo, hi):
        word = p.bits[w]
        if not ~word and p.items == NULL:
            for i in range(64):
                p.out[at + i] = <vertex>(w * 64 + i)
            at += 64
            word = 0
        while word:
            i = w * 64 + lowest_bit(word)
            p.out[at] = <vertex>i if p.items == NULL else p.items[i]
            at += 1
            word &= word - 1


cdef int64_t pack_bits(const uint64_t* bits, const vertex* items, int64_t count, vertex* out) except -1 nogil:
    """Copy to `out`, in order, the items whose bits are set. NULL items stand for 0..count-1."""
    cdef int64_t words = ceil_div(count, 64)
    cdef int64_t* starts = <int64_t*>allocate(words, sizeof(int64_t), "pack offsets")
    cdef Pack p = Pack(items=items, count=count, keep=NULL, state=NULL, bits=<uint64_t*>bits, starts=starts, out=out)
    parallel_for(words, COUNT_GRAIN, count_words, &p)
    cdef int64_t total = scan(starts, words)
    parallel_for(words, WRITE_GRAIN, write_words, &p)
    release(starts)
    return total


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
    parallel_for(n, FILL32_GRAIN, write_rows, rows)
    return rows


cdef int64_t pack(const vertex* items, int64_t count, Keep keep, void* state, vertex* out) except -1 nogil:
    """As pack_bits, for the items that `keep` accepts. It is asked once about each."""
    cdef uint64_t* bits = <uint64_t*>allocate(ceil_div(count, 64), sizeof(uint64_t), "pack flags")
    cdef Pack p = Pack(items=items, count=count, keep=keep, state=state, bits=bits, starts=NULL, out=NULL)
    parallel_for(ceil_div(count, 64), FLAG_GRAIN, flag_words, &p)
    cdef int64_t total = pack_bits(bits, items, count, out)
    release(bits)
    return total


cdef void count_runs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef EdgePack p = (<EdgePack*>state)[0]
    cdef int64_t run, i, count
    for run in range(lo, hi):
        count = 0
        for i in range(run * FAN, min(p.count, (run + 1) * FAN)):
            count += p.edges[i] != NO_EDGE
        p.starts[run] = count


cdef void write_runs(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef EdgePack p = (<EdgePack*>state)[0]
    cdef int64_t i, at = p.starts[lo]
    for i in range(lo * FAN, min(p.count, hi * FAN)):
        if p.edges[i] != NO_EDGE:
            p.out[at] = p.edges[i]
            at += 1


cdef int64_t pack_edges(const uint64_t* edges, int64_t count, uint64_t* out) except -1 nogil:
    """Copy all but NO_EDGE to `out`, in order, and return their number. NULL only counts them."""
    cdef int64_t total, runs = ceil_div(count, FAN)
    cdef int64_t* starts = <int64_t*>allocate(runs, sizeof(int64_t), "pack offsets")
    cdef EdgePack p = EdgePack(edges=edges, count=count, starts=starts, out=out)
    parallel_for(runs, GRAIN // FAN, count_runs, &p)
    total = scan(p.starts, runs)
    if out != NULL:
        parallel_for(runs, GRAIN // FAN, write_runs, &p)
    release(p.starts)
    return total
