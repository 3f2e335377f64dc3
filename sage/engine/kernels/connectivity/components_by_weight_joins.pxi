"""Joining a forest's edges in their order, in parallel.

The edges are cut into batches of about the square root of their number. A first pass takes the batches in turn, and
each batch's edges at once. It replaces each end by its component as the batch begins. Then the batches no longer depend
on each other, so the second pass takes them all at once, and each batch's edges in turn.
"""
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int64_t, uint32_t

from ...memory cimport allocate, release
from ...native cimport NONE, cas32, ceil_div, fetch_add32, load32, prefetch, soon, store32, vertex
from ...parallel cimport GRAIN, ROW_GRAIN, parallel_for, spread_for
from ...sequence cimport all_rows, filled, filled_real, reduce_sum

cdef enum:
    BATCH_ROOTS = 4     # A batch has this many times the square root, since the first pass pays for three loops.

cdef struct Joins:
    int64_t count, batch, first     # `first` is the first edge of the first pass's present batch
    vertex* ends        # two for each edge; then their components, each once a batch; then only those that end
    const double* weights
    vertex* sizes       # by end, that of its component; once that has ended, the join that ended it
    uint32_t* links     # by end, a union-find over the places in its batch
    vertex* set_of      # These three are by vertex, for the first pass.
    vertex* size
    uint32_t* place     # one of the component's places in the present batch, or NONE
    vertex* hooked      # by edge of the present batch, the component that it has ended
    vertex* parent
    double* weight      # at which a vertex was given its parent
    vertex* largest     # the size of the largest component after each join
    vertex* joined      # the number of vertices that are not alone after each join
    vertex* before      # both, before each batch


cdef void find_batch_ends(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Joins j = (<Joins*>state)[0]
    cdef int64_t i, at = 2 * j.first
    cdef vertex root
    for i in range(2 * lo, 2 * hi):
        prefetch(j.set_of + j.ends[at + soon(i, 2 * hi)])
        j.ends[at + i] = climb_to_root(j.set_of, j.ends[at + i])
        prefetch(j.place + j.ends[at + i])
        prefetch(j.size + j.ends[at + i])
    for i in range(2 * lo, 2 * hi):
        root = j.ends[at + i]
        j.sizes[at + i] = j.size[root]
        if load32(j.place + root) == NONE:
            cas32(j.place + root, NONE, <uint32_t>i)
        j.links[at + i] = load32(j.place + root)


cdef void unite_batch(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Joins j = (<Joins*>state)[0]
    cdef int64_t i, end, at = 2 * j.first
    for i in range(lo, hi):
        j.hooked[i] = unite(j.set_of, j.ends[at + 2 * i], j.ends[at + 2 * i + 1])
        for end in range(2 * i, 2 * i + 2):
            if j.links[at + end] == end:
                j.place[j.ends[at + end]] = NONE
            else:
                j.ends[at + end] = NONE


cdef void add_hooked_sizes(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Joins j = (<Joins*>state)[0]
    cdef vertex root, last = NONE, size = 0
    cdef int64_t i
    for i in range(lo, hi):
        root = climb_to_root(j.set_of, j.hooked[i])
        if root != last and size:   # Most join the giant, for which threads would queue.
            fetch_add32(j.size + last, size)
            size = 0
        last = root
        size += j.size[j.hooked[i]]
    fetch_add32(j.size + last, size)


cdef void join_batches(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Joins j = (<Joins*>state)[0]
    cdef int64_t batch, i, at, a, b
    cdef vertex largest, joined
    for batch in range(lo, hi):
        at, largest, joined = 2 * batch * j.batch, 1, 0
        for i in range(batch * j.batch, min(j.count, (batch + 1) * j.batch)):
            a = at + climb_to_root(j.links + at, <vertex>(2 * i - at))
            b = at + climb_to_root(j.links + at, <vertex>(2 * i + 1 - at))
            if j.ends[a] > j.ends[b]:
                a, b = b, a
            joined += (j.sizes[a] == 1) + (j.sizes[b] == 1)
            j.sizes[a] += j.sizes[b]
            largest = max(largest, j.sizes[a])
            j.links[b] = <uint32_t>(a - at)
            j.parent[j.ends[b]] = j.ends[a]
            j.sizes[b] = <vertex>i
            j.largest[i], j.joined[i] = largest, joined
        for i in range(at, 2 * min(j.count, (batch + 1) * j.batch)):
            if j.links[i] == i - at:
                j.ends[i] = NONE


cdef void note_joins(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Joins j = (<Joins*>state)[0]
    cdef int64_t i
    for i in range(2 * lo, 2 * hi):
        if j.ends[i] != NONE:
            j.weight[j.ends[i]] = j.weights[j.sizes[i]]
    for i in range(lo, hi):
        j.largest[i] = max(j.largest[i], j.before[2 * (i // j.batch)])
        j.joined[i] += j.before[2 * (i // j.batch) + 1]


cdef int64_t skip_equal_joins(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Joins at one weight happen together, so a parent is to be the label just after them all."""
    cdef Joins j = (<Joins*>state)[0]
    cdef int64_t v, moved = 0
    cdef vertex up
    for v in range(lo, hi):
        up = j.parent[v]
        if j.weight[up] == j.weight[v] and load32(j.parent + up) != up:
            store32(j.parent + v, load32(j.parent + up))
            moved += 1
    return moved


cdef int join_in_order(Joins* j, int64_t n) except -1 nogil:
    """Make `parent`, `weight`, `largest` and `joined` from `count`, `ends` and `weights`."""
    j.batch = BATCH_ROOTS * (1 + <int64_t>sqrt(j.count))
    cdef int64_t batch, size, last, batches = ceil_div(j.count, j.batch)
    j.sizes = <vertex*>allocate(2 * j.count, sizeof(vertex), "the sizes of components")
    j.links = <uint32_t*>allocate(2 * j.count, sizeof(uint32_t), "union-find parents")
    j.hooked = <vertex*>allocate(j.batch, sizeof(vertex), "union-find parents")
    j.set_of = all_rows(n, "union-find parents")
    j.size = filled(n, 1, "the sizes of components")
    j.place = filled(n, NONE, "union-find parents")
    for batch in range(batches):
        j.first = batch * j.batch
        size = min(j.batch, j.count - j.first)
        spread_for(size, ROW_GRAIN, find_batch_ends, j)
        spread_for(size, ROW_GRAIN, unite_batch, j)
        spread_for(size, ROW_GRAIN, add_hooked_sizes, j)
    release(j.set_of)
    release(j.size)
    release(j.place)
    j.parent = all_rows(n, "parents")
    j.largest = <vertex*>allocate(j.count, sizeof(vertex), "the sizes of components")
    j.joined = <vertex*>allocate(j.count, sizeof(vertex), "the sizes of components")
    parallel_for(batches, 1, join_batches, j)
    release(j.links)
    j.weight = filled_real(n, -INFINITY, "the weights of joins")
    j.before = filled(2 * batches + 2, 0, "the sizes of components")
    for batch in range(batches):
        last = min(j.count, (batch + 1) * j.batch) - 1
        j.before[2 * batch + 2] = max(j.before[2 * batch], j.largest[last])
        j.before[2 * batch + 3] = j.before[2 * batch + 1] + j.joined[last]
    parallel_for(j.count, GRAIN, note_joins, j)
    while reduce_sum(n, GRAIN, skip_equal_joins, j):
        pass
    return 0
