"""Communities by the Leiden method (Traag, Waltman and van Eck, 2019).

At each level, nodes move between communities while that gains. Each community is then refined into connected
parts, and those are the nodes of the next level, where they start in the communities that they were in. The
answer is the last level's nodes, so every community is connected. The next iteration starts from that answer.
The levels and the sweeps over them are in the files named after this one.
The final labels come from smallest_rows.pxi.
"""
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from ...adjacency cimport Graph, Reader, Scratch, degree, graph_of, reader, scan_grain
from ...memory cimport allocate, allocate_zeros, as_array, release
from ...native cimport NONE, fetch_add, lower32, mix, vertex
from ...parallel cimport GRAIN, parallel_for, report
from ...sequence cimport all_rows, copy32, fill32, fill64, new_bitmap, pack, reduce_sum
from ..ranks cimport Ranks, ranks_of

cdef enum:
    MOST_SWEEPS = 24        # After this many sweeps at one level, the only moves left are nodes swapping places.
    SETTLED = 4000          # A sweep that gains less than the total weight over this is the level's last.
    STALLED = 32            # So is one that gains all but this fraction of the last one's gain: its nodes only swap.
    # The budget leaves this many bytes a vertex for two pools and the arrays of a level's nodes.
    POOL_BYTES = 44
    NODE_BYTES = 48         # Those arrays take this many bytes for each node.

cdef struct Leiden:
    Level level
    Sweep sweep
    int64_t n, rows         # The rows are those of the level's pool, once it has one.
    int64_t pool_size, weight
    bint by_size
    vertex* row_of          # each vertex's row in the pool; NULL until there is one
    vertex* roots           # of the parts, which become the next nodes
    int64_t* next_mass
    vertex* next_community
    vertex* answer


cdef inline void add_weight(void* total, vertex other, int64_t weight) noexcept nogil:
    (<int64_t*>total)[0] += weight


cdef inline int64_t strength_of(const Level* level, const Reader* r, vertex v) noexcept nogil:
    cdef int64_t strength = 0
    if not level.weighted:
        return degree(r, v)
    visit_links(level, r, v, NULL, add_weight, &strength)
    return strength


cdef int64_t weigh_vertices(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Leiden* k = <Leiden*>state
    cdef Scratch scratch
    cdef Reader r = reader(k.level.arcs, &scratch, k.level.weighted)
    cdef int64_t v, strength, weight = 0
    for v in range(lo, hi):
        strength = strength_of(&k.level, &r, v)
        k.next_mass[v] = 1 if k.by_size else strength
        weight += strength
    return weight


cdef void total_masses(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Sweep s = (<Sweep*>state)[0]
    cdef int64_t node, mass = 0
    for node in range(lo, hi):
        mass += s.mass[node]
        if node + 1 == hi or s.label[node + 1] != s.label[node]:
            fetch_add(s.total + s.label[node], mass)
            mass = 0


cdef int start_from(Sweep* s, vertex* labels) except -1 nogil:
    s.label = labels
    copy32(s.chosen, labels, s.level.nodes)
    fill64(<uint64_t*>s.total, s.level.nodes, 0)
    return parallel_for(s.level.nodes, GRAIN, total_masses, s)


cdef int move_nodes(Leiden* k, bint from_singles) except -1 nogil:
    """Sweep the level until a sweep gains little.

    A sweep visits only the neighbours of the nodes that last moved. If every node starts alone, nearly all of them
    move, so the first sweep does not record those neighbours and the second visits every node.
    """
    cdef Sweep* s = &k.sweep
    cdef int sweeps
    cdef int64_t before = INT64_MAX
    start_from(s, s.community)
    s.awake = NULL
    for sweeps in range(MOST_SWEEPS):
        s.woken = NULL if from_singles and sweeps == 0 else new_bitmap(k.level.nodes, "the nodes to visit")
        sweep_level(s, False)
        release(s.awake)
        s.awake = s.woken
        if s.gain <= k.weight // SETTLED or sweeps > 1 and s.gain >= before - before // STALLED:
            break
        before = s.gain
    release(s.awake)
    s.awake = NULL
    return 0


cdef bint is_part_root(void* state, vertex node) noexcept nogil:
    return (<Sweep*>state).label[node] == node


cdef void number_parts(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Leiden* k = <Leiden*>state
    cdef int64_t part
    for part in range(lo, hi):
        k.sweep.chosen[k.roots[part]] = part
        k.next_mass[part] = k.sweep.total[k.roots[part]]


cdef void renumber_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Leiden* k = <Leiden*>state
    cdef int64_t v
    for v in range(lo, hi):
        k.level.node_of[v] = k.sweep.chosen[k.sweep.label[k.level.node_of[v]]]


cdef void claim_community(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Leiden* k = <Leiden*>state
    cdef int64_t part
    for part in range(lo, hi):
        lower32(k.sweep.chosen + k.sweep.community[k.roots[part]], part)


cdef void inherit_community(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Leiden* k = <Leiden*>state
    cdef int64_t part
    for part in range(lo, hi):
        k.next_community[part] = k.sweep.chosen[k.sweep.community[k.roots[part]]]


cdef int contract(Leiden* k, int64_t parts) except -1 nogil:
    """Make the parts the nodes of the next level. Each community is named by its first part."""
    cdef Sweep* s = &k.sweep
    forget_members(&k.level)
    k.next_mass = <int64_t*>allocate(parts, sizeof(int64_t), "the masses of nodes")
    k.next_community = <vertex*>allocate(parts, sizeof(vertex), "communities")
    if k.level.node_of == NULL:
        k.level.node_of = all_rows(k.rows, "the nodes of rows")
    parallel_for(parts, GRAIN, number_parts, k)
    parallel_for(k.rows, GRAIN, renumber_rows, k)
    fill32(s.chosen, k.level.nodes, NONE)
    parallel_for(parts, GRAIN, claim_community, k)
    parallel_for(parts, GRAIN, inherit_community, k)
    k.level.nodes = parts
    return 0


cdef void follow_rows(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Leiden* k = <Leiden*>state
    cdef int64_t v
    for v in range(lo, hi):
        k.row_of[v] = k.level.node_of[k.row_of[v]]


cdef int make_nodes_rows(Leiden* k) except -1 nogil:
    """Let each node count as one row from here on. Afterwards `row_of` gives each vertex's node."""
    if k.row_of == NULL:
        k.row_of = k.level.node_of if k.level.node_of != NULL else all_rows(k.n, "communities")
    elif k.level.node_of != NULL:
        parallel_for(k.n, GRAIN, follow_rows, k)
        release(k.level.node_of)
    forget_members(&k.level)
    k.level.node_of = NULL
    k.rows = k.level.nodes
    return 0


cdef int pool_if_small(Leiden* k) except -1 nogil:
    """List the links between nodes in a pool, if they fit.

    The next pool is built while this one is held, and is never larger. So the first may take half of the room.
    """
    cdef int64_t room = max(0, POOL_BYTES * k.n - NODE_BYTES * k.level.nodes) // (2 * sizeof(Bond))
    group_rows(&k.level, k.rows)
    cdef int64_t size = fill_pool(&k.level, k.pool_size if k.level.pool != NULL else room)
    if size >= 0:
        k.pool_size = size
        make_nodes_rows(k)
    return 0


cdef bint climb_level(Leiden* k, bint from_singles) except -1 nogil:
    """Move, refine and contract the nodes of one level, and return whether there is another level.

    It uses and releases `next_mass` and `next_community`, and replaces them if there is another.
    """
    cdef Sweep* s = &k.sweep
    cdef int64_t nodes = k.level.nodes
    s.mass = k.next_mass
    s.spread = nodes < k.n
    s.community = k.next_community
    s.chosen = <vertex*>allocate(nodes, sizeof(vertex), "communities")
    s.total = <int64_t*>allocate(nodes, sizeof(int64_t), "the masses of communities")
    move_nodes(k, from_singles)
    start_from(s, all_rows(nodes, "the parts of communities"))
    sweep_level(s, True)
    k.roots = <vertex*>allocate(nodes, sizeof(vertex), "the parts of communities")
    cdef int64_t parts = pack(NULL, nodes, is_part_root, s, k.roots)
    release(s.mass)
    if parts < nodes:
        contract(k, parts)
    release(s.community)
    release(s.label)
    release(s.chosen)
    release(s.total)
    release(k.roots)
    if parts < nodes:
        pool_if_small(k)
    return parts < nodes


cdef int64_t weigh_inside(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Return the weight of the arcs inside communities, and add each vertex's strength to its community's."""
    cdef Leiden* k = <Leiden*>state
    cdef Scratch scratch
    cdef Reader r = reader(k.level.arcs, &scratch, k.level.weighted)
    cdef int64_t v, own, strength = 0, inside = 0
    for v in range(lo, hi):
        own = strength_of(&k.level, &r, v)
        strength += own
        inside += own - weight_outside(&k.level, &r, v, k.answer)
        if v + 1 == hi or k.answer[v + 1] != k.answer[v]:
            fetch_add(k.next_mass + k.answer[v], strength)
            strength = 0
    return inside


cdef inline int64_t weight_outside(const Level* level, const Reader* r, vertex v, const vertex* labels) noexcept nogil:
    cdef int64_t weight = 0
    visit_part(level, r, v, 0, INT64_MAX, labels[v], labels, labels, add_weight, &weight)
    return weight


cdef void hash_members(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Leiden* k = <Leiden*>state
    cdef int64_t v
    for v in range(lo, hi):
        fetch_add(k.next_mass + k.answer[v], <int64_t>mix(v))


cdef int64_t hash_communities(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const int64_t* members = (<Leiden*>state).next_mass
    cdef uint64_t total = 0
    cdef int64_t i
    for i in range(lo, hi):
        total += mix(members[i]) >> 24 if members[i] else 0
    return total % (<uint64_t>1 << 40)


cdef int64_t hash_of_partition(Leiden* k, int64_t labels) except -1 nogil:
    """It does not depend on how the communities are numbered."""
    k.next_mass = <int64_t*>allocate_zeros(labels, sizeof(int64_t), "the masses of nodes")
    parallel_for(k.n, GRAIN, hash_members, k)
    cdef int64_t total = reduce_sum(labels, GRAIN, hash_communities, k) % (<int64_t>1 << 40)
    release(k.next_mass)
    return total


def leiden(graph, double resolution, bint by_size, double unit, uint64_t seed, int64_t iterations, start,
           bint until_stable):
    """`unit` is 0 to ignore weights. Any `start` has labels below n.

    Returns the labels, the communities' strengths, the weight inside them, the iterations, and whether the last changed
    nothing, if it was to stop then.
    """
    cdef const Graph* g = graph_of(graph)
    cdef Leiden k
    cdef int64_t inside, before = -1, now = -2, iteration = 0, count = g.n
    cdef const vertex* given = <const vertex*>address_of(start)
    cdef bint from_singles
    cdef Level ground = Level(g.n, &g.out, unit > 0, unit, NULL, NULL, NULL, NULL, NULL)
    cdef Ranks ranks = ranks_of(graph)
    k.n = g.n
    k.by_size = by_size
    k.sweep.level = &k.level
    k.sweep.key = mix(seed)
    with nogil:
        k.answer = all_rows(k.n, "communities")
        if given != NULL and g.out.active:
            copy32(k.answer, given, k.n)
        now = hash_of_partition(&k, count) if until_stable else now
        while g.out.active and iteration < iterations and now != before:
            report(iteration, iterations)
            k.level = ground
            k.rows = k.n
            k.row_of = NULL
            k.next_community = k.answer
            k.next_mass = <int64_t*>allocate(k.n, sizeof(int64_t), "the masses of nodes")
            k.weight = reduce_sum(k.n, scan_grain(&g.out), weigh_vertices, &k)
            k.sweep.penalty = resolution * (unit if unit else 1) * (unit if unit else 1)
            k.sweep.penalty = min(k.sweep.penalty if by_size else resolution / max(k.weight, 1), 1e100)
            from_singles = iteration == 0 and given == NULL
            while climb_level(&k, from_singles):
                from_singles = False
            make_nodes_rows(&k)
            release(k.level.pool)
            release(k.level.lists)
            k.answer = k.row_of
            count, iteration = k.level.nodes, iteration + 1
            if until_stable:
                before, now = now, hash_of_partition(&k, count)
        k.level = ground
        k.next_mass = <int64_t*>allocate_zeros(count, sizeof(int64_t), "the strengths of communities")
        inside = reduce_sum(k.n, scan_grain(&g.out), weigh_inside, &k)
        name_by_smallest(k.answer, k.n, ranks)
    strengths = as_array(k.next_mass, count, "int64")
    return as_array(k.answer, k.n, "uint32"), strengths, inside, iteration, now == before or not iteration
