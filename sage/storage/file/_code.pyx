"""Compressing rows, and checking that compressed ones can be decoded safely. See docs/format.md."""
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ...engine.adjacency cimport Arcs, graph_of
from ...engine.layouts.codec cimport OVERREAD, block_bytes, encode_block
from ...engine.memory cimport address_of, allocate, as_array
from ...engine.native cimport ceil_div, lower64, vertex
from ...engine.parallel cimport ROW_GRAIN, parallel_for
from ...engine.sequence cimport scan

PADDING = OVERREAD

cdef struct Rows:
    const int64_t* offsets
    const vertex* targets
    int64_t block_size
    int64_t* starts
    uint8_t* code

cdef struct Check:
    const Arcs* arcs
    uint64_t bad


cdef void encode_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Run once without `code`, to measure each row, and again to write them."""
    cdef Rows r = (<Rows*>state)[0]
    cdef int64_t v, block, first, size
    cdef uint32_t place
    cdef uint8_t* out = NULL
    for v in range(lo, hi):
        size = r.offsets[v + 1] - r.offsets[v]
        place = 4 * max(0, ceil_div(size, r.block_size) - 1)
        for block in range(ceil_div(size, r.block_size)):
            first = block * r.block_size
            if r.code != NULL:
                out = r.code + r.starts[v] + place
                if block:
                    memcpy(r.code + r.starts[v] + 4 * (block - 1), &place, 4)
            place += encode_block(r.targets + (r.offsets[v] - r.offsets[0]) + first,
                                  min(r.block_size, size - first), out)
        if r.code == NULL:
            r.starts[v] = place


def encode(offsets, targets, int64_t block_size):
    """The code of some whole rows, whose arcs are `targets`; and where in it each row starts."""
    cdef int64_t size, n = len(offsets) - 1
    cdef Rows r = Rows(<int64_t*>address_of(offsets), <vertex*>address_of(targets), block_size, NULL, NULL)
    with nogil:
        r.starts = <int64_t*>allocate(n, sizeof(int64_t), "compressed offsets")
        parallel_for(n, ROW_GRAIN // 4, encode_rows, &r)
        size = scan(r.starts, n)
        r.code = <uint8_t*>allocate(size, 1, "compressed rows")
        parallel_for(n, ROW_GRAIN // 4, encode_rows, &r)
    return as_array(r.code, size, "uint8"), as_array(r.starts, n, "int64")


cdef bint is_sound(const uint8_t* code, int64_t length, int64_t size, int64_t step) noexcept nogil:
    cdef int64_t block, count, place = 4 * max(0, ceil_div(size, step) - 1)
    cdef uint32_t listed
    for block in range(ceil_div(size, step)):
        count = min(step, size - block * step)
        if place + block_bytes(count, 0) > length or count > 1 and code[place + 4] > 32:
            return False
        if block:
            memcpy(&listed, code + 4 * (block - 1), 4)
            if listed != place:
                return False
        place += block_bytes(count, code[place + 4] if count > 1 else 0)
    return place == length


cdef void check_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Arcs* a = (<Check*>state).arcs
    cdef int64_t v
    for v in range(lo, hi):
        if not is_sound(<const uint8_t*>a.targets + a.starts[v], a.starts[v + 1] - a.starts[v],
                        a.offsets[v + 1] - a.offsets[v], 1 << a.block_bits):
            lower64(&(<Check*>state).bad, v)


def first_bad_row(graph):
    """With sound offsets and starts: the first row whose blocks do not fill its bytes exactly, or None."""
    cdef Check c = Check(&graph_of(graph).out, INT64_MAX)
    with nogil:
        parallel_for(c.arcs.n, ROW_GRAIN, check_rows, &c)
    return c.bad if c.bad < <uint64_t>c.arcs.n else None
