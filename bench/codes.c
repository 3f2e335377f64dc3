/* Which code should the compressed layout use? Sizes and decoding times of four, on one graph.
 *
 *     cc -O3 -march=native -I. bench/codes.c -o codes && ./codes build/bench/kron21.sg
 *
 * Each codes the gaps in blocks of 64, behind the block's first target. Sage chooses between two for each block.
 */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "sage/engine/layouts/encoder.h"

enum { BLOCK = 64 };
typedef uint8_t* Encoder(const uint32_t* in, int count, uint8_t* out);
typedef const uint8_t* Decoder(const uint8_t* in, int count, uint32_t* out);

static uint32_t row;

static uint8_t* put_varints(const uint32_t* in, int count, uint8_t* out) {
    out = mempcpy(out, in, 4);
    for (int i = 1; i < count; i++) {
        uint32_t gap = in[i] - in[i - 1];
        for (; gap >= 128; gap >>= 7) *out++ = gap | 128;
        *out++ = gap;
    }
    return out;
}

static const uint8_t* get_varints(const uint8_t* in, int count, uint32_t* out) {
    memcpy(out, in, 4);
    in += 4;
    for (int i = 1; i < count; i++) {
        uint32_t gap = 0, shift = 0;
        do gap |= (uint32_t)(*in & 127) << shift, shift += 7;
        while (*in++ & 128);
        out[i] = out[i - 1] + gap;
    }
    return in;
}

static uint8_t* put_bytes(const uint32_t* in, int count, uint8_t* out) {
    sage_gaps gaps = sage_measure_gaps(in, count);
    out = mempcpy(out, in, 4);
    if (count > 1) sage_put_bytes(in + 1, count - 1, in[0], sage_gap_length(in[1] - in[0] - 1), out);
    return out + sage_control_bytes(count - 1) + gaps.bytes;
}

static const uint8_t* get_bytes(const uint8_t* in, int count, uint32_t* out) {
    memcpy(out, in, 4);
    in += 4;
    return count > 1 ? sage_spread_gaps(in, in + sage_control_bytes(count - 1), count - 1, out[0], out + 1) : in;
}

static uint8_t* put_packed(const uint32_t* in, int count, uint8_t* out) {
    int width = sage_measure_gaps(in, count).width;
    memcpy(out, in, 4);
    out[4] = width;
    sage_put_bits(in, count, width, out + 5);
    return out + 5 + sage_packed_bytes(count - 1, width);
}

static const uint8_t* get_packed(const uint8_t* in, int count, uint32_t* out) {
    memcpy(out, in, 4);
    sage_unpack(in + 5, count - 1, in[4], 1, out[0], out + 1);
    return in + 5 + sage_packed_bytes(count - 1, in[4]);
}

static uint8_t* put_tagged(const uint32_t* in, int count, uint8_t* out) {
    return out + sage_encode_tagged(in, count, row, out);
}

static const uint8_t* get_tagged(const uint8_t* in, int count, uint32_t* out) {
    return sage_decode_tagged(in, count, count, row, out);
}

static int64_t n, m, *offsets;
static uint32_t* targets;

static inline void try(const char* name, Encoder* put, Decoder* get) {
    uint8_t *code = malloc(6 * m + 64), *end = code;
    for (row = 0; row < n; row++)
        for (int64_t i = offsets[row]; i < offsets[row + 1]; i += BLOCK)
            end = put(targets + i, offsets[row + 1] - i < BLOCK ? offsets[row + 1] - i : BLOCK, end);
    uint32_t out[BLOCK + 8], check = 0;
    const uint8_t* at = code;
    clock_t start = clock();
    for (row = 0; row < n; row++)
        for (int64_t i = offsets[row]; i < offsets[row + 1]; i += BLOCK) {
            int count = offsets[row + 1] - i < BLOCK ? offsets[row + 1] - i : BLOCK;
            at = get(at, count, out);
            check |= out[count - 1] ^ targets[i + count - 1];
        }
    if (check) exit(puts("wrong"));
    printf("%-14s %5.2f bits an arc, %5.2f ns\n", name, 8.0 * (end - code) / m, 1e3 * (clock() - start) / m);
    free(code);
}

int main(int count, char** arguments) {
    FILE* file = count == 2 ? fopen(arguments[1], "rb") : NULL;
    if (!file || fgetc(file) || !fread(&m, 8, 1, file) || !fread(&n, 8, 1, file)) return puts("give a .sg file");
    offsets = malloc(8 * n + 8), targets = malloc(4 * m);
    if (!fread(offsets, 8 * n + 8, 1, file) || !fread(targets, 4 * m, 1, file)) return puts("it is truncated");
    if (n > 1 << 8 * SAGE_LONGEST_CODE) return puts("its gaps may be too wide for the byte code alone");
    sage_start_codec(1);
    try("LEB128", put_varints, get_varints);
    try("Byte-coded", put_bytes, get_bytes);
    try("Bit-packed", put_packed, get_packed);
    try("The smaller", put_tagged, get_tagged);
}
