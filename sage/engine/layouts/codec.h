/* Decoding the blocks of a compressed row. docs/sgr-file.md describes them.
 *
 * A block's gaps are bit-packed at one width, or byte-coded: each takes 0 to 3 bytes, as two bits of a control
 * byte say (after Stream VByte: Lemire, Kurz and Rupp, 2018). Both codes decode eight gaps a step, with no branch.
 *
 * Decoding reads up to SAGE_OVERREAD bytes past a block, and writes up to SAGE_OVERWRITE targets past its count.
 */
#pragma once
#include <string.h>

#include "bare.h"

#if !SAGE_COUNTED && defined(__x86_64__)
#include <immintrin.h>
#define SAGE_SIMD __attribute__((target("avx2")))
#define SAGE_HAS_SIMD() __builtin_cpu_supports("avx2")
#elif !SAGE_COUNTED && defined(__aarch64__)
#include <arm_neon.h>
#define SAGE_SIMD
#define SAGE_HAS_SIMD() 1
#else
#define SAGE_HAS_SIMD() 0
#endif

/* On the declaration of a function that is called only while sage_simd is set: the decoders are inlined into it. */
#ifdef SAGE_SIMD
#define SAGE_DECODER SAGE_SIMD __attribute__((flatten, noinline))
#else
#define SAGE_DECODER
#endif

enum {
    SAGE_OVERREAD = 32,
    SAGE_OVERWRITE = 7,
    SAGE_WIDEST_SIMD = 25,  /* a wider gap may lie in five bytes, and a lane has four */
    SAGE_BYTE_CODED = 63,   /* in a tag, in place of a width */
    SAGE_MOST_BARE = 64,    /* arcs in a row that has no tag, which is one block of the least size */
};

/* Eight packed gaps fill `width` bytes. For each width: the four bytes that hold each gap, counted from the
 * start of its half of the eight, and its shift within them. */
static struct { uint8_t bytes[32]; int32_t shifts[8]; } sage_lanes[SAGE_WIDEST_SIMD + 1] __attribute__((aligned(64)));
static sage_spreads sage_spread;
static int sage_simd;

/* Returns whether SIMD is in use. It runs once, so the compiler is told not to unroll it. */
__attribute__((cold, noinline, unused)) static int sage_start_codec(int simd) {
    for (int width = 0; width <= SAGE_WIDEST_SIMD; width++)
        for (int i = 0; i < 32; i++) {
            int bit = i / 4 * width - i / 16 * (width / 2 * 8);
            sage_lanes[width].bytes[i] = bit / 8 + i % 4;
            sage_lanes[width].shifts[i / 4] = bit % 8;
        }
    for (int control = 0; control < 256; control++) {
        int taken = 0;
        for (int i = 0; i < 16; i++)
            sage_spread.shuffle[control][i] = i % 4 < (control >> i / 4 * 2 & 3) ? taken++ : 128;
        sage_spread.taken[control] = taken;
    }
    return sage_simd = simd && SAGE_HAS_SIMD();
}

static inline int64_t sage_packed_bytes(int64_t gaps, int width) { return (gaps * width + 7) >> 3; }

static inline uint32_t sage_value(const uint8_t* in, int length) {
    uint32_t word;
    __builtin_memcpy(&word, in, 4);
    return word & (uint32_t)(((uint64_t)1 << 8 * length) - 1);
}

#if defined(SAGE_SIMD) && defined(__x86_64__)
typedef __m256i sage_eight;

SAGE_SIMD static inline sage_eight sage_halves(const uint8_t* low, const uint8_t* high) {
    __m256i x = _mm256_castsi128_si256(_mm_loadu_si128((const __m128i*)low));
    return _mm256_inserti128_si256(x, _mm_loadu_si128((const __m128i*)high), 1);
}

SAGE_SIMD static inline sage_eight sage_all(uint32_t x) { return _mm256_set1_epi32(x); }

SAGE_SIMD static inline sage_eight sage_shuffle(sage_eight x, sage_eight by) { return _mm256_shuffle_epi8(x, by); }

SAGE_SIMD static inline sage_eight sage_field(sage_eight x, sage_eight shifts, sage_eight mask) {
    return _mm256_and_si256(_mm256_srlv_epi32(x, shifts), mask);
}

/* Stores `last` plus the running totals of x, plus `steps`. Returns the last of those in every lane. */
SAGE_SIMD static inline sage_eight sage_add_up(sage_eight x, sage_eight steps, sage_eight last, uint32_t* out) {
    x = _mm256_add_epi32(x, _mm256_slli_si256(x, 4));
    x = _mm256_add_epi32(x, _mm256_slli_si256(x, 8));
    __m256i ends = _mm256_shuffle_epi32(x, 255), carry = _mm256_permute2x128_si256(ends, ends, 0x08);
    x = _mm256_add_epi32(_mm256_add_epi32(x, _mm256_add_epi32(last, steps)), carry);
    _mm256_storeu_si256((__m256i*)out, x);
    return _mm256_permutevar8x32_epi32(x, _mm256_set1_epi32(7));
}
#elif defined(SAGE_SIMD)
typedef uint32x4x2_t sage_eight;

static inline sage_eight sage_halves(const uint8_t* low, const uint8_t* high) {
    return (sage_eight){{vreinterpretq_u32_u8(vld1q_u8(low)), vreinterpretq_u32_u8(vld1q_u8(high))}};
}

static inline sage_eight sage_all(uint32_t x) { return (sage_eight){{vdupq_n_u32(x), vdupq_n_u32(x)}}; }

static inline sage_eight sage_shuffle(sage_eight x, sage_eight by) {
    for (int h = 0; h < 2; h++)
        x.val[h] = vreinterpretq_u32_u8(vqtbl1q_u8(vreinterpretq_u8_u32(x.val[h]), vreinterpretq_u8_u32(by.val[h])));
    return x;
}

static inline sage_eight sage_field(sage_eight x, sage_eight shifts, sage_eight mask) {
    for (int h = 0; h < 2; h++)
        x.val[h] = vandq_u32(vshlq_u32(x.val[h], vnegq_s32(vreinterpretq_s32_u32(shifts.val[h]))), mask.val[h]);
    return x;
}

static inline sage_eight sage_add_up(sage_eight x, sage_eight steps, sage_eight last, uint32_t* out) {
    uint32x4_t zero = vdupq_n_u32(0), before = last.val[0], targets;
    for (int h = 0; h < 2; h++) {
        uint32x4_t y = vaddq_u32(x.val[h], vextq_u32(zero, x.val[h], 3));
        y = vaddq_u32(vaddq_u32(y, vextq_u32(zero, y, 2)), before);
        vst1q_u32(out + 4 * h, targets = vaddq_u32(y, steps.val[h]));
        before = vdupq_laneq_u32(y, 3);
    }
    return sage_all(vgetq_lane_u32(targets, 3));
}
#endif

#ifdef SAGE_SIMD
/* The running totals of eight ones, which turn values into gaps. */
SAGE_SIMD static inline sage_eight sage_ones(void) {
    static const uint32_t totals[8] = {1, 2, 3, 4, 5, 6, 7, 8};
    return sage_halves((const uint8_t*)totals, (const uint8_t*)(totals + 4));
}

SAGE_SIMD static void sage_unpack_simd(const uint8_t* in, int64_t gaps, int width, uint32_t least, uint32_t target,
                                       uint32_t* out) {
    const uint8_t *places = sage_lanes[width].bytes, *bits = (const uint8_t*)sage_lanes[width].shifts;
    sage_eight bytes = sage_halves(places, places + 16), shifts = sage_halves(bits, bits + 16);
    sage_eight mask = sage_all((1u << width) - 1), last = sage_all(target);
    sage_eight steps = least ? sage_ones() : sage_all(0);
    for (int64_t i = 0; i < gaps; i += 8, in += width) {
        sage_eight x = sage_field(sage_shuffle(sage_halves(in, in + width / 2), bytes), shifts, mask);
        last = sage_add_up(x, steps, last, out + i);
    }
}

/* One step: the values of two control bytes. If only one is left, the lanes of the other hold nothing of use. */
SAGE_SIMD static inline sage_eight sage_spread_eight(const uint8_t* controls, const uint8_t* in) {
    sage_eight shuffle = sage_halves(sage_spread.shuffle[controls[0]], sage_spread.shuffle[controls[1]]);
    return sage_shuffle(sage_halves(in, in + sage_spread.taken[controls[0]]), shuffle);
}

SAGE_SIMD static const uint8_t* sage_spread_simd(const uint8_t* controls, const uint8_t* in, int64_t gaps,
                                                 uint32_t target, uint32_t* out) {
    sage_eight last = sage_all(target);
    for (;; gaps -= 8, controls += 2, out += 8) {
        int first = sage_spread.taken[controls[0]], second = sage_spread.taken[controls[1]];
        last = sage_add_up(sage_spread_eight(controls, in), sage_ones(), last, out);
        if (gaps <= 8) return in + first + (second & -(gaps > 4));
        in += first + second;
    }
}
#endif

/* The targets that follow `target` by bit-packed gaps, each stored as its excess over `least`, 0 or 1. */
static inline void sage_unpack(const uint8_t* in, int64_t gaps, int width, uint32_t least, uint32_t target,
                               uint32_t* out) {
#ifdef SAGE_SIMD
    if (__builtin_expect(sage_simd && width <= SAGE_WIDEST_SIMD, 1))
        return sage_unpack_simd(in, gaps, width, least, target, out);
#endif
    for (int64_t i = 0, bit = 0; i < gaps; i++, bit += width) {
        uint64_t word;
        __builtin_memcpy(&word, in + bit / 8, 8);
        out[i] = target += least + (uint32_t)(word >> bit % 8 & (((uint64_t)1 << width) - 1));
    }
}

/* The same for one or more byte-coded gaps. Returns the end of their bytes. */
static inline const uint8_t* sage_spread_gaps(const uint8_t* controls, const uint8_t* in, int64_t gaps,
                                              uint32_t target, uint32_t* out) {
#ifdef SAGE_SIMD
    if (__builtin_expect(sage_simd, 1)) return sage_spread_simd(controls, in, gaps, target, out);
#endif
    for (int64_t i = 0; i < gaps; i++) {
        int length = controls[i / 4] >> i % 4 * 2 & 3;
        out[i] = target += 1 + sage_value(in, length);
        in += length;
    }
    return in;
}

/* The first target of a bare row of `size` arcs, or of a tagged block; with no branch on which. */
static inline uint32_t sage_first_target(const uint8_t* in, int64_t size, int tagged, uint32_t row) {
    int length = (in[0] & 3) + tagged;
    return sage_origin(row, length) + 1 + sage_value(in + sage_control_bytes(((size - 1) & (tagged - 1)) + 1), length);
}

/* A whole bare row, which is not empty. */
static inline void sage_decode_bare(const uint8_t* in, int64_t size, uint32_t row, uint32_t* out) {
    sage_spread_gaps(in, in + sage_control_bytes(size), size, sage_origin(row, in[0] & 3), out);
}

/* The same within a SAGE_DECODER, where the row may be empty. Most take one step, so that comes before the loop. */
#ifdef SAGE_SIMD
SAGE_SIMD static inline void sage_decode_bare_simd(const uint8_t* controls, int64_t size, uint32_t row, uint32_t* out) {
    const uint8_t* in = controls + sage_control_bytes(size);
    sage_eight last = sage_all(sage_origin(row, controls[0] & 3));
    last = sage_add_up(sage_spread_eight(controls, in), sage_ones(), last, out);
    for (; size > 8; size -= 8) {
        in += sage_spread.taken[controls[0]] + sage_spread.taken[controls[1]];
        last = sage_add_up(sage_spread_eight(controls += 2, in), sage_ones(), last, out += 8);
    }
}
#else
#define sage_decode_bare_simd sage_decode_bare
#endif

/* The first `count` targets of a tagged block of `size`. Returns the block's end, if that is all of them. */
static inline const uint8_t* sage_decode_tagged(const uint8_t* in, int64_t size, int64_t count, uint32_t row,
                                                uint32_t* out) {
    int width = in[0] >> 2;
    uint32_t first = out[0] = sage_first_target(in, size, 1, row);
    in += 2 + (in[0] & 3);
    if (width == SAGE_BYTE_CODED) return sage_spread_gaps(in, in + sage_control_bytes(size - 1), count - 1, first, out + 1);
    sage_unpack(in, count - 1, width, 1, first, out + 1);
    return in + sage_packed_bytes(size - 1, width);
}

/* A block of layout 1, or its first `count` targets. Returns the end of what was decoded. */
static inline const uint8_t* sage_decode_v1(const uint8_t* in, int64_t count, uint32_t* out) {
    uint32_t first = out[0] = sage_value(in, 4);
    if (count == 1) return in + 4;
    int width = in[4];
    sage_unpack(in + 5, count - 1, width, 0, first, out + 1);
    return in + 5 + sage_packed_bytes(count - 1, width);
}
