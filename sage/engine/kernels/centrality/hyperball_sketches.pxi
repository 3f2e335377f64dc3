"""A sketch of a set of vertices, whose size it estimates.

Every vertex draws an exponential number for each register, and a register keeps the least in the set. The least of s
such numbers is exponential with rate s, so one formula has no bias at any size, and the mean of several runs is as
good as more registers.

A register has four bits, which count steps down from the largest draw. A step is a fixed difference in a draw's bits as
a float32, so about a fixed ratio, and the face sizes it so that 16 reach the least draw in the graph. Each register's
steps are offset by its own part of a step, so that together they round alike at every scale.
"""
from libc.math cimport ldexp, log1p
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t

from ...memory cimport allocate
from ...native cimport cas64, load64, mix, unlikely
from ...parallel cimport GRAIN, parallel_for

cdef extern from * nogil:
    """
    typedef unsigned char sage_bytes __attribute__((vector_size(32), aligned(1)));
    typedef struct { sage_bytes high, low; } sage_lane;

    static CYTHON_INLINE void sage_raise_bytes(sage_bytes* most, const sage_bytes* bytes) {
        sage_bytes old = *most, other = *bytes;
    #if SAGE_COUNTED
        sage_bytes stays = (sage_bytes)(old > other);
        *most = (old & stays) | (other & ~stays);
    #else
        for (int i = 0; i < 32; i++) old[i] = old[i] > other[i] ? old[i] : other[i];
        *most = old;
    #endif
    }

    static CYTHON_INLINE void sage_open_lane(sage_lane* lane, const void* sketch) {
        lane->high = *(const sage_bytes*)sketch;
        lane->low = lane->high & 15;
    }

    static CYTHON_INLINE void sage_raise_lane(sage_lane* lane, const void* sketch) {
        sage_lane other;
        sage_open_lane(&other, sketch);
        sage_raise_bytes(&lane->high, &other.high);
        sage_raise_bytes(&lane->low, &other.low);
    }

    static CYTHON_INLINE void sage_close_lane(const sage_lane* lane, void* sketch, int64_t width) {
        sage_bytes bytes = (lane->high & 240) | lane->low;
        for (int i = 0; i < 32 && i < width; i += 8) memcpy((char*)sketch + i, (char*)&bytes + i, 8);
    }

    typedef int32_t sage_ints __attribute__((vector_size(32), aligned(4)));
    typedef float sage_floats __attribute__((vector_size(32)));

    static CYTHON_INLINE float sage_add_draws(const uint8_t* sketch, int64_t width, const int32_t* tops, int32_t step) {
        sage_floats total = {0};
        for (int64_t i = 0; i < width; i += 8) {
            const int32_t* halves = (const int32_t*)(sketch + i);
            sage_ints shifts = {0, 4, 8, 12, 16, 20, 24, 28};
            for (int k = 0; k < 2; k++)
                total += (sage_floats)(((const sage_ints*)(tops + 2 * i))[k] - (halves[k] >> shifts & 15) * step);
        }
        return ((total[0] + total[4]) + (total[2] + total[6])) + ((total[1] + total[5]) + (total[3] + total[7]));
    }
    """
    ctypedef struct Lane "sage_lane":   # 32 bytes of a sketch while it is merged; the last may be the next sketch's
        pass

    void open_lane "sage_open_lane"(Lane* lane, const void* sketch)
    void raise_lane "sage_raise_lane"(Lane* lane, const void* sketch)
    void close_lane "sage_close_lane"(const Lane* lane, void* sketch, int64_t width)
    float add_draws "sage_add_draws"(const uint8_t* sketch, int64_t width, const int32_t* tops, int32_t step)

cdef enum:
    LANE = 32
    LOOKED_UP_BITS = 12     # A draw is looked up by this many random bits,
    LEAST_LOOKED_UP = 16    # unless they are below this, and so too coarse.

cdef struct Sketching:
    int64_t width           # in bytes
    int32_t step
    int32_t* tops           # the bits of the largest draw of each register
    int32_t* draws
    float numerator


cdef inline int32_t draw_bits(double uniform) noexcept nogil:
    cdef float draw = -log1p(-uniform)
    return (<int32_t*>&draw)[0]


cdef void list_draws(void* draws, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i
    for i in range(lo, hi):
        (<int32_t*>draws)[i] = draw_bits(ldexp(i + 0.5, -LOOKED_UP_BITS))


cdef int new_sketching(Sketching* s, int32_t top) except -1 nogil:
    cdef int64_t i
    s.tops = <int32_t*>allocate(2 * s.width, sizeof(int32_t), "sketches")
    s.draws = <int32_t*>allocate(1 << LOOKED_UP_BITS, sizeof(int32_t), "sketches")
    for i in range(2 * s.width):
        s.tops[i] = top + s.step * i // (2 * s.width)
    return parallel_for(1 << LOOKED_UP_BITS, GRAIN, list_draws, s.draws)


cdef inline void draw_sketch(const Sketching* s, uint8_t* sketch, uint64_t key) noexcept nogil:
    cdef int32_t[16] draws
    cdef int32_t[16] steps
    cdef int64_t word, j, k, part
    cdef uint64_t chance
    cdef float per_bit = 1.0 / s.step
    for word in range(s.width // 8):
        for j in range(4):
            chance = mix(key + 4 * word + j)
            for k in range(4):
                part = (chance >> 16 * k) % (1 << LOOKED_UP_BITS)
                draws[4 * j + k] = s.draws[part]
                if unlikely(part < LEAST_LOOKED_UP):
                    draws[4 * j + k] = draw_bits(ldexp(part + ldexp(mix(chance + k), -64), -LOOKED_UP_BITS))
        for k in range(16):
            steps[k] = min(15, max(0, <int>((s.tops[16 * word + k] - draws[k]) * per_bit)))
        for k in range(8):
            sketch[8 * word + k] = steps[2 * k] | steps[2 * k + 1] << 4


cdef inline float sketched_size(const Sketching* s, const uint8_t* sketch, int64_t width) noexcept nogil:
    """A register stands for the top of its step, and the numerator allows for that."""
    return s.numerator / add_draws(sketch, width, s.tops, s.step)


cdef inline uint16_t packed_size(float size) noexcept nogil:
    """To ten significant bits, from 1 / 2**16 up."""
    return ((<int32_t*>&size)[0] + (1 << 12) - (111 << 23)) >> 13


cdef inline float unpacked_size(uint16_t packed) noexcept nogil:
    cdef int32_t bits = (packed << 13) + (111 << 23)
    return (<float*>&bits)[0]


cdef inline bint sketches_differ(const uint8_t* a, const uint8_t* b, int64_t width) noexcept nogil:
    cdef uint64_t difference = 0
    cdef int64_t i
    for i in range(width // 8):
        difference |= (<const uint64_t*>a)[i] ^ (<const uint64_t*>b)[i]
    return difference != 0


cdef void merge_shared(uint8_t* into, const uint64_t* words, int64_t width) noexcept nogil:
    """Merge the first `width` bytes of a lane into a sketch that other threads write too."""
    cdef uint64_t[4] old = [0, 0, 0, 0], new
    cdef int64_t i = 0
    cdef Lane lane
    while i < min(width, <int64_t>LANE) // 8:
        old[i] = load64(<uint64_t*>into + i)
        open_lane(&lane, old)
        raise_lane(&lane, words)
        close_lane(&lane, new, LANE)
        i += new[i] == old[i] or cas64(<uint64_t*>into + i, old[i], new[i])
