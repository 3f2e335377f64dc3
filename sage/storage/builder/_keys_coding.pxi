"""A compact code for temporary files, in chunks that are coded and decoded in parallel.

A chunk has the differences between its numbers, and then any weights. Each list is half a byte for each value, which
is its length or else the value itself, and then the bytes.
"""

cdef enum:
    MOST_CHUNK = 4096
    SMALL_CODE = 8      # A code from here up is a value, plus this.

cdef struct Coding:
    Pairs items
    int64_t count, chunk, skip
    bint rising             # Otherwise a difference keeps its sign in its lowest bit.
    uint8_t* code
    int64_t* bytes_at       # where each chunk starts, and the last one ends
    const int64_t* items_at

LONGEST_CHUNK = MOST_CHUNK

cdef uint64_t[16] CODE_MASKS = [2 ** (8 * code + 8) - 1 if code < SMALL_CODE else 0 for code in range(16)]


cdef inline uint64_t folded(int64_t x) noexcept nogil:
    return <uint64_t>x << 1 ^ <uint64_t>(x >> 63)


cdef inline int64_t unfolded(uint64_t x) noexcept nogil:
    return <int64_t>(x >> 1) ^ -<int64_t>(x & 1)


cdef inline int put_value(uint64_t x, uint8_t** out) noexcept nogil:
    cdef int last = (63 - leading_zeros(x | 1)) >> 3
    cdef int small = -(x < SMALL_CODE)
    memcpy(out[0], &x, 8)
    out[0] += last + 1 + small
    return last | small & <int>(x + SMALL_CODE)


cdef inline uint8_t* put_values(uint64_t* values, int64_t count, uint8_t* codes) noexcept nogil:
    """It writes up to eight bytes beyond the end that it returns."""
    cdef uint8_t* out = codes + (count + 1) // 2
    cdef int64_t i
    cdef int first
    values[count] = 0
    for i in range((count + 1) // 2):
        first = put_value(values[2 * i], &out)
        codes[i] = first | put_value(values[2 * i + 1], &out) << 4
    return out


cdef inline uint64_t get_value(uint64_t code, const uint8_t** at) noexcept nogil:
    cdef uint64_t x, small = -(code // SMALL_CODE)
    memcpy(&x, at[0], 8)
    at[0] += (code + 1) & ~small
    return x & CODE_MASKS[code] | (code - SMALL_CODE) & small


cdef inline const uint8_t* get_values(uint64_t* values, int64_t count, const uint8_t* codes) noexcept nogil:
    cdef const uint8_t* at = codes + (count + 1) // 2
    cdef int64_t i
    for i in range((count + 1) // 2):
        values[2 * i] = get_value(codes[i] & 15, &at)
        values[2 * i + 1] = get_value(codes[i] >> 4, &at)
    return at


cdef inline int64_t room_for(int64_t chunk, bint weighted) noexcept nogil:
    return (9 * chunk + 16) << weighted


cdef uint8_t* put_weights(const double* weights, int64_t count, uint64_t* values, uint8_t* out) noexcept nogil:
    """A real number's bytes are turned round, since it is its last ones that are often zeros."""
    cdef bint whole = True
    cdef int64_t i
    for i in range(count):
        whole &= -1e18 < weights[i] < 1e18 and weights[i] == <int64_t>weights[i]
    for i in range(count):
        values[i] = folded(<int64_t>weights[i]) if whole else swap_bytes(bits_of(weights[i]))
    out[0] = whole
    return put_values(values, count, out + 1)


cdef void pack_chunks "sage_pack_chunks"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Coding c = (<Coding*>state)[0]
    cdef uint64_t[MOST_CHUNK + 1] values
    cdef const uint64_t* keys
    cdef uint8_t* start
    cdef uint8_t* out
    cdef int64_t k, i, count
    for k in range(lo, hi):
        keys, count = c.items.keys + k * c.chunk, min(c.chunk, c.count - k * c.chunk)
        values[0] = keys[0]
        for i in range(1, count):
            values[i] = keys[i] - keys[i - 1] if c.rising else folded(keys[i] - keys[i - 1])
        start = c.code + k * room_for(c.chunk, c.items.values != NULL)
        out = put_values(values, count, start)
        if c.items.values != NULL:
            out = put_weights(<double*>c.items.values + k * c.chunk, count, values, out)
        c.bytes_at[k] = out - start


def pack(keys, weights, int64_t chunk, bint rising):
    """Returns the code, and where in it each chunk ends."""
    cdef Coding c = Coding(pairs_of(keys, weights), len(keys), chunk, 0, rising, NULL, NULL, NULL)
    cdef int64_t k, size, chunks = ceil_div(c.count, chunk), room = room_for(chunk, weights is not None)
    cdef uint8_t* code
    with nogil:
        c.code = <uint8_t*>allocate(roomy(chunks), room, "coded edges")
        c.bytes_at = <int64_t*>allocate(chunks + 1, sizeof(int64_t), "coded edges")
        parallel_for(chunks, ceil_div(PIECE, chunk), pack_chunks, &c)
        size = c.bytes_at[chunks] = scan(c.bytes_at, chunks)
        code = <uint8_t*>allocate(roomy(size), 1, "coded edges")
        for k in range(chunks):
            memcpy(code + c.bytes_at[k], c.code + k * room, c.bytes_at[k + 1] - c.bytes_at[k])
    return as_array(code, size, "uint8"), as_array(c.bytes_at, chunks + 1, "int64")[1:]


cdef void unpack_chunks "sage_unpack_chunks"(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Coding c = (<Coding*>state)[0]
    cdef uint64_t[MOST_CHUNK + 1] values
    cdef const uint8_t* rest
    cdef int64_t k, i, at, count, first
    cdef uint64_t key
    for k in range(lo, hi):
        at, count = c.items_at[k] - c.skip, c.items_at[k + 1] - c.items_at[k]
        rest = get_values(values, count, c.code + (c.bytes_at[k] - c.bytes_at[0]))
        first, key = max(0, -at), values[0]
        for i in range(1, count):
            key += values[i] if c.rising else <uint64_t>unfolded(values[i])
            values[i] = key
        memcpy(c.items.keys + at + first, values + first, 8 * (count - first))
        if c.items.values != NULL:
            get_values(values, count, rest + 1)
            for i in range(first, count):
                c.items.values[at + i] = bits_of(unfolded(values[i])) if rest[0] else swap_bytes(values[i])


def unpack(code, bytes_at, items_at, int64_t skip, bint rising, keys, weights):
    """Decode some chunks, from item `skip` on, which is in the first. The code has eight spare bytes after it."""
    cdef Coding c = Coding(pairs_of(keys, weights), 0, 0, skip, rising, <uint8_t*>address_of(code),
                           <int64_t*>address_of(bytes_at), <int64_t*>address_of(items_at))
    cdef int64_t chunks = len(items_at) - 1
    with nogil:
        parallel_for(chunks, ceil_div(PIECE, c.items_at[1] - c.items_at[0]), unpack_chunks, &c)
