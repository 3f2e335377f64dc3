"""From a graph's rows to keys, and from sorted keys to rows."""
from ...engine.adjacency cimport (
    Arcs, Graph, Reader, Scratch, Span, advance, degree, graph_for_parts, reader, require_rows, row, row_part,
    sections_of,
)

cdef enum:
    CUT = 1024      # A row is cut only at multiples of the longest block, which no layout moves.

cdef struct Place:
    int64_t row, arc    # the arc is counted within the row
    int64_t at          # in the output

cdef struct Listing:
    const Arcs* arcs
    const Place* places     # where each piece starts, and the last one ends
    const vertex* row_of
    int tail_shift, head_shift
    Pairs out

cdef struct Decoding:
    const uint64_t* keys
    int bits
    int64_t base, row
    vertex* targets
    int64_t* ends


cdef void list_pieces "sage_list_pieces"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Listing job = (<Listing*>state)[0]
    cdef Place start = job.places[lo], end = job.places[hi]
    cdef Scratch scratch
    cdef Reader r = reader(job.arcs, &scratch, job.out.values != NULL)
    cdef int64_t u, j, stop = end.row + (end.arc > 0)
    cdef uint64_t* keys = job.out.keys + start.at
    cdef uint64_t tail, mask
    cdef Span s
    require_rows(job.arcs, start.row, stop, sections_of(r.weighted))
    for u in range(start.row, stop):
        s = row(&r, u)
        if u == start.row or u == end.row:
            s = row_part(&r, u, start.arc if u == start.row else 0, end.arc if u == end.row else degree(&r, u))
        tail = <uint64_t>(u if job.row_of == NULL else job.row_of[u]) << job.tail_shift
        while advance(&r, &s):
            for j in range(s.count):
                keys[j] = tail | <uint64_t>s.targets[j] << job.head_shift
            if r.weighted:
                memcpy(job.out.values + (keys - job.out.keys), s.weights, 8 * s.count)
            keys += s.count
    if job.row_of != NULL:  # in a loop of its own, whose misses overlap
        keys, mask = job.out.keys, first_bits(job.tail_shift)
        for j in range(start.at, end.at):
            prefetch(job.row_of + (keys[min(j + 2 * PREFETCH_STEPS, end.at - 1)] & mask))
            keys[j] = keys[j] & ~mask | job.row_of[keys[j] & mask]


def list_arcs(graph, bint incoming, int64_t first_row, int64_t first_arc, row_of, int bits, bint turned, keys, weights):
    """Fill the keys from that arc of that row on. Returns the row and the arc that are next, and the count.

    There is room for at least CUT keys, and the index has been checked. A `turned` key has its head above its tail,
    and keeps its rows.
    """
    cdef const Graph* g = graph_for_parts(graph)
    cdef const Arcs* arcs = &g.into if incoming else &g.out
    cdef Listing job = Listing(arcs, NULL, <vertex*>address_of(row_of), bits * (not turned), bits * turned,
                               pairs_of(keys, weights))
    cdef Reader r = reader(job.arcs, NULL, False)
    cdef int64_t left, end, pieces = 0, room = len(keys)
    cdef Place p = Place(first_row, first_arc, 0)
    cdef Place* places = <Place*>allocate(2 * room // CUT + 2, sizeof(Place), "pieces of rows")
    with nogil:
        job.places, places[0] = places, p
        while p.row < g.n and p.at + CUT <= room:
            end = min(room, p.at + PIECE)
            while p.row < g.n:
                left = degree(&r, p.row) - p.arc
                if p.at + left > end:
                    left = (end - p.at) // CUT * CUT
                    p = Place(p.row, p.arc + left, p.at + left)
                    break
                p = Place(p.row + 1, 0, p.at + left)
            pieces += 1
            places[pieces] = p
        parallel_for(pieces, 1, list_pieces, &job)
    return p.row, p.arc, p.at


cdef void decode_keys "sage_decode_keys"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """It has no branch for the end of a row. An empty row is known by its end's being still too large."""
    cdef Decoding d = (<Decoding*>state)[0]
    cdef uint64_t mask = first_bits(d.bits)
    cdef int64_t i, end, first = d.keys[lo - 1] >> d.bits if lo else d.row, last = d.keys[hi - 1] >> d.bits
    for i in range(lo, hi):
        d.targets[i] = <vertex>(d.keys[i] & mask)
    for i in range(lo, first_from(d.keys, lo, hi, <uint64_t>last << d.bits)):
        d.ends[d.keys[i] >> d.bits] = d.base + i + 1
    end = d.base + lo
    for i in range(first, last):
        end = end if d.ends[i] > d.base + hi else d.ends[i]
        d.ends[i] = end


def decode(keys, int bits, int64_t base, int64_t row, targets, ends):
    """Split sorted keys, arcs base.. of the graph, into targets and the ends of the rows from `row` to the last tail's.

    The last tail's own row may go on, so it is left out.
    """
    cdef Decoding d = Decoding(<uint64_t*>address_of(keys), bits, base, row, <vertex*>address_of(targets),
                               <int64_t*>address_of(ends))
    cdef int64_t count = len(keys)
    with nogil:
        parallel_for(count, PIECE, decode_keys, &d)
