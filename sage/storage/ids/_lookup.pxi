"""Reading ids that may lie in a mapped file. This is compiled so that a failed read can jump out of it."""
from libc.stdint cimport int64_t
from libc.string cimport memcpy

from ...engine.memory cimport address_of


def find_integer(values, wanted):
    """Its place among some sorted values, of which there is at least one; or None."""
    if not values.item(0) <= wanted <= values.item(-1):
        return None
    row = int(values.searchsorted(values.dtype.type(wanted)))
    return row if values.item(row) == wanted else None


cdef str stored_name(offsets, text, row):
    return text[offsets.item(row):offsets.item(row + 1)].tobytes().decode()


def find_name(offsets, text, wanted):
    """Its place among some sorted names; or None."""
    cdef int64_t middle, lo = 0, hi = len(offsets) - 1
    while lo < hi:
        middle = (lo + hi) // 2
        name = stored_name(offsets, text, middle)
        if name == wanted:
            return middle
        if name < wanted:
            lo = middle + 1
        else:
            hi = middle
    return None


def decode_names(offsets, text, list rows, names):
    """Fill `names` with those of the rows."""
    for i in range(len(rows)):
        names[i] = stored_name(offsets, text, rows[i])


def copy_names(text, starts, offsets, copy):
    """Fill copy[offsets[i]:offsets[i + 1]] from text[starts[i]:], for each i."""
    cdef const char* source = <const char*>address_of(text)
    cdef const int64_t* first = <const int64_t*>address_of(starts)
    cdef const int64_t* place = <const int64_t*>address_of(offsets)
    cdef char* target = <char*>address_of(copy)
    cdef int64_t i, count = len(starts)
    with nogil:
        for i in range(count):
            memcpy(target + place[i], source + first[i], place[i + 1] - place[i])
