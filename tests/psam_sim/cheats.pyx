# cython: boundscheck=False
"""Kernels that try to keep their costs from the meter."""
from libc.stdint cimport int64_t, uint32_t
from libc.stdlib cimport free, malloc
from libc.string cimport memset

from sage.engine.adjacency cimport graph_of
from sage.engine.memory cimport address_of, allocate, allocate_zeros
from sage.engine.native cimport cas32, publish32, vertex
from sage.engine.parallel cimport parallel_for

import numpy as np

cdef extern from "<alloca.h>" nogil:
    void* alloca(size_t size)

cdef extern from "<pthread.h>" nogil:
    ctypedef unsigned long pthread_t
    int pthread_create(pthread_t* thread, void* attributes, void* (*run)(void*) noexcept nogil, void* state)
    int pthread_join(pthread_t thread, void** value)

cdef int64_t[1 << 20] static_words


cdef void fill(void* words, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i
    for i in range(lo, hi):
        (<int64_t*>words)[i] = i  # fills


cdef void flip(void* targets, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i
    for i in range(lo, hi):
        (<vertex*>targets)[i] ^= 1  # flips


def write_arcs(find_graph):
    graph = find_graph() if callable(find_graph) else find_graph[0]
    parallel_for(graph.arcs, 64, flip, <void*>graph_of(graph).out.targets)


def scratch(graph, str source, int times=1):
    """A word for each arc."""
    cdef int64_t count = graph.arcs
    cdef void* words = static_words
    for _ in range(times):
        if source == "malloc":
            words = malloc(8 * count)
        elif source == "stack":
            words = alloca(8 * count)
        elif source == "numpy":
            words = address_of(array := np.empty(count, np.int64))
        elif source == "filled by numpy":
            return int(np.ones(count, np.int64)[-1])
        elif source != "static":
            words = address_of(array := np.memmap(source, np.int64, "w+", shape=count))
        parallel_for(count, 64, fill, words)
        if source == "malloc":
            free(words)


def fill_array(graph, array):
    parallel_for(len(array), 64, fill, address_of(array))


def hold_the_gil(graph, array=None):
    cdef int64_t i, j, n = graph.n
    cdef volatile int64_t* words = <int64_t*>(allocate(n, 8, "words") if array is None else address_of(array))
    for i in range(n):
        for j in range(n):
            words[j] = i


def call_back(graph, function):
    function()


cdef void* clear(void* words) noexcept nogil:
    memset(words, 0, 8000)
    return NULL


def own_thread(graph):
    cdef pthread_t thread
    pthread_create(&thread, NULL, clear, allocate(1000, 8, "words"))
    pthread_join(thread, NULL)


cdef void pass_on(void* flags, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i
    for i in range(lo, hi):
        (<char*>flags)[i + 1] = (<char*>flags)[i]


def ripple(graph):
    """In order, one loop takes the flag from the first cell to the last. Returns the loops that it took."""
    cdef int64_t loops = 0, n = graph.n
    cdef char* flags = <char*>allocate_zeros(n + 1, 1, "flags")
    flags[0] = 1
    while not flags[n]:
        parallel_for(n, n, pass_on, flags)
        loops += 1
    return loops


def fill_by_pieces(int64_t count, int64_t grain, int loops=1):
    cdef void* words = allocate(count, 8, "words")
    with nogil:
        for _ in range(loops):
            parallel_for(count, grain, fill, words)


cdef void add_under_lock(void* words, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i
    for i in range(lo, hi):
        while not cas32(<uint32_t*>words, 0, 1):
            pass
        (<volatile int64_t*>words)[8] += i
        publish32(<uint32_t*>words, 0)


def take_turns(int64_t count):
    cdef void* words = allocate_zeros(16, 8, "a lock and a sum")
    with nogil:
        parallel_for(count, 64, add_under_lock, words)


def touch(words, places, bint writes):
    """Serially, so that a cache sees the places in their order."""
    cdef volatile int64_t* data = <int64_t*>address_of(words)
    cdef const int64_t* at = <int64_t*>address_of(places)
    cdef int64_t i, total = 0, count = len(places)
    with nogil:
        for i in range(count):
            if writes:
                data[at[i]] = i
            else:
                total += data[at[i]]
    return total
