/* Parsing lines of two ids with vectors, where the processor has SSSE3. */
#pragma once
#include <stdint.h>

#ifdef __x86_64__
#include <immintrin.h>

/* A number of 1 to 16 digits, as four groups of four. */
__attribute__((target("ssse3"))) static inline __m128i sage_digit_groups(const uint8_t* text, int digits) {
    static const int8_t shifts[32] = {-1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1, -1,
                                      0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15};
    __m128i x = _mm_sub_epi8(_mm_loadu_si128((const __m128i*)text), _mm_set1_epi8('0'));
    x = _mm_shuffle_epi8(x, _mm_loadu_si128((const __m128i*)(shifts + digits)));
    return _mm_madd_epi16(_mm_maddubs_epi16(x, _mm_set1_epi16(0x010A)), _mm_set1_epi32(0x00010064));
}

static inline uint32_t sage_digit_mask(const uint8_t* text) {
    __m128i x = _mm_add_epi8(_mm_loadu_si128((const __m128i*)text), _mm_set1_epi8(0x80 - '0'));
    return _mm_movemask_epi8(_mm_cmplt_epi8(x, _mm_set1_epi8(-128 + 10)));
}

__attribute__((target("ssse3"))) static int64_t sage_read_pairs_ssse3(const uint8_t** text, const uint8_t* end,
                                                                      uint64_t* tails, uint64_t* heads) {
    const uint8_t* p = *text;
    int64_t count = 0;
    for (; end - p > 33; count++) {
        uint64_t others = ~(uint64_t)(sage_digit_mask(p) | sage_digit_mask(p + 16) << 16);
        unsigned first = __builtin_ctzll(others), stop = __builtin_ctzll(others & (others - 1));
        unsigned second = stop - first - 1;
        if (((first - 1) | (second - 1)) > 15 || p[stop] != '\n' || (p[first] != ' ' && p[first] != '\t')) break;
        if ((p[0] == '0' && first > 1) || (p[first + 1] == '0' && second > 1)) break;
        __m128i x = _mm_packs_epi32(sage_digit_groups(p, first), sage_digit_groups(p + first + 1, second));
        x = _mm_madd_epi16(x, _mm_set1_epi32(0x00012710));
        x = _mm_add_epi64(_mm_mul_epu32(x, _mm_set1_epi32(100000000)), _mm_srli_epi64(x, 32));
        _mm_storel_epi64((__m128i*)(tails + count), x);
        _mm_storel_epi64((__m128i*)(heads + count), _mm_unpackhi_epi64(x, x));
        p += stop + 1;
    }
    *text = p;
    return count;
}

/* Reads lines while they have two ids with no sign and no leading zero, one blank and LF, but not the last few. */
#define sage_read_pairs(text, end, tails, heads) \
    (__builtin_cpu_supports("ssse3") ? sage_read_pairs_ssse3(text, end, tails, heads) : 0)
#else
#define sage_read_pairs(text, end, tails, heads) 0
#endif
