"""Compressing rows, and checking that compressed ones can be decoded safely. See docs/sgr-file.md."""
from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

from ...engine.adjacency cimport Arcs, Reader, degree, graph_of, reader, row_address
from ...engine.layouts.codec cimport BYTE_CODED, MOST_BARE, OVERREAD, code_value, control_bytes, packed_bytes
from ...engine.layouts.index cimport (
    FAR_ROW, GROUP_BITS, Anchor, Entry, Index, entry_of, indexed_arc, indexed_byte, indexed_degree, is_tagged,
)
from ...engine.memory cimport address_of, allocate, as_array
from ...engine.memory.sizes cimport roomy
from ...engine.native cimport ceil_div, lower64, vertex
from ...engine.parallel cimport ROW_GRAIN, parallel_for
from ...engine.sequence cimport scan

cdef extern from "sage/engine/layouts/encoder.h" nogil:
    """
    static void sage_encode_rows(void*, int64_t, int64_t) SAGE_CLONED;
    """
    int64_t encode_row "sage_encode_row"(const vertex* targets, int64_t size, vertex row, int64_t step, uint8_t* out)

PADDING, GROUP = OVERREAD, 1 << GROUP_BITS

cdef enum:
    PLACE_BYTES = 4     # an entry in a row's table of blocks
    WIDEST = 32         # bits in a packed gap
    PIECE_ROWS = ROW_GRAIN // 4
    ARC_ROOM = 5        # A piece's code is at most this many bytes an arc,
    PIECE_ROOM = 8      # and it may write this many more.
    BYTE_REACH = 1 << 15    # An entry has 16 bits for each of its distances, and one of the byte's is the tag.
    ARC_REACH = 1 << 16

cdef struct Rows:
    const int64_t* offsets
    const vertex* targets
    int64_t n, first, block_size
    int64_t* places
    int64_t* starts     # of each piece's code
    uint8_t* apart      # where the pieces are coded, before their sizes are known
    uint8_t* code
    int64_t before

cdef struct Check:
    const Arcs* arcs
    uint64_t bad

# The bytes in a block of `size` arcs, or -1 if it is malformed. No more than `room` are read.
ctypedef int64_t (*Measure)(const uint8_t* code, int64_t room, int64_t size) noexcept nogil


cdef inline uint8_t* room_of(const Rows* r, int64_t piece) noexcept nogil:
    return r.apart + ARC_ROOM * (r.offsets[piece * PIECE_ROWS] - r.offsets[0]) + PIECE_ROOM * piece


cdef void encode_rows "sage_encode_rows"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Rows r = (<Rows*>state)[0]
    cdef int64_t piece, v, size, found
    cdef uint8_t* out
    for piece in range(lo, hi):
        out, size = room_of(&r, piece), 0
        for v in range(piece * PIECE_ROWS, min(r.n, (piece + 1) * PIECE_ROWS)):
            found = encode_row(r.targets + (r.offsets[v] - r.offsets[0]), r.offsets[v + 1] - r.offsets[v],
                               <vertex>(r.first + v), r.block_size, out + size)
            r.places[v] = 2 * size + (found & 1)
            size += found >> 1
        r.starts[piece] = size


cdef void join_pieces(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Rows r = (<Rows*>state)[0]
    cdef int64_t piece, v
    for piece in range(lo, hi):
        memcpy(r.code + r.starts[piece], room_of(&r, piece), r.starts[piece + 1] - r.starts[piece])
        for v in range(piece * PIECE_ROWS, min(r.n, (piece + 1) * PIECE_ROWS)):
            r.places[v] += 2 * (r.before + r.starts[piece])


def encode(offsets, targets, int64_t first, int64_t block_size, int64_t before, places):
    """The code of some whole rows from row `first`, which follows `before` bytes.

    It fills `places` with twice each row's first byte, plus 1 if the row is tagged.
    """
    cdef int64_t size, n = len(offsets) - 1, pieces = ceil_div(n, PIECE_ROWS)
    cdef Rows r = Rows(<int64_t*>address_of(offsets), <vertex*>address_of(targets), n, first, block_size,
                       <int64_t*>address_of(places), NULL, NULL, NULL, before)
    with nogil:
        r.starts = <int64_t*>allocate(pieces + 1, sizeof(int64_t), "compressed offsets")
        size = ARC_ROOM * (r.offsets[n] - r.offsets[0]) + PIECE_ROOM * pieces
        r.apart = <uint8_t*>allocate(roomy(size), 1, "compressed rows")
        parallel_for(pieces, 1, encode_rows, &r)
        size = r.starts[pieces] = scan(r.starts, pieces)
        r.code = <uint8_t*>allocate(roomy(size), 1, "compressed rows")
        parallel_for(pieces, 8, join_pieces, &r)
    return as_array(r.code, size, "uint8")


def index(offsets, places, int64_t lo, int64_t hi, int64_t entry_size):
    """The entries of whole groups of rows, the groups' anchors with their numbers of far rows, and those rows' anchors.

    Row n marks the end.
    """
    cdef const int64_t* arc = <int64_t*>address_of(offsets)
    cdef const int64_t* place = <int64_t*>address_of(places)
    cdef int64_t v, byte, size, fars = 0, n = len(offsets) - 1, groups = ceil_div(hi - lo, 1 << GROUP_BITS)
    cdef char* entries = <char*>allocate((hi - lo) * entry_size + sizeof(Entry), 1, "the index")
    cdef Anchor* anchors = <Anchor*>allocate(groups + hi - lo, sizeof(Anchor), "the index")
    cdef Anchor* group
    cdef Entry entry
    with nogil:
        for v in range(lo, hi):
            group, byte, size = anchors + ((v - lo) >> GROUP_BITS), place[v] >> 1, arc[min(v + 1, n)] - arc[v]
            if v % (1 << GROUP_BITS) == 0:
                group[0] = Anchor(byte, arc[v], 0)
            entry = Entry(size, 2 * (byte - group.byte) + (place[v] & 1), arc[v] - group.arc)
            if (size >= FAR_ROW or byte - group.byte >= BYTE_REACH
                    or entry_size == sizeof(Entry) and arc[v] - group.arc >= ARC_REACH):
                entry = Entry(FAR_ROW, 2 * group.more + (place[v] & 1), 0)
                anchors[groups + fars] = Anchor(byte, arc[v], size)
                group.more, fars = group.more + 1, fars + 1
            memcpy(entries + (v - lo) * entry_size, &entry, sizeof(Entry))
    found = as_array(anchors, 3 * (groups + fars), "int64").reshape(-1, 3).copy()
    return as_array(entries, (hi - lo) * entry_size, "uint8"), found[:groups], found[groups:]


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
