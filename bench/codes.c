/* Which code should the compressed layout use? Sizes and decoding times of three, on one graph.
 *
 *     cc -O3 -march=native -I. bench/codes.c -o codes && ./codes build/bench/kron21.sg
 *
 * Each codes the gaps in blocks of 64 behind a 4-byte first target. It needs AVX2.
 */
#define _GNU_SOURCE
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "sage/engine/codec.h"

enum { BLOCK = 64 };
typedef uint8_t* Encoder(const uint32_t* in, int count, uint8_t* out);
typedef const uint8_t* Decoder(const uint8_t* in, int count, uint32_t* out);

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

static uint8_t spread[256][16], length[256];

static uint8_t* put_streams(const uint32_t* in, int count, uint8_t* out) {
    uint8_t *control = mempcpy(out, in, 4), *data = control + (count + 2) / 4;
    for (int i = 0; i < (count + 2) / 4 * 4; i++) {
        uint32_t gap = i + 1 < count ? in[i + 1] - in[i] : 0;
        int extra = (sage_bit_length(gap | 1) - 1) / 8;
        control[i / 4] = (i % 4 ? control[i / 4] : 0) | extra << i % 4 * 2;
        if (i + 1 < count) data = mempcpy(data, &gap, extra + 1);
    }
    return data;
}

static const uint8_t* get_streams(const uint8_t* in, int count, uint32_t* out) {
    memcpy(out, in, 4);
    const uint8_t* data = in + 4 + (count + 2) / 4;
    __m128i last = _mm_set1_epi32(out[0]);
    for (int i = 0; i + 1 < count; i += 4) {
        uint8_t control = in[4 + i / 4];
        __m128i x = _mm_shuffle_epi8(_mm_loadu_si128((void*)data), _mm_loadu_si128((void*)spread[control]));
        x = _mm_add_epi32(x, _mm_slli_si128(x, 4));
        x = _mm_add_epi32(_mm_add_epi32(x, _mm_slli_si128(x, 8)), last);
        _mm_storeu_si128((void*)(out + 1 + i), x);
        last = _mm_shuffle_epi32(x, 255);
        data += length[control];
    }
    return data - (1 - count & 3);
}

static uint8_t* put_packed(const uint32_t* in, int count, uint8_t* out) {
    return out + sage_encode_block(in, count, out);
}

static const uint8_t* get_packed(const uint8_t* in, int count, uint32_t* out) {
    return sage_decode_block(in, count, out);
}

static int64_t n, m, *offsets;
static uint32_t* targets;

static inline void try(const char* name, Encoder* put, Decoder* get) {
    uint8_t *code = malloc(6 * m + 64), *end = code;
    for (int64_t v = 0; v < n; v++)
        for (int64_t i = offsets[v]; i < offsets[v + 1]; i += BLOCK)
            end = put(targets + i, offsets[v + 1] - i < BLOCK ? offsets[v + 1] - i : BLOCK, end);
    uint32_t out[BLOCK + 8], check = 0;
    const uint8_t* at = code;
    clock_t start = clock();
    for (int64_t v = 0; v < n; v++)
        for (int64_t i = offsets[v]; i < offsets[v + 1]; i += BLOCK) {
            int count = offsets[v + 1] - i < BLOCK ? offsets[v + 1] - i : BLOCK;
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
    for (int control = 0; control < 256; control++)
        for (int i = 0; i < 16; i++)
            spread[control][i] = i % 4 <= (control >> i / 4 * 2 & 3) ? length[control]++ : 128;
    sage_start_codec(1);
    try("LEB128", put_varints, get_varints);
    try("Stream VByte", put_streams, get_streams);
    try("Bit-packed", put_packed, get_packed);
}
