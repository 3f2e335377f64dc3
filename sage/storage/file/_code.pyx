"""Compressing rows, and checking that compressed ones can be decoded safely. See docs/format.md."""
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy

from ...engine.adjacency cimport Arcs, Reader, degree, graph_of, reader, row_address
from ...engine.layouts.codec cimport BYTE_CODED, MOST_BARE, OVERREAD, code_value, control_bytes, packed_bytes
from ...engine.layouts.index cimport (
    FAR_ROW, GROUP_BITS, Anchor, Entry, Index, entry_of, indexed_arc, indexed_byte, indexed_degree, is_tagged,
)
from ...engine.memory cimport address_of, allocate, as_array
from ...engine.native cimport ceil_div, lower64, vertex
from ...engine.parallel cimport ROW_GRAIN, parallel_for
from ...engine.sequence cimport scan

cdef extern from "sage/engine/layouts/encoder.h" nogil:
    int64_t encode_bare "sage_encode_bare"(const vertex* targets, int64_t size, vertex row, uint8_t* out)
    int64_t encode_tagged "sage_encode_tagged"(const vertex* targets, int64_t size, vertex row, uint8_t* out)

PADDING, GROUP, FAR = OVERREAD, 1 << GROUP_BITS, FAR_ROW

cdef enum:
    PLACE_BYTES = 4     # an entry in a row's table of blocks
    WIDEST = 32         # bits in a packed gap

cdef struct Rows:
    const int64_t* offsets
    const vertex* targets
    int64_t first, block_size
    int64_t* starts
    uint8_t* tagged
    uint8_t* code

cdef struct Check:
    const Arcs* arcs
    uint64_t bad

# The bytes in a block of `size` arcs, or -1 if it is malformed. No more than `room` are read.
ctypedef int64_t (*Measure)(const uint8_t* code, int64_t room, int64_t size) noexcept nogil


cdef int64_t encode_blocks(const vertex* targets, int64_t size, vertex row, int64_t step, uint8_t* out) noexcept nogil:
    cdef int64_t block, blocks = ceil_div(size, step)
    cdef uint32_t place = PLACE_BYTES * (blocks - 1)
    for block in range(blocks):
        if block and out != NULL:
            memcpy(out + PLACE_BYTES * (block - 1), &place, PLACE_BYTES)
        place += encode_tagged(targets + block * step, min(step, size - block * step), row,
                               out + place if out != NULL else NULL)
    return place


cdef void encode_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Run once without `code`, to measure each row, and again to write them."""
    cdef Rows r = (<Rows*>state)[0]
    cdef const vertex* targets
    cdef int64_t v, size, length
    cdef uint8_t* out
    for v in range(lo, hi):
        targets = r.targets + (r.offsets[v] - r.offsets[0])
        size = r.offsets[v + 1] - r.offsets[v]
        out = r.code + r.starts[v] if r.code != NULL else NULL
        length = encode_bare(targets, size, <vertex>(r.first + v), out)
        r.tagged[v] = length < 0
        if length < 0:
            length = encode_blocks(targets, size, <vertex>(r.first + v), r.block_size, out)
        if r.code == NULL:
            r.starts[v] = length


def encode(offsets, targets, int64_t first, int64_t block_size):
    """The code of some whole rows from row `first`; where in it each row starts; and whether each is tagged."""
    cdef int64_t size, n = len(offsets) - 1
    cdef Rows r = Rows(<int64_t*>address_of(offsets), <vertex*>address_of(targets), first, block_size, NULL, NULL, NULL)
    with nogil:
        r.starts = <int64_t*>allocate(n, sizeof(int64_t), "compressed offsets")
        r.tagged = <uint8_t*>allocate(n, 1, "compressed offsets")
        parallel_for(n, ROW_GRAIN // 4, encode_rows, &r)
        size = scan(r.starts, n)
        r.code = <uint8_t*>allocate(size, 1, "compressed rows")
        parallel_for(n, ROW_GRAIN // 4, encode_rows, &r)
    return as_array(r.code, size, "uint8"), as_array(r.starts, n, "int64"), as_array(r.tagged, n, "uint8")


cdef int64_t measure_byte_coded(const uint8_t* code, int64_t room, int64_t size) noexcept nogil:
    cdef int64_t i, length = control_bytes(size)
    if length > room or size == 0 or code[length - 1] >> 2 * ((size - 1) % 4 + 1):
        return -1
    for i in range(size):
        length += code[i // 4] >> i % 4 * 2 & 3
    return length


cdef int64_t measure_tagged(const uint8_t* code, int64_t room, int64_t size) noexcept nogil:
    if room < 1:
        return -1
    cdef int64_t rest, width = code[0] >> 2, head = 2 + (code[0] & 3)
    if width != BYTE_CODED:
        return head + packed_bytes(size - 1, width) if width <= WIDEST else -1
    rest = measure_byte_coded(code + head, room - head, size - 1)
    return head + rest if rest >= 0 else -1


cdef int64_t measure_v1(const uint8_t* code, int64_t room, int64_t size) noexcept nogil:
    cdef int64_t first = sizeof(vertex)
    if size == 1:
        return first
    return first + 1 + packed_bytes(size - 1, code[first]) if first < room and code[first] <= WIDEST else -1


cdef bint fills(const uint8_t* code, int64_t length, int64_t size, int64_t step, Measure measure) noexcept nogil:
    """Whether a row's blocks take exactly its bytes, and lie where its table says."""
    cdef int64_t block, taken, place = PLACE_BYTES * max(0, ceil_div(size, step) - 1)
    for block in range(ceil_div(size, step)):
        if place > length or block and code_value(code + PLACE_BYTES * (block - 1), PLACE_BYTES) != place:
            return False
        taken = measure(code + place, length - place, min(step, size - block * step))
        if taken < 0:
            return False
        place += taken
    return place == length


cdef void check_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Arcs* a = (<Check*>state).arcs
    cdef Reader r = reader(a, NULL, False)
    cdef Measure measure = measure_v1
    cdef int64_t v
    for v in range(lo, hi):
        if a.succinct.entries != NULL:
            measure = measure_tagged if is_tagged(&a.succinct, v) else measure_byte_coded
        if not fills(<const uint8_t*>row_address(&r, v), row_address(&r, v + 1) - row_address(&r, v), degree(&r, v),
                     1 << a.block_bits, measure):
            lower64(&(<Check*>state).bad, v)


def first_bad_row(graph):
    """With a sound index: the first row whose blocks do not fill its bytes exactly, or None."""
    cdef Check c = Check(&graph_of(graph).out, INT64_MAX)
    with nogil:
        parallel_for(c.arcs.n, ROW_GRAIN, check_rows, &c)
    return c.bad if c.bad < <uint64_t>c.arcs.n else None


cdef int64_t first_fault(const Index* index, int64_t n, int64_t group) noexcept nogil:
    """The first row of a group that does not start where the last one ended, or is misdescribed; or -1."""
    cdef const Anchor* anchor = index.anchors + group
    cdef int64_t v, size, byte = anchor.byte, arc = anchor.arc, far = 0
    cdef int64_t first = group << GROUP_BITS, last = min(first + (1 << GROUP_BITS) - 1, n)
    cdef const Entry* entry
    for v in range(first, last + 1):
        entry = entry_of(index, v)
        if entry.degree == FAR_ROW:
            if entry.place >> 1 != far or far >= anchor[1].more - anchor.more:
                return v
            far += 1
        size = indexed_degree(index, v)
        if not 0 <= size < (n if v < n else 1) or size > MOST_BARE and not is_tagged(index, v):
            return v
        if not byte <= indexed_byte(index, v) <= (anchor[1].byte if v > first else byte):
            return v
        if (entry.degree == FAR_ROW or index.entry_size == sizeof(Entry)) and indexed_arc(index, v) != arc:
            return v
        byte = indexed_byte(index, v)
        arc += size
    return last if arc != anchor[1].arc or last == n and byte != anchor[1].byte else -1


cdef void check_groups(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Check* c = <Check*>state
    cdef int64_t group, v
    for group in range(lo, hi):
        v = first_fault(&c.arcs.succinct, c.arcs.n, group)
        if v >= 0:
            lower64(&c.bad, v)


def first_bad_entry(graph):
    """With the groups' anchors in order and in range: the first row that the index gets wrong, or None."""
    cdef Check c = Check(&graph_of(graph).out, INT64_MAX)
    with nogil:
        parallel_for((c.arcs.n >> GROUP_BITS) + 1, ROW_GRAIN, check_groups, &c)
    return c.bad if c.bad <= <uint64_t>c.arcs.n else None
