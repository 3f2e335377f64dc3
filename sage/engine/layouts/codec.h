/* One block of a compressed row: its first target (4 bytes), and then, if it has more, the width in
 * bits of its widest gap (1 byte) and the gaps at that width. See docs/format.md.
 *
 * Decoding reads up to SAGE_OVERREAD bytes past a block, and writes up to 7 targets past its count.
 */
#pragma once
#include <string.h>

#include "../native.h"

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

enum { SAGE_OVERREAD = 32, SAGE_WIDEST_SIMD = 25 };

/* Eight gaps fill `width` bytes. For each width: the four bytes that hold each gap, counted from the
 * start of its half of the eight, and its shift within them. */
static struct { uint8_t bytes[32]; int32_t shifts[8]; } sage_lanes[SAGE_WIDEST_SIMD + 1] __attribute__((aligned(64)));
static int sage_simd_width = -1;

/* Returns whether SIMD is in use. */
static inline int sage_start_codec(int simd) {
    for (int width = 0; width <= SAGE_WIDEST_SIMD; width++)
        for (int i = 0; i < 32; i++) {
            int bit = i / 4 * width - i / 16 * (width / 2 * 8);
            sage_lanes[width].bytes[i] = bit / 8 + i % 4;
            sage_lanes[width].shifts[i / 4] = bit % 8;
        }
    sage_simd_width = simd && SAGE_HAS_SIMD() ? SAGE_WIDEST_SIMD : -1;
    return sage_simd_width >= 0;
}

static inline int64_t sage_block_bytes(int64_t count, int width) {
    return count > 1 ? 5 + ((count - 1) * width + 7) / 8 : 4;
}

/* Returns the block's size. A NULL `out` only measures it. */
static inline int64_t sage_encode_block(const uint32_t* in, int64_t count, uint8_t* out) {
    uint32_t any = 0;
    for (int64_t i = 1; i < count; i++) any |= in[i] - in[i - 1];
    int width = sage_bit_length(any), held = 0;
    if (out) {
        uint64_t bits = 0;
        memcpy(out, in, 4);
        out += 4;
        if (count > 1) *out++ = width;
        for (int64_t i = 1; i < count; i++) {
            bits |= (uint64_t)(in[i] - in[i - 1]) << held;
            for (held += width; held >= 8; held -= 8, bits >>= 8) *out++ = (uint8_t)bits;
        }
        if (held) *out = (uint8_t)bits;
    }
    return sage_block_bytes(count, width);
}

#ifdef SAGE_SIMD
SAGE_SIMD static void sage_unpack_simd(const uint8_t* in, int64_t gaps, int width, uint32_t first, uint32_t* out) {
#ifdef __x86_64__
    __m256i bytes = _mm256_load_si256((const __m256i*)sage_lanes[width].bytes);
    __m256i shifts = _mm256_load_si256((const __m256i*)sage_lanes[width].shifts);
    __m256i mask = _mm256_set1_epi32((1 << width) - 1), last = _mm256_set1_epi32(first);
    for (int64_t i = 0; i < gaps; i += 8, in += width) {
        __m256i x = _mm256_inserti128_si256(_mm256_castsi128_si256(_mm_loadu_si128((const __m128i*)in)),
                                            _mm_loadu_si128((const __m128i*)(in + width / 2)), 1);
        x = _mm256_and_si256(_mm256_srlv_epi32(_mm256_shuffle_epi8(x, bytes), shifts), mask);
        x = _mm256_add_epi32(x, _mm256_slli_si256(x, 4));
        x = _mm256_add_epi32(x, _mm256_slli_si256(x, 8));
        __m256i ends = _mm256_shuffle_epi32(x, 255), swapped = _mm256_permute2x128_si256(ends, ends, 1);
        x = _mm256_add_epi32(x, _mm256_blend_epi32(_mm256_setzero_si256(), swapped, 0xF0));
        _mm256_storeu_si256((__m256i*)(out + i), _mm256_add_epi32(x, last));
        last = _mm256_add_epi32(last, _mm256_add_epi32(ends, swapped));
    }
#else
    uint32x4_t zero = vdupq_n_u32(0), mask = vdupq_n_u32((1u << width) - 1), last = vdupq_n_u32(first);
    for (int64_t i = 0; i < gaps; i += 8, in += width)
        for (int half = 0; half < 2; half++) {
            uint8x16_t bytes = vqtbl1q_u8(vld1q_u8(in + half * (width / 2)), vld1q_u8(sage_lanes[width].bytes + 16 * half));
            int32x4_t shifts = vnegq_s32(vld1q_s32(sage_lanes[width].shifts + 4 * half));
            uint32x4_t x = vandq_u32(vshlq_u32(vreinterpretq_u32_u8(bytes), shifts), mask);
            x = vaddq_u32(x, vextq_u32(zero, x, 3));
            x = vaddq_u32(vaddq_u32(x, vextq_u32(zero, x, 2)), last);
            vst1q_u32(out + i + 4 * half, x);
            last = vdupq_laneq_u32(x, 3);
        }
#endif
}
#endif

/* Returns the end of the block. */
static inline const uint8_t* sage_decode_block(const uint8_t* in, int64_t count, uint32_t* out) {
    uint32_t target;
    __builtin_memcpy(&target, in, 4);
    out[0] = target;
    if (count == 1) return in + 4;
    int width = in[4];
#ifdef SAGE_SIMD
    if (width <= sage_simd_width) {
        sage_unpack_simd(in + 5, count - 1, width, target, out + 1);
        return in + sage_block_bytes(count, width);
    }
#endif
    for (int64_t i = 1, bit = 0; i < count; i++, bit += width) {
        uint64_t word;
        __builtin_memcpy(&word, in + 5 + bit / 8, 8);
        out[i] = target += (uint32_t)(word >> bit % 8 & (((uint64_t)1 << width) - 1));
    }
    return in + sage_block_bytes(count, width);
}
