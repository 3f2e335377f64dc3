"""Parses lines that may each have any count of numbers. The functions that read one are in _parse.pyx."""
from libc.stdint cimport int64_t, uint8_t

from ..engine.memory cimport address_of, allocate, as_array


cdef inline bint is_lone_letter(const uint8_t* p) noexcept nogil:
    return c"a" <= p[0] <= c"z" and (is_blank(p[1]) or is_end(p[1]))


def numbers(text, int64_t size):
    """Every number in text[:size], which is as for `parse`, as a float64.

    Returns the index of the first bad line or None; the numbers; how many each line has; and each
    line's tag: a letter, # or % that stands first on it, else 0. A line tagged #, % or c is a comment.
    """
    cdef const uint8_t* p = <const uint8_t*>address_of(text)
    cdef const uint8_t* end = p + size
    cdef int64_t most = size // 2 + 1  # A number takes at least a digit and a separator.
    cdef double* values = <double*>allocate(most, sizeof(double), "parsed numbers")
    cdef int64_t* counts = <int64_t*>allocate(size, sizeof(int64_t), "parsed lines")
    cdef uint8_t* tags = <uint8_t*>allocate(size, 1, "parsed lines")
    cdef int64_t lines = 0, total = 0
    with nogil:
        while p != NULL and p < end:
            p = skip_blanks(p)
            counts[lines] = 0
            tags[lines] = 0
            if opens_comment(p[0]) or is_lone_letter(p):
                tags[lines] = p[0]
                p = skip_blanks(p + 1)
            while p != NULL and not (is_end(p[0]) or tags[lines] in b"#%c"):
                p = read_weight(p, values + total)
                counts[lines] += 1
                total += 1
            if p != NULL:
                p = next_line(p)
                lines += 1
    return (lines if p == NULL else None, as_array(values, total, "float64"), as_array(counts, lines, "int64"),
            as_array(tags, lines, "uint8"))
