"""Whether a round should push along the frontier's arcs, or pull over those of the wanted vertices.

In general the frontier's share of the graph decides. But a pull pays only if most rows can be left early,
and where ids have locality or many vertices are out of reach, few can. So if a search says which
vertices it has visited, the pull is first tried on a sample of the others.
"""

cdef enum:
    DENSE_ARCS = 20     # a round is dense once its frontier has this fraction of the arcs (Ligra),
    DENSE_ROWS = 18     # and stays so while it has this fraction of the vertices (Beamer et al.)

cdef enum:
    TRIED_ROWS = 256        # a sample of this size estimates what a pull would find to within a few percent
    TRIED_ARCS = 256        # a row with no visited vertex among this many is taken to have none
    TRIAL_COST = 32 * TRIED_ROWS    # in arcs pushed, since each row is a cache miss or two
    TRIED_SHARE = 32        # a pull reads at most this many times the frontier's cost, whatever the sample says
    LEFT_ROW_COST = 6       # a pull mispredicts where it leaves a row, which costs as much as pushing this many arcs,
    FIRST_ARC_COST = 2      # unless that is at the first arc, which is tried without a branch
    PULLED_PER_PUSHED = 2   # arcs that a pull reads in the time that one is pushed


cdef double tried_row_cost(const Traversal* t, const Reader* r, vertex v) noexcept nogil:
    cdef Span s = row_head(r, v, min(degree(r, v), <int64_t>TRIED_ARCS))
    cdef int64_t j, passed = 0
    while advance(r, &s):
        for j in range(s.count):
            if has_bit(t.visited, s.targets[j]):
                return LEFT_ROW_COST + <double>(passed + j) / PULLED_PER_PUSHED if passed + j else FIRST_ARC_COST
        passed += s.count
    return LEFT_ROW_COST + <double>degree(r, v) / PULLED_PER_PUSHED if passed else 0


cdef double tried_pull_cost(const Traversal* t) noexcept nogil:
    """What a dense round would cost, in arcs pushed."""
    cdef Scratch scratch
    cdef Reader r = reader(t.backward, &scratch, False)
    cdef vertex[TRIED_ROWS] rows
    cdef int64_t i, count = 0, n = t.frontier.n
    cdef double total = 0
    for i in range(TRIED_ROWS):
        rows[count] = <vertex>scale(mix(i), n)
        prefetch_degree(&r, rows[count])
        count += not has_bit(t.visited, rows[count])
    for i in range(count):
        prefetch_row(&r, rows[soon(i, count)])
        total += tried_row_cost(t, &r, rows[i])
    return total * n / TRIED_ROWS + n // 64


cdef inline bint is_worth_a_trial(const Traversal* t, int64_t cost) noexcept nogil:
    return cost > TRIAL_COST and TRIED_SHARE * cost > t.waiting_cost + t.frontier.n


cdef bint search_pulls(Traversal* t) except -1 nogil:
    """Whether a search should pull.

    Learning the exact cost of a dense frontier means listing it, so a pull is first compared with a lower bound.
    """
    cdef int64_t cost = max(t.cost, 2 * t.frontier.size) if t.frontier.dense else 0
    cdef double pull = tried_pull_cost(t) if is_worth_a_trial(t, cost) else INFINITY
    if cost > pull:
        return True
    cost = frontier_cost(t)
    if pull == INFINITY and is_worth_a_trial(t, cost):
        pull = tried_pull_cost(t)
    return cost > pull


cdef bint chooses_pull(Traversal* t) except -1 nogil:
    """Whether the round should pull. If not, frontier_cost has been called, as push_round requires."""
    cdef int64_t limit = t.forward.active // DENSE_ARCS + t.frontier.n // 2
    if t.direction == DENSE:
        return True
    if t.direction == SPARSE:
        frontier_cost(t)
        return False
    if t.visited != NULL:
        return search_pulls(t)
    if t.frontier.dense and (t.frontier.size > t.frontier.n // DENSE_ROWS or t.cost > limit):
        return True
    return frontier_cost(t) > limit
