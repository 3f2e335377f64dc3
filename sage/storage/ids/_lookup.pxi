"""Reading ids that may lie in a mapped file, whose bytes are checked as they are read.

This is compiled so that a failed read can jump out of it.
"""
from cpython.unicode cimport PyUnicode_DecodeUTF8
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcmp, memcpy

from ...engine.cache.checks cimport Sums, require_bytes
from ...engine.memory cimport address_of
from ...engine.native cimport NONE, vertex
from ...engine.parallel cimport sums_at

cdef struct Listed:     # integers, or names end to end
    const int64_t* values   # or the offsets of the names
    const char* text
    bint are_names, is_unsigned
    int64_t count
    const Sums* sums

cdef struct Name:
    const char* start
    int64_t size


cdef Listed listed(values, text) except *:
    cdef const int64_t* start = <const int64_t*>address_of(values)
    return Listed(start, <const char*>address_of(text), text is not None, values.dtype.kind == "u",
                  len(values) - (text is not None), <Sums*>sums_at(start))


cdef inline int64_t value_at(const Listed* ids, int64_t i) noexcept nogil:
    require_bytes(ids.sums, ids.values + i, ids.values + i + 1)
    return ids.values[i]


cdef inline Name name_at(const Listed* ids, int64_t i) noexcept nogil:
    require_bytes(ids.sums, ids.values + i, ids.values + i + 2)
    require_bytes(ids.sums, ids.text + ids.values[i], ids.text + ids.values[i + 1])
    return Name(ids.text + ids.values[i], ids.values[i + 1] - ids.values[i])


cdef inline int64_t compare_ids(const Listed* ours, int64_t i, const Listed* theirs, int64_t j) noexcept nogil:
    cdef int64_t x, y
    if not ours.are_names:
        x, y = value_at(ours, i), value_at(theirs, j)
        return (<uint64_t>x > <uint64_t>y) - (<uint64_t>x < <uint64_t>y) if ours.is_unsigned else (x > y) - (x < y)
    cdef Name a = name_at(ours, i), b = name_at(theirs, j)
    x = memcmp(a.start, b.start, min(a.size, b.size))
    return x if x else a.size - b.size


def find_ids(values, text, wanted_values, wanted_text, places, bint exact=True):
    """Fill `places` with that of each wanted id among the sorted ones, or NONE. Both are of one type.

    While the wanted ids rise, each search starts from the last, so that a sorted list is merged. Unless `exact`, a
    missing id gets the place that it would take.
    """
    cdef Listed ours = listed(values, text), wanted = listed(wanted_values, wanted_text)
    cdef vertex* out = <vertex*>address_of(places)
    cdef int64_t j, middle, step, hi, lo = 0
    with nogil:
        for j in range(wanted.count):
            step, hi = 1, ours.count
            if j == 0 or compare_ids(&wanted, j - 1, &wanted, j) > 0:
                lo, step = 0, hi
            while lo + step < hi and compare_ids(&ours, lo + step, &wanted, j) < 0:
                lo, step = lo + step, 2 * step
            hi = min(hi, lo + step)
            while lo < hi:
                middle = (lo + hi) // 2
                if compare_ids(&ours, middle, &wanted, j) < 0:
                    lo = middle + 1
                else:
                    hi = middle
            out[j] = lo if not exact or lo < ours.count and compare_ids(&ours, lo, &wanted, j) == 0 else NONE


def copy_values(values, rows, copy):
    """copy[i] = values[rows[i]], for int64 rows that are in range."""
    cdef Listed ids = listed(values, None)
    cdef const int64_t* places = <const int64_t*>address_of(rows)
    cdef int64_t* out = <int64_t*>address_of(copy)
    cdef int64_t i, count = rows.size
    with nogil:
        for i in range(count):
            out[i] = value_at(&ids, places[i])


def decode_names(offsets, text, list rows, names):
    """Fill `names` with those of the rows."""
    cdef Listed ids = listed(offsets, text)
    cdef Name name
    for i in range(len(rows)):
        name = name_at(&ids, rows[i])
        names[i] = PyUnicode_DecodeUTF8(name.start, name.size, NULL)


def copy_names(text, starts, offsets, copy):
    """Fill copy[offsets[i]:offsets[i + 1]] from text[starts[i]:], for each i."""
    cdef const char* source = <const char*>address_of(text)
    cdef const Sums* sums = <const Sums*>sums_at(source)
    cdef const int64_t* first = <const int64_t*>address_of(starts)
    cdef const int64_t* place = <const int64_t*>address_of(offsets)
    cdef char* target = <char*>address_of(copy)
    cdef int64_t i, count = len(starts)
    with nogil:
        for i in range(count):
            require_bytes(sums, source + first[i], source + first[i] + place[i + 1] - place[i])
            memcpy(target + place[i], source + first[i], place[i + 1] - place[i])
