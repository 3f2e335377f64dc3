"""Turning a failed read of a mapped file into a FileError. fault.h has the method."""
cimport cython
from cpython.buffer cimport PyBUF_STRIDES, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport uintptr_t

import errno
import weakref

from sage._errors import unreadable

cdef extern from "sage/engine/threads/fault.h":
    ctypedef struct sage_mapping:
        uintptr_t start, end
        int trials, zeroed
        void* sums

    ctypedef struct sage_guard:
        sage_mapping* failed
        const void* damaged
        bint left

    sage_mapping* sage_watch_mapping(const void* start, int64_t size)
    sage_mapping* sage_mapping_at(const void* address) nogil
    bint sage_can_jump()
    void sage_jump_out(sage_mapping* failed) nogil
    void sage_fail_at(const void* address) nogil
    void add_trials "sage_fetch_add"(int* trials, int count)
    sage_guard* sage_current_guard()
    sage_mapping* sage_failure(sage_guard* guard)
    object sage_call_guarded(sage_guard* guard, object function, tuple arguments)

cdef dict watched = {}  # the mmap and the path, by the address of their sage_mapping
cdef dict checked = {}  # in the same way, the owner of its checksums and what describes its damage


cdef const void* first_byte(array) except? NULL:
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, PyBUF_STRIDES)
    cdef const void* address = view.buf
    PyBuffer_Release(&view)
    return address


def watch(data, mapping, path):
    """Catch failed reads of an mmap for as long as `data`, the array of all its bytes, lives."""
    cdef const void* start = first_byte(data)
    cdef int64_t size = len(mapping)
    cdef sage_mapping* m
    with cython.critical_section(watched):
        m = sage_watch_mapping(start, size)
    if m == NULL:
        raise MemoryError
    watched[<uintptr_t>m] = mapping, path
    weakref.finalize(data, forget_mapping, <uintptr_t>m).atexit = False


def forget_mapping(uintptr_t key):
    mapping = watched.pop(key), checked.pop(key, None)
    (<sage_mapping*>key).end = 0
    del mapping  # only now may its addresses go to another


cdef set_sums(const void* address, void* sums, owner, describe):
    checked[<uintptr_t>sage_mapping_at(address)] = owner, describe
    sage_mapping_at(address).sums = sums


cdef void* sums_at(const void* address) noexcept nogil:
    """The checksums of the file that an address lies in, or NULL."""
    cdef sage_mapping* m = sage_mapping_at(address)
    return NULL if m == NULL else m.sums


cdef bint can_fail() noexcept:
    """Whether `fail_at` would lead to an exception from here. Otherwise it ends the process."""
    return sage_can_jump()


cdef void fail_at(const void* address) noexcept nogil:
    """Leave the loop's piece or the guarded call, because the bytes at this address are damaged."""
    sage_fail_at(address)


cdef check_mapping(sage_mapping* m, bint failed, const void* damaged=NULL):
    """A file that was cut short gives zeros, and no signal, for the rest of its new last page."""
    if m == NULL:
        return
    mapping, path = watched[<uintptr_t>m]
    if mapping.size() < len(mapping):
        raise unreadable(path, errno.ENODATA)
    if damaged != NULL and sage_mapping_at(damaged) == m:
        raise checked[<uintptr_t>m][1](mapping, <uintptr_t>damaged - m.start)
    if failed or m.zeroed:
        raise unreadable(path, errno.EIO)


cdef raise_if_failed():
    if sage_failure(sage_current_guard()) != NULL:
        raise OSError  # `guarded` replaces it, once the threads have stopped.


def require_whole(array):
    """Raise if the array lies in a file that has lost some of its bytes."""
    check_mapping(sage_mapping_at(first_byte(array)), False)


def guarded(function, *arguments):
    """Call a compiled function, and raise FileError if it cannot read a mapping.

    The function is then left at once, so the Python objects that only it refers to are never freed.
    """
    cdef sage_guard guard = sage_guard(NULL, NULL, False)
    value = sage_call_guarded(&guard, function, arguments)
    check_mapping(guard.failed, True, guard.damaged)
    return value


def read_mapped(array, function, *arguments):
    """As `guarded`, between two checks that the file in which `array` lies is whole."""
    require_whole(array)
    try:
        return guarded(function, *arguments)
    finally:
        require_whole(array)


cdef class Trial:
    """While entered, any code on any thread may read the file in which `array` lies.

    What cannot be read is zeros, and leaving then raises. So no one else may have the mapping yet.
    """

    cdef sage_mapping* mapping
    cdef object array

    def __init__(self, array):
        self.array = array
        self.mapping = sage_mapping_at(first_byte(array))

    def __enter__(self):
        if self.mapping != NULL:
            add_trials(&self.mapping.trials, 1)

    def __exit__(self, kind, error, traceback):
        if self.mapping != NULL:
            add_trials(&self.mapping.trials, -1)
        check_mapping(self.mapping, False)
