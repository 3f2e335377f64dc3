"""The first gate: every parallel loop, with its thread count, cancellation and progress."""
from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport free
from posix.time cimport CLOCK_MONOTONIC

import os
from array import array
from contextlib import ExitStack

from sage.engine import _cpus

include "fault.pxi"

cdef extern from "sage/engine/threads/parallel.h" nogil:
    ctypedef struct sage_crew:
        pass

    ctypedef struct sage_record:
        int64_t serial, work, pieces, span, body

    ctypedef struct sage_rehearsal:
        sage_record* records
        int64_t count, ended

    ctypedef struct sage_team:
        int threads, cores, in_order, watchful, stopped, forks
        int64_t next_poll
        int (*poll)(void* owner) except -1 nogil
        void* owner
        sage_crew* crew
        sage_rehearsal* rehearsal

    ctypedef struct sage_seat:
        sage_team* team
        int worker, inside

    const int SAGE_RAISED
    sage_seat sage_here
    int sage_forks
    void sage_meter_round(bint edge_map)
    int64_t sage_meter_clock()
    int64_t sage_nanoseconds(int clock)
    void sage_keep_record(sage_rehearsal* r, sage_record record)
    void sage_prepare_hiring()
    void sage_poll_if_due(sage_team* team)
    int sage_run_loop(int64_t count, int64_t grain, Body body, void* state, bint may_stop) except -1
    int sage_run_nested "sage_run_loop"(int64_t, int64_t, Body, void*, bint)
    ctypedef struct cpu_set_t:
        pass

    bint sage_has_crew(sage_team* team, int threads)
    void sage_rest(sage_crew* crew)
    void sage_bind(sage_crew* crew, int threads, const cpu_set_t* sockets, int count)
    int omp_get_max_threads()
    int omp_get_proc_bind()
    int omp_get_num_places()
    int omp_get_place_num_procs(int place)
    void omp_get_place_proc_ids(int place, int* cpus)

cdef enum:
    SPARE_PIECES = 4    # for each core, so that unequal pieces even out
    FINEST = 16         # A piece of a smaller fraction of its grain would not be worth handing out.

sage_prepare_hiring()


def default_threads():
    """OpenMP's current limit, capped by the affinity mask and the cgroup's quota."""
    return min(omp_get_max_threads(), len(usable_cpus()), _cpus.cpu_quota())


cdef set usable_cpus():
    """Under OMP_PROC_BIND or OMP_PLACES, OpenMP has narrowed the caller's affinity to just the first place.

    OpenMP's own count of CPUs will not do, because Clang's runtime never reads the affinity again.
    """
    cdef set cpus = set()
    for place in range(omp_get_num_places() if omp_get_proc_bind() else 0):
        ids = array("i", [0]) * omp_get_place_num_procs(place)
        omp_get_place_proc_ids(place, <int*><size_t>ids.buffer_info()[0])
        cpus.update(ids)
    return cpus or os.sched_getaffinity(0)


cdef class Team:
    """While entered, the threads that this thread's loops run on. `sockets` are sets of CPUs to bind them to."""

    cdef sage_team team
    cdef sage_seat outer
    cdef object progress
    cdef bytes sockets
    cdef dict visits    # adjacency's Paged, for each graph on a disk that the call reads; or None
    cdef int64_t done, total

    def __init__(self, threads=None, progress=None, sockets=()):
        self.team.threads = default_threads() if threads is None else threads
        self.team.cores = self.team.threads if _cpus.CROWD else min(self.team.threads, len(usable_cpus()))
        self.team.forks = sage_forks
        self.team.poll = poll
        self.team.owner = <void*>self
        self.progress = progress
        self.sockets = _cpus.cpu_masks(sockets, usable_cpus(), sizeof(cpu_set_t)) if sockets else b""

    def __enter__(self):
        global sage_here
        self.outer = sage_here
        sage_here = sage_seat(team=&self.team, worker=0, inside=False)
        if self.sockets and sage_has_crew(&self.team, self.team.cores):
            sage_bind(self.team.crew, self.team.cores, <const cpu_set_t*><const char*>self.sockets,
                      len(self.sockets) // sizeof(cpu_set_t))
        return self

    def __exit__(self, kind, error, traceback):
        global sage_here
        sage_here = self.outer
        if self.team.forks != sage_forks:
            self.team.crew = NULL
        if self.sockets:
            sage_bind(self.team.crew, self.team.cores, NULL, 0)
        sage_rest(self.team.crew)
        self.team.crew = NULL
        visits, self.visits = self.visits, None
        if visits:
            with ExitStack() as stack:
                for visit in visits.values():
                    stack.callback(visit.close)
        if kind is None and self.progress is not None and self.total:
            self.progress(self.total, self.total)


cdef class Rehearsal(Team):
    """A Team that only pretends to have its threads, and records what each loop would cost them."""

    cdef sage_rehearsal rehearsal

    def __init__(self, threads=None, progress=None, sockets=()):
        super().__init__(threads, progress)
        self.team.cores, self.team.rehearsal = self.team.threads, &self.rehearsal
        self.rehearsal.ended = sage_meter_clock()

    def __dealloc__(self):
        free(self.rehearsal.records)

    def records(self, end=None):
        """Each sage_record, packed. The last has only what ran after the last loop, until the clock showed `end`."""
        cdef int64_t now = sage_meter_clock() if end is None else end
        sage_keep_record(&self.rehearsal, sage_record(max(0, now - self.rehearsal.ended), 0, 0, 0, 0))
        if self.rehearsal.count < 0:
            raise MemoryError("there is no memory for a record of each loop")
        return (<const char*>self.rehearsal.records)[:self.rehearsal.count * sizeof(sage_record)]


cdef void spin(void* nanoseconds, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t wait = (<int64_t*>nanoseconds)[0], start = sage_nanoseconds(CLOCK_MONOTONIC) if wait else 0
    while wait and sage_nanoseconds(CLOCK_MONOTONIC) < start + wait:
        pass


def idle_loops(int64_t loops, int64_t pieces, int64_t nanoseconds):
    """Loops whose pieces only wait for this long, by which the scheduler's own costs can be timed."""
    with nogil:
        for _ in range(loops):
            parallel_for(pieces, 1, spin, &nanoseconds)


cdef int poll(void* owner) except -1 with gil:
    cdef Team team = <Team>owner
    PyErr_CheckSignals()
    raise_if_failed()
    for visit in (team.visits or {}).values():
        visit.lease.poll()
    if team.progress is not None and team.total:
        team.progress(team.done, team.total)
    return 0


cdef int parallel_for(int64_t count, int64_t grain, Body body, void* state) except -1 nogil:
    """Run `body` over 0..count-1 in pieces that start at multiples of `grain`.

    A loop of one piece stays on the calling thread. Between pieces that thread runs Python's
    signal handlers and the progress callback; if either raises, the loop stops and raises too.
    For the model's depth, the meter hands `body` one iteration at a time, in a shuffled order.
    """
    thread_count()
    return sage_run_loop(count, grain, body, state, True)


cdef void nested_for(int64_t count, int64_t grain, Body body, void* state) noexcept nogil:
    """A parallel loop inside a Body. Idle threads join it, and it always runs to its end."""
    sage_run_nested(count, grain, body, state, False)


cdef int misuse(const char* message) except -1 with gil:
    """Raise for a kernel that breaks the engine's rules."""
    raise RuntimeError(message.decode())


cdef int thread_count() except -1 nogil:
    if sage_here.team == NULL:
        misuse("a kernel must be called through sage.engine.run")
    return sage_here.team.threads


cdef int64_t even_grain(int64_t count, int64_t least, int64_t most) except -1 nogil:
    """One piece for each core, as far as `least` and `most` iterations in a piece allow.

    Piece k of such a loop goes to thread k if that is awake, so a run of short rounds keeps its data in place.
    """
    thread_count()
    cdef int64_t pieces = max(1, min(<int64_t>sage_here.team.cores, count // least))
    return max(1, min(most, (count + pieces - 1) // pieces))


cdef int64_t fineness() noexcept nogil:
    """How many times shorter than its grain a piece may be. The grains suit a few cores, for which this is 1."""
    return max(1, min(<int>FINEST, sage_here.team.cores // 2)) if sage_here.team != NULL else 1


cdef int64_t fine_grain(int64_t count, int64_t grain) noexcept nogil:
    """`grain`, halved while a loop has too few pieces for the cores. A multiple of 64 stays one."""
    cdef int64_t least = max(grain // fineness(), 1 if grain % 64 else 64)
    while grain >= 2 * least and grain % 128 != 64 and count < SPARE_PIECES * sage_here.team.cores * grain:
        grain //= 2
    return grain


cdef int spread_for(int64_t count, int64_t grain, Body body, void* state) except -1 nogil:
    """parallel_for, with the fine_grain."""
    return parallel_for(count, fine_grain(count, grain), body, state)


cdef int thread_index() noexcept nogil:
    """The index is below thread_count(), and distinct among the threads of a loop."""
    return sage_here.worker


cdef void keep_in_order() noexcept nogil:
    """For the rest of this call, the threads take each loop's pieces in rising order."""
    if sage_here.team != NULL:
        sage_here.team.in_order = True


cdef dict visits_of_call():
    """The uses of files that end with the running call, by graph. None outside a call, or inside one of its loops."""
    if sage_here.team == NULL or sage_here.inside:
        return None
    cdef Team team = <Team>sage_here.team.owner
    if team.visits is None:
        team.visits = {}
    return team.visits


cdef int make_room(int64_t held) except -1 nogil:
    """Tell the caches that the call holds this many bytes beside them."""
    if sage_here.team != NULL and (<Team>sage_here.team.owner).visits is not None:
        with gil:
            for visit in (<Team>sage_here.team.owner).visits.values():
                visit.lease.make_room(held)
    return 0


cdef void keep_watch() noexcept nogil:
    """For the rest of this call, a Body may run for long, if it asks is_stopping now and then.

    The calling thread then takes no part in other threads' nested loops.
    """
    sage_here.team.watchful = True


cdef bint is_stopping() noexcept nogil:
    """Whether the loop is about to raise, so that its Body may leave its work undone."""
    if sage_here.worker == 0:
        sage_poll_if_due(sage_here.team)
    return sage_here.team.stopped


cdef void leave_stopped() noexcept nogil:
    """If the call is about to raise, leave the loop's piece or the kernel at once."""
    if sage_here.team.stopped:
        sage_jump_out(NULL)


cdef int check_in() except -1 nogil:
    """Outside any loop: run signal handlers and the progress callback, if they are due."""
    is_stopping()
    return -1 if sage_here.team.stopped == SAGE_RAISED else 0


cdef void end_edge_map() noexcept nogil:
    """Mark the end of an edge_map, for the cost model's breakdown by round."""
    sage_meter_round(True)


cdef void report(int64_t done, int64_t total) noexcept nogil:
    """Set the figures that the progress callback is given next. Call it once a round."""
    sage_meter_round(False)
    if sage_here.team != NULL:
        (<Team>sage_here.team.owner).done = done
        (<Team>sage_here.team.owner).total = total
