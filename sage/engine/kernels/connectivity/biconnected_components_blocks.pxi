"""Turns biconnectivity's forest and skeleton labels into numbered blocks, cut vertices and bridges."""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ...memory cimport allocate, as_array
from ...native cimport NONE, cas32, claim_bit, edge, has_bit, load32, store32, vertex
from ...parallel cimport GRAIN, parallel_for
from ...sequence cimport filled, new_bitmap, pack, pack_bits

cdef struct Blocks:
    vertex* parent      # in the end, the vertex from which each one's block hangs
    vertex* head        # the same, by label
    vertex* label
    uint32_t* by_row    # for a root, the first block found at it; later, a label's number
    uint64_t* cuts
    uint64_t* crowded   # labels that more than one vertex has
    vertex* rows
    uint64_t* bridges


cdef inline void mark_shared(uint64_t* bits, vertex v) noexcept nogil:
    if not has_bit(bits, v):
        claim_bit(bits, v, True)


cdef void find_cut_vertices(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Mark each vertex from which a block hangs. A root is a cut vertex only if two blocks hang from it."""
    cdef Blocks b = (<Blocks*>state)[0]
    cdef int64_t v
    cdef vertex up
    for v in range(lo, hi):
        up = b.parent[v]
        if b.label[v] != v:
            mark_shared(b.crowded, b.label[v])
        if b.label[v] != b.label[up]:
            store32(b.head + b.label[v], up)
            if load32(b.by_row + up) == NONE:
                cas32(b.by_row + up, NONE, b.label[v])
            if b.parent[up] != up or load32(b.by_row + up) != b.label[v]:
                mark_shared(b.cuts, up)


cdef bint names_block(void* state, vertex v) noexcept nogil:
    return (<Blocks*>state).label[v] == v and (<Blocks*>state).parent[v] != v


cdef bint is_bridge_block(void* state, vertex v) noexcept nogil:
    return not has_bit((<Blocks*>state).crowded, v)


cdef void number_blocks(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Blocks b = (<Blocks*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        b.by_row[b.rows[i]] = <uint32_t>i


cdef void take_block_numbers(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Blocks b = (<Blocks*>state)[0]
    cdef int64_t v
    for v in range(lo, hi):
        b.parent[v] = v if b.parent[v] == v else b.head[b.label[v]]
        b.label[v] = NONE if b.parent[v] == v else b.by_row[b.label[v]]


cdef void write_bridges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Blocks b = (<Blocks*>state)[0]
    cdef int64_t i
    for i in range(lo, hi):
        b.bridges[i] = edge(b.by_row[i], b.parent[b.by_row[i]])


cdef tuple describe_blocks(int64_t n, vertex* parent, vertex* label):
    """Return the count of blocks, the cut vertices, the bridges, and each vertex's head and block."""
    cdef Blocks b
    cdef int64_t count, bridges, cuts
    with nogil:
        b.parent = parent
        b.label = label
        b.by_row = filled(n, NONE, "block numbers")
        b.cuts = new_bitmap(n, "cut bits")
        b.crowded = new_bitmap(n, "crowded bits")
        b.rows = <vertex*>allocate(n, sizeof(vertex), "cut vertices")
        b.head = <vertex*>allocate(n, sizeof(vertex), "the heads of blocks")
        b.bridges = NULL
        parallel_for(n, GRAIN, find_cut_vertices, &b)
        count = pack(NULL, n, names_block, &b, b.rows)
        parallel_for(count, GRAIN, number_blocks, &b)
        parallel_for(n, GRAIN, take_block_numbers, &b)
        bridges = pack(b.rows, count, is_bridge_block, &b, b.by_row)
        b.bridges = <uint64_t*>allocate(bridges, sizeof(uint64_t), "bridges")
        parallel_for(bridges, GRAIN, write_bridges, &b)
        cuts = pack_bits(b.cuts, NULL, n, b.rows)
    cut_rows = as_array(b.rows, cuts, "uint32")
    bridge_ends = as_array(b.bridges, 2 * bridges, "uint32").reshape(bridges, 2)
    return count, cut_rows, bridge_ends, as_array(parent, n, "uint32"), as_array(label, n, "uint32")
