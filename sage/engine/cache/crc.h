/* CRC-32C of blocks of 1 KiB. Only sums.pyx includes it.
 *
 * One CRC instruction must wait for the last, so four blocks are taken side by side. A processor that lacks the
 * instruction uses tables, eight bytes at a step.
 */
#pragma once
#include <string.h>

#include "sums.h"

#if defined(__x86_64__)
#include <nmmintrin.h>
#define SAGE_CRC_TARGET __attribute__((target("sse4.2")))
#define sage_crc_step _mm_crc32_u64
#define sage_has_crc() __builtin_cpu_supports("sse4.2")
#elif defined(__aarch64__)
#include <sys/auxv.h>
#define SAGE_CRC_TARGET
#define sage_crc_step(crc, word) ({ uint32_t c = crc; __asm__(".arch_extension crc\ncrc32cx %w0, %w0, %x1" : "+r"(c) : "r"(word)); c; })
#define sage_has_crc() (getauxval(AT_HWCAP) >> 7 & 1)
#else
#define SAGE_CRC_TARGET
#define sage_crc_step sage_crc_by_tables
#define sage_has_crc() 0
#endif

static uint32_t sage_crc_tables[8][256];
static int sage_crc_is_native;

/* Returns whether the instruction is in use. */
static int sage_start_crc(int wanted) {
    for (int i = 0; i < 8 * 256; i++) {
        uint32_t crc = i % 256;
        for (int bit = 0; bit < 8 * (1 + i / 256); bit++) crc = crc >> 1 ^ (crc & 1 ? 0x82F63B78u : 0);
        sage_crc_tables[i / 256][i % 256] = crc;
    }
    return sage_crc_is_native = wanted && sage_has_crc();
}

static inline uint64_t sage_crc_by_tables(uint64_t crc, uint64_t word) {
    uint64_t next = 0;
    for (int i = 0; i < 8; i++) next ^= sage_crc_tables[7 - i][(uint8_t)((crc ^ word) >> 8 * i)];
    return next;
}

/* Past the last of `count` blocks, the lanes repeat it. */
#define SAGE_SUM_BLOCKS(step)                                                                    \
    for (int64_t first = 0; first < count; first += 4) {                                         \
        uint64_t crc[4] = {UINT32_MAX, UINT32_MAX, UINT32_MAX, UINT32_MAX}, word;                \
        const uint8_t* lanes[4];                                                                 \
        for (int k = 0; k < 4; k++) lanes[k] = bytes + ((first + k < count ? first + k : count - 1) << SAGE_SUM_BITS); \
        for (int at = 0; at < 1 << SAGE_SUM_BITS; at += 8) {                                     \
            if (at % 16 == 0) __builtin_prefetch(lanes[0] + (4 << SAGE_SUM_BITS) + 4 * at);      \
            for (int k = 0; k < 4; k++) memcpy(&word, lanes[k] + at, 8), crc[k] = step(crc[k], word); \
        }                                                                                        \
        for (int k = 0; k < 4 && first + k < count; k++) sums[first + k] = ~crc[k];              \
    }

SAGE_CRC_TARGET static void sage_sum_natively(const uint8_t* bytes, int64_t count, uint32_t* sums) {
    SAGE_SUM_BLOCKS(sage_crc_step)
}

static void sage_sum_blocks(const uint8_t* bytes, int64_t count, uint32_t* sums) {
    if (sage_crc_is_native) return sage_sum_natively(bytes, count, sums);
    SAGE_SUM_BLOCKS(sage_crc_by_tables)
}
