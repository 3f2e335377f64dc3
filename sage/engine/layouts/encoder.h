/* Encoding a row of the compressed layout, in the forms that codec.h decodes.
 *
 * Each function returns the size of its code. With a NULL `out` it only measures.
 */
#pragma once
#include "codec.h"

enum {
    SAGE_LONGEST_CODE = 3,  /* bytes in a byte-coded value */
    SAGE_ALWAYS_BARE = 8,   /* a row that decodes in one step is bare if it can be, so that its branch is predicted */
};

/* The fewest bytes, but at least `length`, that reach a first target from its row. */
static inline int sage_first_length(uint32_t target, uint32_t row, int length) {
    while (length < 4 && (target - sage_origin(row, length) - 1) >> 8 * length) length++;
    return length;
}

static inline int sage_gap_length(uint32_t excess) { return (sage_bit_length(excess) + 7) >> 3; }

/* What it would take to code the gaps after a block's first target. */
typedef struct { int width; int64_t bytes; } sage_gaps;

static inline sage_gaps sage_measure_gaps(const uint32_t* in, int64_t size) {
    uint32_t any = 0;
    int64_t bytes = 0;
    for (int64_t i = 1; i < size; i++) {
        uint32_t excess = in[i] - in[i - 1] - 1;
        any |= excess;
        bytes += (excess > 0) + (excess > 0xFF) + (excess > 0xFFFF);
    }
    return (sage_gaps){sage_bit_length(any), bytes};
}

/* The first of the gaps is from `last`, and takes `length` bytes. */
static inline void sage_put_bytes(const uint32_t* in, int64_t gaps, uint32_t last, int length, uint8_t* controls) {
    uint8_t* out = controls + sage_control_bytes(gaps);
    memset(controls, 0, out - controls);
    for (int64_t i = 0; i < gaps; last = in[i++]) {
        uint32_t excess = in[i] - last - 1;
        if (i) length = sage_gap_length(excess);
        controls[i / 4] |= length << i % 4 * 2;
        for (int byte = 0; byte < length; byte++) *out++ = excess >> 8 * byte;
    }
}

static inline void sage_put_bits(const uint32_t* in, int64_t size, int width, uint8_t* out) {
    uint64_t bits = 0;
    int held = 0;
    for (int64_t i = 1; i < size; i++) {
        bits |= (uint64_t)(in[i] - in[i - 1] - 1) << held;
        for (held += width; held >= 8; held -= 8, bits >>= 8) *out++ = (uint8_t)bits;
    }
    if (held) *out = (uint8_t)bits;
}

static inline int64_t sage_encode_tagged(const uint32_t* in, int64_t size, uint32_t row, uint8_t* out) {
    sage_gaps gaps = sage_measure_gaps(in, size);
    int length = sage_first_length(in[0], row, 1);
    int64_t packed = sage_packed_bytes(size - 1, gaps.width), coded = sage_control_bytes(size - 1) + gaps.bytes;
    int by_bytes = coded < packed && gaps.width <= 8 * SAGE_LONGEST_CODE;
    if (out) {
        uint32_t first = in[0] - sage_origin(row, length) - 1;
        out[0] = (by_bytes ? SAGE_BYTE_CODED : gaps.width) << 2 | (length - 1);
        memcpy(out + 1, &first, length);
        if (by_bytes) sage_put_bytes(in + 1, size - 1, in[0], sage_gap_length(in[1] - in[0] - 1), out + 1 + length);
        else sage_put_bits(in, size, gaps.width, out + 1 + length);
    }
    return 1 + length + (by_bytes ? coded : packed);
}

/* Returns -1, and writes nothing, for a row that cannot be bare or is better tagged. */
static inline int64_t sage_encode_bare(const uint32_t* in, int64_t size, uint32_t row, uint8_t* out) {
    if (size == 0 || size > SAGE_MOST_BARE) return size ? -1 : 0;
    sage_gaps gaps = sage_measure_gaps(in, size);
    int length = sage_first_length(in[0], row, 0);
    int64_t bytes = sage_control_bytes(size) + length + gaps.bytes;
    if (length > SAGE_LONGEST_CODE || gaps.width > 8 * SAGE_LONGEST_CODE) return -1;
    if (size > SAGE_ALWAYS_BARE && bytes > sage_encode_tagged(in, size, row, NULL)) return -1;
    if (out) sage_put_bytes(in, size, sage_origin(row, length), length, out);
    return bytes;
}
