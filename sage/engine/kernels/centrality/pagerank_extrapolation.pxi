"""Extrapolation, for a directed graph (after Kamvar, Haveliwala, Manning and Golub).

Momentum would diverge there, since a cycle that the walk cannot leave has complex eigenvalues. But such an error
comes back to the same shape, only smaller, after a whole number of turns. So every few iterations the shares leap
to where that shrinking would end, if a trial shows that this makes the change smaller. Neither reads an arc.
"""
from libc.math cimport fabs
from libc.stdint cimport int64_t

from ...adjacency cimport SCAN_ROWS
from ...parallel cimport parallel_for

cdef extern from *:
    """
    static void sage_try_leap(void*, int64_t, int64_t) SAGE_CLONED;
    static void sage_take_leap(void*, int64_t, int64_t) SAGE_CLONED;
    """

cdef enum:
    LEAP_PERIOD = 6     # This many steps are whole turns of the commonest cycles, which have 1, 2 or 3 arcs.

# A leap brings back errors that had died out, so it is taken only if it cuts the change to this fraction.
cdef double LEAST_GAIN = 0.8

cdef struct Earlier:    # a vertex's share a period ago, and the step that led to it; it lies in the unused `score`
    float share, step

cdef struct Leap:
    Ranking* ranks
    double reach        # how far to go on, in units of the last period's progress


cdef void try_leap "sage_try_leap"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef const Ranking* p = (<Leap*>state).ranks
    cdef const Earlier* earlier = <Earlier*>p.score
    cdef double step, change = 0, reach = (<Leap*>state).reach
    cdef double[SCAN_ROWS] flows
    cdef int64_t v
    list_flows(p, lo, hi, flows)
    for v in range(lo, hi):
        step = p.share[v] - p.next_share[v]
        change += fabs(step + reach * (step - earlier[v].step)) * share_count(flows[v - lo])
    add_rank_sums(<void*>p, RankSums(change=change, energy=0, sent=0, negative=0))


cdef void take_leap "sage_take_leap"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    """Move the shares by the leap, and start the next period. With a reach of 0 the shares stay as they are."""
    cdef Ranking* p = (<Leap*>state).ranks
    cdef Earlier* earlier = <Earlier*>p.score
    cdef double share, step, sent = 0, reach = (<Leap*>state).reach
    cdef double[SCAN_ROWS] flows
    cdef int64_t v
    list_flows(p, lo, hi, flows)
    for v in range(lo, hi):
        share, step = p.share[v], p.share[v] - p.next_share[v]
        if reach:
            share += reach * (share - earlier[v].share)
            step += reach * (step - earlier[v].step)
        earlier[v].share = p.share[v] = <float>share
        earlier[v].step = <float>step
        sent += <float>share * flows[v - lo]
    add_rank_sums(p, RankSums(change=0, energy=0, sent=sent, negative=0))


cdef double extrapolate(Ranking* p, double change, double earlier_change) except -1 nogil:
    """End a period of coarse iterations, or start the first if `earlier_change` is infinite.

    Returns the change that a plain step would have made in reaching the shares as they are now.
    """
    cdef Leap leap = Leap(ranks=p, reach=change / (earlier_change - change) if change < earlier_change else 0)
    if leap.reach:
        p.sums = RankSums(0, 0, 0, 0)
        parallel_for(p.g.n, SCAN_ROWS, try_leap, &leap)
        if p.sums.change < LEAST_GAIN * change:
            change = p.sums.change
        else:
            leap.reach = 0
    p.sums = RankSums(0, 0, 0, 0)
    parallel_for(p.g.n, SCAN_ROWS, take_leap, &leap)
    return change
