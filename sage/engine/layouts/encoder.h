/* Encoding a row of the compressed layout, in the forms that codec.h decodes.
 *
 * Each function returns the size of its code, which is at most five bytes an arc. It may write eight bytes more.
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

static inline int sage_gap_length(uint32_t excess) { return (excess > 0) + (excess > 0xFF) + (excess > 0xFFFF); }

/* What it would take to code the gaps after a block's first target. */
typedef struct { int width; int64_t bytes; } sage_gaps;

static inline sage_gaps sage_measure_gaps(const uint32_t* in, int64_t size) {
    uint32_t any = 0, bytes = 0;
    for (int64_t i = 1; i < size; i++) {
        uint32_t excess = in[i] - in[i - 1] - 1;
        any |= excess;
        bytes += sage_gap_length(excess);
    }
    return (sage_gaps){sage_bit_length(any), bytes};
}

/* The first of the gaps is from `last`, and takes `length` bytes. */
static inline void sage_put_bytes(const uint32_t* in, int64_t gaps, uint32_t last, int length, uint8_t* controls) {
    uint8_t* out = controls + sage_control_bytes(gaps);
    uint32_t control = length, excess = in[0] - last - 1;
    memcpy(out, &excess, 4);
    out += length;
    controls[0] = control;
    for (uint64_t i = 1; i < (uint64_t)gaps; i++) {
        excess = in[i] - in[i - 1] - 1;
        length = (70 - __builtin_clzll(2 * (uint64_t)excess + 1)) >> 3;
        control = (i % 4 ? control : 0) | length << i % 4 * 2;
        controls[i / 4] = control;
        memcpy(out, &excess, 4);
        out += length;
    }
}

static inline void sage_put_bits(const uint32_t* in, int64_t size, int width, uint8_t* out) {
    uint64_t bits = 0;
    int held = 0;
    for (int64_t i = 1; i < size; i++) {
        bits |= (uint64_t)(in[i] - in[i - 1] - 1) << held;
        memcpy(out, &bits, 8);
        held += width;
        out += held >> 3;
        bits >>= held & ~7;
        held &= 7;
    }
    memcpy(out, &bits, 8);
}

static inline int sage_is_by_bytes(int64_t size, sage_gaps gaps) {
    int64_t coded = sage_control_bytes(size - 1) + gaps.bytes;
    return coded < sage_packed_bytes(size - 1, gaps.width) && gaps.width <= 8 * SAGE_LONGEST_CODE;
}

static inline int64_t sage_tagged_bytes(int64_t size, sage_gaps gaps, int length) {
    if (sage_is_by_bytes(size, gaps)) return 1 + length + sage_control_bytes(size - 1) + gaps.bytes;
    return 1 + length + sage_packed_bytes(size - 1, gaps.width);
}

static inline int64_t sage_encode_block(const uint32_t* in, int64_t size, sage_gaps gaps, uint32_t row, uint8_t* out) {
    int length = sage_first_length(in[0], row, 1), by_bytes = sage_is_by_bytes(size, gaps);
    uint32_t first = in[0] - sage_origin(row, length) - 1;
    out[0] = (by_bytes ? SAGE_BYTE_CODED : gaps.width) << 2 | (length - 1);
    memcpy(out + 1, &first, 4);
    if (by_bytes) sage_put_bytes(in + 1, size - 1, in[0], sage_gap_length(in[1] - in[0] - 1), out + 1 + length);
    else sage_put_bits(in, size, gaps.width, out + 1 + length);
    return sage_tagged_bytes(size, gaps, length);
}

/* Returns twice the size, plus 1 if the row is tagged. A tagged row has blocks of `step` arcs, after their table. */
static inline int64_t sage_encode_row(const uint32_t* in, int64_t size, uint32_t row, int64_t step, uint8_t* out) {
    if (size == 0) return 0;
    if (size <= SAGE_MOST_BARE) {
        sage_gaps gaps = sage_measure_gaps(in, size);
        int length = sage_first_length(in[0], row, 0);
        int64_t bytes = sage_control_bytes(size) + length + gaps.bytes;
        if (length > SAGE_LONGEST_CODE || gaps.width > 8 * SAGE_LONGEST_CODE ||
            (size > SAGE_ALWAYS_BARE && bytes > sage_tagged_bytes(size, gaps, sage_first_length(in[0], row, 1))))
            return 2 * sage_encode_block(in, size, gaps, row, out) + 1;
        sage_put_bytes(in, size, sage_origin(row, length), length, out);
        return 2 * bytes;
    }
    uint32_t place = 4 * ((size - 1) / step);
    for (int64_t at = 0, block = 0; at < size; at += step, block++) {
        int64_t count = size - at < step ? size - at : step;
        if (block) memcpy(out + 4 * (block - 1), &place, 4);
        place += sage_encode_block(in + at, count, sage_measure_gaps(in + at, count), row, out + place);
    }
    return 2 * (int64_t)place + 1;
}
