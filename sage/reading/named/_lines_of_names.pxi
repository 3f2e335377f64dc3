"""Splitting the lines of a file of names."""


cdef inline bint is_space(uint8_t c) noexcept nogil:
    return c == c" " or 9 <= c <= 13


cdef inline const uint8_t* after_index(const uint8_t* p, const uint8_t* end, int64_t* index) noexcept nogil:
    """What follows an index and its tab, or NULL. Eighteen digits always fit."""
    cdef int64_t sign = -1 if p[0] == c"-" else 1
    cdef const uint8_t* digits = p + (sign < 0)
    p, index[0] = digits, 0
    while is_digit(p[0]) and p < digits + 18:
        index[0] = index[0] * 10 + sign * (p[0] - 48)
        p += 1
    while p > digits and p[0] == c" ":
        p += 1
    return p + 1 if digits < p < end and p[0] == c"\t" else NULL


def split_names(text, int64_t size, bint indexed):
    """Read whole lines that each have a name, or else an index, a tab, a name and perhaps more columns.

    Returns the number of lines before any that is wrong, whether one is, and the indices, the offsets and the text of
    the names, which are trimmed. A blank line is an empty name unless they are `indexed`.
    """
    cdef const uint8_t* line = <const uint8_t*>address_of(text)
    cdef Piece[2] whole
    cdef Job job = Job(pieces=&whole[0], columns=0, tails=NULL, heads=NULL, weights=NULL)
    cdef const uint8_t* p = line
    cdef const uint8_t* end
    cdef const uint8_t* tab
    cdef int64_t lines = 0, count = 0
    whole[0].start, whole[1].start = line, line + size
    count_lines(&job, 0, 1)
    cdef int64_t* indices = <int64_t*>allocate(whole[0].lines + 1, 8, "the names")
    cdef int64_t* offsets = <int64_t*>allocate_zeros(whole[0].lines + 1, 8, "the names")
    cdef uint8_t* names = <uint8_t*>allocate(size, 1, "the names")
    with nogil:
        while line < whole[1].start:
            p, line = line, next_line(line)
            end = line
            while p < end and is_space(p[0]):
                p += 1
            while p < end and is_space((end - 1)[0]):
                end -= 1
            if indexed and p < end:
                p = after_index(p, end, indices + count)
                if p == NULL:
                    break
                tab = <const uint8_t*>memchr(p, c"\t", end - p)
                end = end if tab == NULL else tab
                while p < end and p[0] == c" ":
                    p += 1
                while p < end and (end - 1)[0] == c" ":
                    end -= 1
            elif indexed:
                lines += 1
                continue
            memcpy(names + offsets[count], p, end - p)
            offsets[count + 1] = offsets[count] + (end - p)
            count, lines = count + 1, lines + 1
    found = as_array(indices, count, "int64"), as_array(offsets, count + 1, "int64")
    return lines, p == NULL, *found, as_array(names, found[1][count], "uint8")
