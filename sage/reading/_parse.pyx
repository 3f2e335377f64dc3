"""The parallel parser of edge lists whose columns are divided by blanks.

Three smaller scanners of text are compiled here too, since modules of their own would lengthen the build.
"""
from libc.math cimport fabs, isfinite
from libc.stdint cimport INT64_MAX, UINT64_MAX, int64_t, uint8_t, uint64_t
from libc.string cimport memchr, memcpy, memmove

from ..engine.memory cimport address_of, allocate, allocate_zeros, as_array
from ..engine.memory.sizes cimport roomy
from ..engine.native cimport ceil_div, lowest_bit
from ..engine.parallel cimport parallel_for

cdef extern from *:
    """
    #include <locale.h>
    #include <stdlib.h>
    static locale_t sage_c_locale;
    static void sage_make_locale(void) { sage_c_locale = newlocale(LC_ALL_MASK, "C", 0); }
    #define sage_strtod(text) strtod_l((const char*)(text), NULL, sage_c_locale)
    """
    void sage_make_locale()
    double sage_strtod(const uint8_t* text) noexcept nogil

sage_make_locale()

cdef extern from "sage/reading/text/pairs.h" nogil:
    """
    static void sage_count_lines(void*, int64_t, int64_t) SAGE_CLONED;
    """
    int64_t read_pairs "sage_read_pairs"(const uint8_t** text, const uint8_t* end, uint64_t* tails, uint64_t* heads)

cdef enum:
    PIECE = 1 << 16         # A piece has about this many bytes: much more than a line, and much less than a batch.
    COUNTING_GRAIN = 4      # Counting lines is cheaper than parsing them, so a thread takes several pieces at once.
    EXACT_DIGITS = 15       # A double holds every integer of this many digits.
    EXACT_POWER = 22        # A double holds every power of ten up to this one.
    EXPONENT_CAP = 100000   # An exponent stops growing here, far outside a double's range, so that it cannot overflow.
    LF = 10
    CR = 13

cdef double[EXACT_POWER + 1] POWERS = [float(10 ** power) for power in range(EXACT_POWER + 1)]

cdef struct Piece:
    const uint8_t* start
    int64_t lines, first, edges     # `first` is both its first line and its first output slot
    bint bad                        # some line does not parse
    bint padded                     # some id has a leading zero
    bint negative, unsigned_only

cdef struct Job:
    Piece* pieces
    int columns
    uint64_t* tails
    uint64_t* heads
    double* weights


cdef inline bint is_blank(uint8_t c) noexcept nogil:
    return c == c" " or c == c"\t"


cdef inline bint is_end(uint8_t c) noexcept nogil:
    return c == LF or c == CR


cdef inline bint opens_comment(uint8_t c) noexcept nogil:
    return c == c"#" or c == c"%"


cdef inline bint is_digit(uint8_t c) noexcept nogil:
    return <uint8_t>(c - 48) < 10


cdef inline const uint8_t* skip_blanks(const uint8_t* p) noexcept nogil:
    while is_blank(p[0]):
        p += 1
    return p


cdef inline const uint8_t* next_field(const uint8_t* p) noexcept nogil:
    """From the end of a number to what follows it; NULL if something is joined to it."""
    if is_blank(p[0]):
        return skip_blanks(p + 1)
    return p if is_end(p[0]) else NULL


cdef inline const uint8_t* next_line(const uint8_t* p) noexcept nogil:
    while not is_end(p[0]):
        p += 1
    return p + 1 + (p[0] == CR and p[1] == LF)


cdef inline int read_eight_digits(const uint8_t* p, uint64_t* value) noexcept nogil:
    """Up to eight leading digits at once, which saves a mispredicted loop for each number."""
    cdef uint64_t word, ones = UINT64_MAX // 255
    memcpy(&word, p, 8)
    word ^= 0x30 * ones
    cdef uint64_t others = ((word + 0x76 * ones) | word) & (0x80 * ones)
    cdef int count = lowest_bit(others) // 8 if others else 8
    word = word << (64 - 8 * count) if count else 0
    word = (word * 10 + (word >> 8)) & <uint64_t>0x00FF00FF00FF00FF
    word = (word * 100 + (word >> 16)) & <uint64_t>0x0000FFFF0000FFFF
    value[0] = (word * 10000 + (word >> 32)) & 0xFFFFFFFFu
    return count


cdef inline const uint8_t* read_id(const uint8_t* p, uint64_t* out, Piece* piece) noexcept nogil:
    cdef bint negative = p[0] == c"-"
    cdef uint64_t value
    if negative or p[0] == c"+":
        p += 1
    cdef const uint8_t* digits = p
    p += read_eight_digits(p, &value)
    while is_digit(p[0]):
        if value >= UINT64_MAX // 10 and (value > UINT64_MAX // 10 or p[0] > c"5"):
            return NULL
        value = value * 10 + (p[0] - 48)
        p += 1
    if negative and value:
        if value - 1 > <uint64_t>INT64_MAX:
            return NULL
        piece.negative = True
        value = -value
    elif value > <uint64_t>INT64_MAX:
        piece.unsigned_only = True
    piece.padded |= (digits[0] == c"0") & (p > digits + 1)
    out[0] = value
    return next_field(p) if p > digits else NULL


cdef inline const uint8_t* read_weight(const uint8_t* p, double* out) noexcept nogil:
    """Where the digits and the power of ten are both exact, one step rounds correctly (Clinger, 1990)."""
    cdef const uint8_t* text = p
    cdef uint64_t mantissa = 0
    cdef int64_t digits = 0, point = -1, exponent = 0, scale, sign = 1
    p += p[0] == c"-" or p[0] == c"+"
    while is_digit(p[0]) or (p[0] == c"." and point < 0):
        if p[0] == c".":
            point = digits
        else:
            mantissa = mantissa * 10 + (p[0] - 48)
            digits += 1
        p += 1
    cdef bint whole = point < 0 and p[0] | 32 != c"e"
    if p[0] | 32 == c"e":
        sign = -1 if p[1] == c"-" else 1
        p += 1 + (p[1] == c"-" or p[1] == c"+")
        if not is_digit(p[0]):
            return NULL
        while is_digit(p[0]):
            exponent = min(exponent * 10 + (p[0] - 48), <int64_t>EXPONENT_CAP)
            p += 1
    scale = sign * exponent - (digits - point if point >= 0 else 0)
    if digits <= EXACT_DIGITS and -EXACT_POWER <= scale <= EXACT_POWER:
        out[0] = mantissa * POWERS[scale] if scale >= 0 else mantissa / POWERS[-scale]
        out[0] = -out[0] if text[0] == c"-" else out[0]
    else:
        out[0] = sage_strtod(text)
        if whole and not (fabs(out[0]) < 2.0 ** 64 and <uint64_t>fabs(out[0]) == mantissa):
            return NULL
    return next_field(p) if digits and isfinite(out[0]) else NULL


cdef inline const uint8_t* read_edge(const uint8_t* p, const Job* job, int64_t slot, Piece* piece) noexcept nogil:
    cdef int column = 2
    p = read_id(p, job.tails + slot, piece)
    if p != NULL:
        p = read_id(p, job.heads + slot, piece)
    if p != NULL and job.weights != NULL:
        p = read_weight(p, job.weights + slot)
        column = 3
    while p != NULL and not (is_end(p[0]) or opens_comment(p[0])):
        while not (is_blank(p[0]) or is_end(p[0])):
            p += 1
        p = skip_blanks(p)
        column += 1
    return p if column == job.columns or job.columns == 0 else NULL


cdef inline const uint8_t* read_short_id(const uint8_t* p, uint64_t* out) noexcept nogil:
    """Up to ten digits, with no sign and no leading zero. Returns what follows them, or NULL."""
    cdef int digits = read_eight_digits(p, out)
    while 8 <= digits < 10 and is_digit(p[digits]):
        out[0] = out[0] * 10 + (p[digits] - 48)
        digits += 1
    return p + digits if digits == 1 or (digits and p[0] != c"0") else NULL


cdef inline const uint8_t* read_short_pairs(const uint8_t* line, const uint8_t* end, uint64_t* tails,
                                            uint64_t* heads, int64_t* count) noexcept nogil:
    """Read lines while they are of the usual kind: two short ids, one blank and LF. Returns the next line."""
    cdef const uint8_t* p
    cdef int64_t i = read_pairs(&line, end, tails, heads)
    while line < end:
        p = read_short_id(line, tails + i)
        if p == NULL or not is_blank(p[0]):
            break
        p = read_short_id(p + 1, heads + i)
        if p == NULL or p[0] != LF:
            break
        line = p + 1
        i += 1
    count[0] = i
    return line


cdef void count_lines "sage_count_lines"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Piece* pieces = (<Job*>state).pieces
    cdef const uint8_t* p
    cdef int64_t i, j
    cdef unsigned int lines
    for i in range(lo, hi):
        p = pieces[i].start
        lines = 0
        for j in range(pieces[i + 1].start - p):
            lines += (p[j] == LF) | ((p[j] == CR) & (p[j + 1] != LF))
        pieces[i].lines = lines


cdef void parse_pieces(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Job job = (<Job*>state)[0]
    cdef Piece piece
    cdef const uint8_t* line
    cdef const uint8_t* p
    cdef int64_t i
    for i in range(lo, hi):
        piece = job.pieces[i]
        line = piece.start
        if job.weights == NULL and job.columns in (0, 2):
            line = read_short_pairs(line, job.pieces[i + 1].start, job.tails + piece.first,
                                    job.heads + piece.first, &piece.edges)
        while line < job.pieces[i + 1].start:
            p = skip_blanks(line)
            if not (is_end(p[0]) or opens_comment(p[0])):
                p = read_edge(p, &job, piece.first + piece.edges, &piece)
                if p == NULL:
                    piece.bad = True
                    break
                piece.edges += 1
            line = next_line(p)
        job.pieces[i] = piece


def parse(text, int64_t size, int columns, bint weighted, bint takes_zeros):
    """Parse text[:size], which ends with a line end and is followed by eight bytes, the first not LF.

    An edge has `columns` fields, or at least those that are read if that is 0. An id may have leading
    zeros only if `takes_zeros`. Returns whether every line parses, then (tails, heads, weights) with
    ids as uint64 bit patterns, the number of lines, and whether any id is negative, or beyond int64.
    """
    cdef const uint8_t* start = <const uint8_t*>address_of(text)
    cdef int64_t i, lines = 0, edges = 0, count = ceil_div(size, PIECE)
    cdef Job job = Job(pieces=NULL, columns=columns, tails=NULL, heads=NULL, weights=NULL)
    cdef Piece piece
    cdef bint negative = False, unsigned_only = False, bad = False
    with nogil:
        job.pieces = <Piece*>allocate_zeros(count + 1, sizeof(Piece), "pieces of text")
        for i in range(count + 1):
            job.pieces[i].start = next_line(start + min(i * PIECE, size) - 1) if i else start
        parallel_for(count, COUNTING_GRAIN, count_lines, &job)
        for i in range(count):
            job.pieces[i].first = lines
            lines += job.pieces[i].lines
        job.tails = <uint64_t*>allocate(roomy(lines), 8, "parsed ids")
        job.heads = <uint64_t*>allocate(roomy(lines), 8, "parsed ids")
        job.weights = <double*>allocate(roomy(lines), 8, "parsed weights") if weighted else NULL
        parallel_for(count, 1, parse_pieces, &job)
        for i in range(count):  # Close the gaps that comments and blank lines left.
            piece = job.pieces[i]
            if piece.first != edges:
                memmove(job.tails + edges, job.tails + piece.first, piece.edges * 8)
                memmove(job.heads + edges, job.heads + piece.first, piece.edges * 8)
                if weighted:
                    memmove(job.weights + edges, job.weights + piece.first, piece.edges * 8)
            edges += piece.edges
            negative |= piece.negative
            unsigned_only |= piece.unsigned_only
            bad |= piece.bad or (piece.padded and not takes_zeros)
    batch = (as_array(job.tails, edges, "uint64"), as_array(job.heads, edges, "uint64"),
             as_array(job.weights, edges, "float64") if weighted else None)
    return not bad, batch, lines, negative, unsigned_only


include "delimited/_quotes.pxi"
include "text/_lines_of_numbers.pxi"
include "named/_lines_of_names.pxi"
