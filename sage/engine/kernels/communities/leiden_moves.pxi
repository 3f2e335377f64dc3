"""Leiden's two sweeps over a level: moving nodes between communities, and refining each community into parts.

A sweep takes the nodes a window at a time, in an order that the seed gives. The pieces of a window choose in
parallel. Each sees its own choices, and otherwise the state before the window. Then all the choices are applied.
At first a window is a stretch of rows, so that a file is read in order. Later, nodes are heavy, and those with
nearby numbers would crowd into one community unseen by each other, so a window's pieces are spread out.
While a level is still read from the graph, they are spread over one region of the nodes at a time.
Neither windows nor pieces depend on the threads, and so the answer does not.
"""
from libc.stdint cimport int64_t, uint64_t

from ...adjacency cimport NEVER, Reader, Scratch, expect_order, reader
from ...native cimport NONE, ceil_div, claim_bit, fetch_add, has_bit, mix, vertex
from ...parallel cimport GRAIN, fineness, nested_for, parallel_for, spread_for

cdef enum:
    WINDOWS = 64            # With this many windows, few neighbours choose at the same time.
    REGIONS = 16            # A region's rows then lie in a small part of a file that has locality.
    RUN_LINKS = 2048        # A piece with more than twice this many is cut into runs, which choose as pieces do.
    LEAST_PIECES = 16       # A window has at least this many pieces, so that a small level is parallel too.
    LONGEST_PIECE = 256     # A piece has at most this many nodes.

cdef struct Sweep:
    const Level* level
    const int64_t* mass     # by node: its strength for modularity, and its size for the Potts model
    double penalty          # for a pair in one community, by the product of their masses
    vertex* community       # While refining, these are fixed, and `label` holds the parts.
    vertex* label
    vertex* chosen          # equal to `label` between windows
    int64_t* total          # the mass of each label
    uint64_t* awake         # the nodes that this sweep visits; NULL for all
    uint64_t* woken         # the nodes that the next sweep will visit; NULL for all
    uint64_t key
    bint spread, refining
    int64_t first, end      # of the window, which is that of its region too if it is spread
    int64_t piece, step     # the nodes in a piece, and from one piece to the next
    int64_t gain

cdef struct Runs:           # of one piece
    Sweep* sweep
    int64_t first
    int[LONGEST_PIECE + 1] cuts
    int64_t[LONGEST_PIECE] links    # 0 for a node that does not choose

cdef struct Chooser:        # one run's view
    Ties ties
    Ties shifts             # the mass that it has moved into each community, if the window is spread
    const Sweep* sweep
    const vertex* label
    const vertex* chosen
    const vertex* community
    uint64_t* woken
    vertex first, size, home


cdef inline vertex seen_label(const Chooser* c, vertex node) noexcept nogil:
    return (c.chosen if <vertex>(node - c.first) < c.size else c.label)[node]


cdef inline int64_t node_in_window(const Sweep* s, int64_t i) noexcept nogil:
    return s.first + (i // s.piece * s.step + i % s.piece if s.spread else i)


cdef inline bint is_in_other_piece(const Sweep* s, const Chooser* c, vertex node) noexcept nogil:
    if not s.first <= node < s.end or <vertex>(node - c.first) < c.size:
        return False
    return <vertex>(node - s.first) % <vertex>s.step < s.piece


cdef inline bint is_in_later_piece(const Sweep* s, const Chooser* c, vertex node) noexcept nogil:
    return node > c.first and is_in_other_piece(s, c, node)


cdef inline int64_t seen_total(const Sweep* s, const Chooser* c, vertex label) noexcept nogil:
    return s.total[label] + (c.shifts.slots[slot_of(&c.shifts, label)].weight if s.spread else 0)


cdef inline void start_run(Chooser* c, const Sweep* s, int64_t first, int64_t end) noexcept nogil:
    c.sweep = s
    c.label = s.label
    c.chosen = s.chosen
    c.community = s.community
    c.woken = s.woken
    c.first = first
    c.size = end - first
    c.ties.count = c.ties.cleared = c.shifts.count = c.shifts.cleared = 0


cdef vertex label_of_other(void* state, vertex other) noexcept nogil:
    return seen_label(<Chooser*>state, other)


cdef inline void tie_to_label(void* state, vertex other, int64_t weight) noexcept nogil:
    cdef Chooser* c = <Chooser*>state
    add_tie(&c.ties, seen_label(c, other), weight)


cdef inline void wake_outsider(void* state, vertex other, int64_t weight) noexcept nogil:
    """A neighbour that chooses at the same time may be leaving the community that the node joins."""
    cdef Chooser* c = <Chooser*>state
    cdef bint is_choosing = is_in_other_piece(c.sweep, c, other)
    if (is_choosing or seen_label(c, other) != c.home) and not has_bit(c.woken, other):
        claim_bit(c.woken, other, True)


cdef vertex wake_other(void* state, vertex other) noexcept nogil:
    wake_outsider(state, other, 0)
    return NONE


cdef inline bint beats(double value, vertex label, double best, vertex holder, uint64_t key) noexcept nogil:
    """The seed breaks ties."""
    return value > best or (value == best and mix(label ^ key) < mix(holder ^ key))


cdef inline int64_t choose_community(const Sweep* s, const Level* level, const Reader* r, Chooser* c,
                                     vertex node, int64_t links) noexcept nogil:
    """Returns what the move gains. Two lone nodes would swap places for ever, so the earlier waits for a sweep."""
    cdef vertex label, old = s.label[node], best = old
    cdef double price = s.penalty * s.mass[node], value
    cdef int64_t i
    size_ties(&c.ties, links)
    add_tie(&c.ties, old, 0)
    if not (is_shared(links) and tally_together(level, node, links, &c.ties, label_of_other, c)):
        add_tie(&c.ties, old, 0)
        visit_links(level, r, node, s.label, tie_to_label, c)
    cdef double staying = c.ties.slots[c.ties.used[0]].weight - price * (seen_total(s, c, old) - s.mass[node])
    cdef double most = staying
    for i in range(1, c.ties.count):
        label = c.ties.slots[c.ties.used[i]].key - 1
        value = c.ties.slots[c.ties.used[i]].weight
        if value >= most:
            value -= price * seen_total(s, c, label)
            if value > staying and beats(value, label, most, best, s.key):
                most = value
                best = label
    if best == old:
        return 0
    cdef int64_t gain = <int64_t>min(most - staying + 0.5, 1e18 / level.nodes)
    if s.total[old] == s.mass[node] and s.total[best] == s.mass[best] and is_in_later_piece(s, c, best):
        if c.woken != NULL:
            claim_bit(c.woken, node, True)
        return gain
    s.chosen[node] = c.home = best
    if s.spread:
        add_tie(&c.shifts, old, -s.mass[node])
        add_tie(&c.shifts, best, s.mass[node])
    if c.woken != NULL and is_shared(links):
        tally_together(level, node, links, &c.ties, wake_other, c)
    elif c.woken != NULL:
        visit_links(level, r, node, s.label, wake_outsider, c)
    return gain


cdef void choose_communities(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Runs* runs = <Runs*>state
    cdef Sweep s = runs.sweep[0]
    cdef Level level = s.level[0]
    cdef Scratch scratch
    cdef Reader r = reader(level.arcs, &scratch, level.weighted)
    cdef Chooser c
    cdef int64_t run, i, gain = 0
    for run in range(lo, hi):
        start_run(&c, &s, runs.first + runs.cuts[run], runs.first + runs.cuts[run + 1])
        if s.spread:
            size_ties(&c.shifts, c.size)
        for i in range(runs.cuts[run], runs.cuts[run + 1]):
            if runs.links[i]:
                gain += choose_community(&s, &level, &r, &c, runs.first + i, runs.links[i])
    if gain:
        fetch_add(&runs.sweep.gain, gain)


cdef inline void relabel_node(const Sweep* s, int64_t node, vertex label) noexcept nogil:
    fetch_add(s.total + s.label[node], -s.mass[node])
    fetch_add(s.total + label, s.mass[node])
    s.label[node] = label


cdef void apply_moves(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Sweep s = (<Sweep*>state)[0]
    cdef int64_t i, node
    for i in range(lo, hi):
        node = node_in_window(&s, i)
        if s.chosen[node] != s.label[node]:
            relabel_node(&s, node, s.chosen[node])


cdef inline void tie_to_part(void* state, vertex other, int64_t weight) noexcept nogil:
    cdef Chooser* c = <Chooser*>state
    if c.community[other] == c.home:
        add_tie(&c.ties, seen_label(c, other), weight)


cdef vertex part_of_other(void* state, vertex other) noexcept nogil:
    cdef Chooser* c = <Chooser*>state
    return seen_label(c, other) if c.community[other] == c.home else NONE


cdef void choose_parts(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """A node that is still alone joins a neighbour's part, which is named for its first node. So parts are connected.

    That first node may be leaving too, in another piece. It then takes its followers along, and since those
    follow only earlier pieces, nobody goes round in a circle.
    """
    cdef const Runs* runs = <Runs*>state
    cdef Sweep s = runs.sweep[0]
    cdef Level level = s.level[0]
    cdef Scratch scratch
    cdef Reader r = reader(level.arcs, &scratch, level.weighted)
    cdef Chooser c
    cdef int64_t[LONGEST_PIECE] joined      # the mass that this piece has added to each of its own nodes
    cdef int64_t run, node, i, links, total
    cdef vertex label, best
    cdef double value, most
    for run in range(lo, hi):
        start_run(&c, &s, runs.first + runs.cuts[run], runs.first + runs.cuts[run + 1])
        for i in range(c.size):
            joined[i] = 0
        for node in range(c.first, <int64_t>c.first + c.size):
            links = runs.links[node - runs.first]
            if joined[node - c.first] or not links:
                continue
            c.home = s.community[node]
            size_ties(&c.ties, links)
            if not (is_shared(links) and tally_together(&level, node, links, &c.ties, part_of_other, &c)):
                visit_links(&level, &r, node, s.community, tie_to_part, &c)
            best = node
            most = 0
            for i in range(c.ties.count):
                label = c.ties.slots[c.ties.used[i]].key - 1
                total = s.total[label] + (joined[label - c.first] if <vertex>(label - c.first) < c.size else 0)
                value = c.ties.slots[c.ties.used[i]].weight - s.penalty * s.mass[node] * total
                if total == s.mass[label] and is_in_later_piece(&s, &c, label):
                    continue
                if value > 0 and beats(value, label, most, best, s.key):
                    most = value
                    best = label
            s.chosen[node] = best
            if best != node and <vertex>(best - c.first) < c.size:
                joined[best - c.first] += s.mass[node]


cdef void join_parts(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Sweep s = (<Sweep*>state)[0]
    cdef int64_t i, node
    cdef vertex part
    for i in range(lo, hi):
        node = node_in_window(&s, i)
        part = s.chosen[node]
        while s.chosen[part] != part:
            part = s.chosen[part]
        if part != node:
            relabel_node(&s, node, part)


cdef inline bint will_choose(const Sweep* s, int64_t node) noexcept nogil:
    return s.total[node] == s.mass[node] if s.refining else s.awake == NULL or has_bit(s.awake, node)


cdef void choose_in_pieces(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Sweep* s = <Sweep*>state
    cdef Reader r = reader(s.level.arcs, NULL, False)
    cdef Runs runs
    cdef int64_t piece, i, size, total, count, since
    runs.sweep, runs.cuts[0] = s, 0
    for piece in range(lo, hi):
        runs.first = s.first + piece * s.step
        size, total, count, since = min(s.piece, s.end - runs.first), 0, 0, 0
        for i in range(size):
            runs.links[i] = 0
            if will_choose(s, runs.first + i):
                runs.links[i] = max(1, links_of_node(s.level, &r, runs.first + i))
            total += runs.links[i]
        for i in range(size if total > 2 * RUN_LINKS else 0):
            if since and since + runs.links[i] > RUN_LINKS:
                count, since = count + 1, 0
                runs.cuts[count] = i
            since += runs.links[i]
        runs.cuts[count + 1] = size
        if total:
            nested_for(count + 1, 1, choose_parts if s.refining else choose_communities, &runs)


cdef int play_window(Sweep* s) except -1 nogil:
    cdef int64_t pieces = ceil_div(s.end - s.first, s.step)
    cdef int64_t nodes = (pieces - 1) * s.piece + min(s.piece, s.end - s.first - (pieces - 1) * s.step)
    cdef int64_t grain = ceil_div(LONGEST_PIECE // fineness(), s.piece) if s.level.pool != NULL else 1
    parallel_for(pieces, grain, choose_in_pieces, s)
    return spread_for(nodes, GRAIN // 8, join_parts if s.refining else apply_moves, s)


cdef int turn_in_sweep(void* state, vertex v) noexcept nogil:
    """The number of regions before that of a row's node."""
    cdef const Sweep* s = <Sweep*>state
    cdef vertex node = s.level.node_of[v]
    if node < s.first or s.awake != NULL and not has_bit(s.awake, node):
        return NEVER
    return (node - s.first) // (s.end - s.first)


cdef int sweep_region(Sweep* s, int64_t lo, int64_t hi, int64_t windows) except -1 nogil:
    cdef int64_t i, window, size = ceil_div(hi - lo, windows)
    s.piece = max(1, min(<int64_t>LONGEST_PIECE, size // LEAST_PIECES))
    s.step = s.piece * (windows + 1) if s.spread else s.piece
    cdef int64_t shift = s.key % size   # The windows' borders move, or two nodes could swap for ever.
    for i in range(windows + 1):
        window = (i + (s.key >> 40)) % (windows + 1)
        s.first = lo + (window * s.piece if s.spread else max(0, window * size - shift))
        s.end = hi if s.spread else min(hi, lo + (window + 1) * size - shift)
        if s.first < s.end:
            play_window(s)
    return 0


cdef int sweep_level(Sweep* s, bint refining) except -1 nogil:
    cdef bint is_view = s.spread and s.level.pool == NULL
    cdef int64_t region, expected = 0, nodes = s.level.nodes, size = ceil_div(nodes, REGIONS if is_view else 1)
    s.key = mix(s.key + 1)
    s.gain, s.refining = 0, refining
    for region in range(ceil_div(nodes, size)):
        s.first, s.end = region * size, min(nodes, (region + 1) * size)
        if is_view and region >= expected:
            expected = region + expect_order(s.level.arcs, turn_in_sweep, s, nodes)
        sweep_region(s, s.first, s.end, WINDOWS // 2 if is_view else WINDOWS)
    return 0
