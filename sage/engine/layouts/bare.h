/* Decoding a bare row within a kernel's own loop. Most rows are so short that a call would cost more than they do.
 *
 * A kernel is compiled for any processor, and so cannot inline the decoders of codec.h. This one takes four values
 * a step. On x86-64 it needs a single instruction that not every processor has, which is given as assembly.
 */
#pragma once
#include "../native.h"

/* For each control byte: the shuffle that spreads its four values over four lanes, and the bytes that they take. */
typedef struct { uint8_t shuffle[256][16], taken[256]; } __attribute__((aligned(64))) sage_spreads;

static inline int64_t sage_control_bytes(int64_t values) { return (values + 3) >> 2; }

/* A first target may lie on either side of its row, so it is counted from a point that is below the row
 * by half of what `length` bytes can hold. */
static inline uint32_t sage_origin(uint32_t row, int length) {
    static const uint32_t half[] = {0, 1u << 7, 1u << 15, 1u << 23, 1u << 31};
    return row - half[length];
}

#if !SAGE_COUNTED && (defined(__x86_64__) || defined(__aarch64__))
#define SAGE_INLINES_BARE 1

typedef uint32_t sage_four __attribute__((vector_size(16)));

#ifdef __x86_64__
#include <emmintrin.h>
#define sage_move_up(x, lanes) (sage_four)_mm_slli_si128((__m128i)(x), 4 * (lanes))
#else
#include <arm_neon.h>
#define sage_move_up(x, lanes) (sage_four)vextq_u32(vdupq_n_u32(0), (uint32x4_t)(x), 4 - (lanes))
#endif

static inline sage_four sage_spread_four(const uint8_t* in, const uint8_t* shuffle) {
    sage_four x;
    __builtin_memcpy(&x, in, sizeof(x));
#ifdef __x86_64__
    /* It is volatile so that it is never moved ahead of the test that the processor has it. */
    __asm__ volatile("vpshufb %2, %1, %0" : "=x"(x) : "x"(x), "m"(*(const sage_four*)shuffle));
    return x;
#else
    return (sage_four)vqtbl1q_u8((uint8x16_t)x, vld1q_u8(shuffle));
#endif
}

/* A whole bare row, which is not empty. It may be called only while SIMD is in use. */
__attribute__((always_inline)) static inline void sage_decode_bare_inline(
    const sage_spreads* spreads, const uint8_t* controls, int64_t size, uint32_t row, uint32_t* out) {
    const uint8_t *end = controls + sage_control_bytes(size), *in = end;
    uint64_t control = *controls;
    sage_four last = (sage_four){0} + sage_origin(row, control & 3);
    for (;; control = *controls, out += 4) {
        sage_four x = sage_spread_four(in, spreads->shuffle[control]);
        x += sage_move_up(x, 1);
        x += sage_move_up(x, 2);
        x += last + (sage_four){1, 2, 3, 4};
        __builtin_memcpy(out, &x, sizeof(x));
        if (++controls == end) return;
        in += spreads->taken[control];
        last = (sage_four){0} + x[3];
    }
}
#else
#define SAGE_INLINES_BARE 0
#define sage_decode_bare_inline(...) __builtin_unreachable()
#endif
