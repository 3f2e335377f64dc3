"""The generators' inner loops. Edge i depends on the seed and on i alone, not on the threads."""
from libc.stdint cimport int64_t, uint32_t, uint64_t

from ..engine.memory cimport address_of, allocate, as_array
from ..engine.native cimport mix, pair, shuffle, vertex
from ..engine.parallel cimport GRAIN, parallel_for

cdef enum Family:
    KRONECKER, UNIFORM

FAMILIES = {"kronecker": KRONECKER, "uniform": UNIFORM}

cdef enum:
    # Graph500's quadrant probabilities 0.57, 0.19, 0.19 and 0.05, summed, out of 2**16.
    A = 37356
    AB = 49807
    ABC = 62259
    LEVELS_PER_HASH = 4         # Each level uses 16 of a hash's 64 bits.
    DRAW_GRAIN = GRAIN // 4     # An edge may take several hashes and two shuffles, so pieces are short.

cdef struct Draw:
    Family family
    int scale
    uint64_t seed
    int64_t first
    vertex* tails
    vertex* heads

cdef struct Weigh:
    const vertex* tails
    const vertex* heads
    uint64_t seed, span
    int64_t low
    double* weights


cdef void draw_edges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Draw d = (<Draw*>state)[0]
    cdef uint64_t u, v, stream, noise = 0, mask = (<uint64_t>1 << d.scale) - 1
    cdef uint32_t x
    cdef int64_t i
    cdef int level
    for i in range(lo, hi):
        stream = mix(d.seed + d.first + i)
        if d.family == UNIFORM:
            d.tails[i] = <vertex>(stream & mask)
            d.heads[i] = <vertex>(stream >> 32 & mask)
            continue
        u = v = 0
        for level in range(d.scale):
            noise = mix(stream + level) if level % LEVELS_PER_HASH == 0 else noise >> 16
            x = noise & 0xFFFF
            u = u << 1 | (x >= AB)
            v = v << 1 | ((x >= A) ^ (x >= AB) ^ (x >= ABC))
        d.tails[i] = shuffle(u, d.scale, d.seed)
        d.heads[i] = shuffle(v, d.scale, d.seed)


def edges(Family family, int scale, uint64_t seed, int64_t first, int64_t count):
    cdef Draw d = Draw(family=family, scale=scale, seed=mix(seed), first=first, tails=NULL, heads=NULL)
    with nogil:
        d.tails = <vertex*>allocate(count, sizeof(vertex), "generated edges")
        d.heads = <vertex*>allocate(count, sizeof(vertex), "generated edges")
        parallel_for(count, DRAW_GRAIN, draw_edges, &d)
    return as_array(d.tails, count, "uint32"), as_array(d.heads, count, "uint32")


cdef void weigh_edges(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Weigh w = (<Weigh*>state)[0]
    cdef uint64_t ends
    cdef int64_t i
    for i in range(lo, hi):
        ends = pair(max(w.tails[i], w.heads[i]), min(w.tails[i], w.heads[i]))
        w.weights[i] = w.low + <int64_t>(mix(ends ^ w.seed) % w.span)


def weights(tails, heads, uint64_t seed, int64_t low, int64_t high):
    """Integers in low..high that depend on the two ends, so a repeated edge has one weight."""
    cdef Weigh w
    w.tails = <vertex*>address_of(tails)
    w.heads = <vertex*>address_of(heads)
    w.seed = mix(~seed)
    w.span = high - low + 1
    w.low = low
    w.weights = NULL
    cdef int64_t count = len(tails)
    with nogil:
        w.weights = <double*>allocate(count, sizeof(double), "generated weights")
        parallel_for(count, GRAIN, weigh_edges, &w)
    return as_array(w.weights, count, "float64")
