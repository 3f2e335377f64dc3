"""Decodes the rows of a WebGraph file in order, keeping only those that a later row may copy from.

A row is its degree and then three rising lists, which are merged: the targets that it copies from
a row in the window before it, runs of consecutive targets (intervals), and the rest (residuals).
Every count is checked against the room that is left before anything is written.
"""
cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memcpy, memmove

from ..engine.memory cimport allocate, as_array

from contextlib import suppress

cdef enum:
    ROW_GROWTH = 2      # The room for rows doubles when it is full, so that all the copying takes linear time.

cdef struct Codes:
    int outdegrees, references, block_count, blocks, intervals, residuals


cdef inline void merge_rising(
    const uint32_t* a, const uint32_t* a_end, const uint32_t* b, const uint32_t* b_end, uint32_t* out,
) noexcept nogil:
    """`b` may lie at the end of `out`."""
    cdef bint from_a
    while a < a_end and b < b_end:
        from_a = a[0] < b[0]
        out[0] = a[0] if from_a else b[0]
        out += 1
        a += from_a
        b += not from_a
    memmove(out, a, (a_end - a) * sizeof(uint32_t))
    memmove(out + (a_end - a), b, (b_end - b) * sizeof(uint32_t))


@cython.final
cdef class WebGraphRows:
    """Making one, and `decode`, are kernels. `row` and `arcs` count what has been decoded."""

    cdef Bits bits
    cdef Codes codes
    cdef int64_t n, declared_arcs, window, least_interval, first_row
    cdef readonly int64_t row, arcs
    cdef int64_t* starts        # a ring: the first arc of each row in the window, and of this row
    cdef int64_t ring_mask
    cdef uint32_t* targets      # those of the arcs from `first_held`; then room for a row, and for its lists
    cdef int64_t first_held, room
    cdef object read, buffer_memory, start_memory, target_memory

    def __init__(self, read, properties, int64_t buffer_size, int64_t row, int skipped_bits):
        self.row = self.first_row = row
        self.n, self.declared_arcs = properties.nodes, properties.arcs
        self.window = min(properties.window, self.n)
        self.least_interval = properties.least_interval
        self.codes = properties.codes
        self.read = read
        self.bits.read = <void*>read
        self.bits.little = properties.little_endian
        self.bits.room = buffer_size
        self.bits.buffer = <uint8_t*>allocate(buffer_size + WORD_BYTES, 1, "the buffer for reading")
        self.buffer_memory = as_array(self.bits.buffer, buffer_size, "uint8")
        self.ring_mask = (<int64_t>1 << int(self.window).bit_length()) - 1
        self.starts = <int64_t*>allocate(self.ring_mask + 1, sizeof(int64_t), "the window of rows")
        self.start_memory = as_array(self.starts, self.ring_mask + 1, "int64")
        if skipped_bits:
            with suppress(EOFError):    # which the first row raises again
                read_field(&self.bits, skipped_bits)

    @property
    def unread_bits(self):
        """Of those that `read` has given."""
        return self.bits.end - self.bits.at

    def read_numbers(self, int64_t count, int code):
        """For the file of offsets."""
        cdef int64_t* numbers = <int64_t*>allocate(count, sizeof(int64_t), "the offsets of rows")
        cdef int64_t i
        with nogil:
            for i in range(count):
                numbers[i] = read_code(&self.bits, code)
        return as_array(numbers, count, "int64")

    cdef inline uint32_t* start_of(self, int64_t row) noexcept nogil:
        return self.targets + (self.starts[row & self.ring_mask] - self.first_held)

    cdef int make_room(self, int64_t keep_from, int64_t size) except -1 with gil:
        """For `size` more targets, dropping those that are before both `keep_from` and the window."""
        keep_from = min(keep_from, self.starts[max(self.first_row, self.row - self.window) & self.ring_mask])
        cdef int64_t kept = self.arcs - keep_from
        cdef int64_t room = max(self.room, ROW_GROWTH * (kept + size))
        cdef uint32_t* targets = self.targets
        if room > self.room:
            targets = <uint32_t*>allocate(room, sizeof(uint32_t), "the window of rows")
        if kept:
            memmove(targets, self.targets + (keep_from - self.first_held), kept * sizeof(uint32_t))
        if room > self.room:
            self.target_memory = as_array(targets, room, "uint32")
        self.targets, self.room, self.first_held = targets, room, keep_from
        return 0

    cdef int64_t read_copies(self, uint32_t* out, int64_t room) except -1 nogil:
        """Blocks of the earlier row are copied and skipped by turns, and the last runs to its end."""
        cdef int64_t back = read_code(&self.bits, self.codes.references)
        if back == 0:
            return 0
        if back > min(self.window, self.row - self.first_row):
            damaged("copies from a row outside its window")
        cdef const uint32_t* source = self.start_of(self.row - back)
        cdef const uint32_t* end = self.start_of(self.row - back + 1)
        cdef int64_t block, size, count = 0
        cdef int64_t blocks = read_code(&self.bits, self.codes.block_count)
        for block in range(blocks + 1):
            size = end - source if block == blocks else read_code(&self.bits, self.codes.blocks) + (block > 0)
            if size > end - source:
                damaged("copies past the end of an earlier row")
            if block % 2 == 0:
                if size > room - count:
                    damaged("has more targets than its degree")
                memcpy(out + count, source, size * sizeof(uint32_t))
                count += size
            source += size
        return count

    cdef int64_t read_intervals(self, uint32_t* out, int64_t room) except -1 nogil:
        cdef int64_t interval, i, gap, size, first, end = 0, count = 0
        cdef int64_t intervals = read_code(&self.bits, self.codes.intervals)
        for interval in range(intervals):
            gap = read_code(&self.bits, self.codes.intervals)
            first = end + 1 + gap if interval else self.row + to_signed(gap)
            size = self.least_interval + read_code(&self.bits, self.codes.intervals)
            end = first + size
            if size > room - count:
                damaged("has more targets than its degree")
            if first < 0 or end > self.n:
                damaged("has a target that is not among the declared nodes")
            for i in range(size):
                out[count + i] = first + i
            count += size
        return count

    cdef int read_residuals(self, uint32_t* out, int64_t count) except -1 nogil:
        cdef int64_t i, gap, target = 0
        for i in range(count):
            gap = read_code(&self.bits, self.codes.residuals)
            target = target + 1 + gap if i else self.row + to_signed(gap)
            if not 0 <= target < self.n:
                damaged("has a target that is not among the declared nodes")
            out[i] = target
        return 0

    cdef int read_targets(self, int64_t degree) except -1 nogil:
        """The residuals go to the end of the row, and the other two lists are merged in from beyond it."""
        cdef uint32_t* out = self.start_of(self.row)
        cdef uint32_t* end = out + degree
        cdef int64_t i, copied = 0, listed
        if self.window:
            copied = self.read_copies(end, degree)
        listed = copied
        if self.least_interval and copied < degree:
            listed += self.read_intervals(end + copied, degree - copied)
        self.read_residuals(out + listed, degree - listed)
        if listed > copied:
            merge_rising(end + copied, end + listed, out + listed, end, out + copied)
        if copied:
            merge_rising(end, end + copied, out + copied, end, out)
        for i in range(1, degree):
            if out[i] == out[i - 1]:
                damaged("has the same target twice")
        return 0

    def decode(self, int64_t step, int64_t end):
        """The degrees and targets of the next rows before `end`, which stop once there are `step` rows or arcs."""
        cdef int64_t degree, first_row = self.row, first_arc = self.arcs
        cdef int64_t end_row = min(end, first_row + step)
        cdef int64_t* degrees = <int64_t*>allocate(end_row - first_row, sizeof(int64_t), "decoded degrees")
        cdef uint32_t* found
        with nogil:
            while self.row < end_row and self.arcs - first_arc < step:
                self.starts[self.row & self.ring_mask] = self.arcs
                degree = read_code(&self.bits, self.codes.outdegrees)
                if degree > self.n:
                    damaged("has more targets than there are nodes")
                if degree > self.declared_arcs - self.arcs:
                    damaged("goes past the declared number of arcs")
                if self.arcs - self.first_held + 2 * degree > self.room:
                    self.make_room(first_arc, 2 * degree)
                if degree:
                    self.read_targets(degree)
                degrees[self.row - first_row] = degree
                self.arcs += degree
                self.row += 1
            found = <uint32_t*>allocate(self.arcs - first_arc, sizeof(uint32_t), "decoded targets")
            if self.arcs > first_arc:
                memcpy(found, self.targets + (first_arc - self.first_held), (self.arcs - first_arc) * sizeof(uint32_t))
        return as_array(degrees, self.row - first_row, "int64"), as_array(found, self.arcs - first_arc, "uint32")

    def is_at_end(self):
        """Whether only zeros are left, with which writers pad the file. Every row has a one."""
        try:
            read_unary(&self.bits)
        except EOFError:
            return True
        return False
