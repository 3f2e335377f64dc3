/* Encodes and decodes blocks of every form, width and length, by SIMD if the argument is 1. */
#include <stdio.h>
#include <stdlib.h>

#include "layouts/encoder.h"

enum { MOST = 128 };

/* Whether a block comes back. One gap in `every` has the width, and the rest make runs. */
static int survives(int width, int size, int every) {
    static uint32_t in[MOST], out[MOST + SAGE_OVERWRITE];
    static uint8_t code[1024];
    uint32_t row = sage_mix(size), mask = (1ull << width) - 1;
    for (int i = 0; i < size; i++) in[i] = (i ? in[i - 1] : row) + 1 + (i % every ? 0 : sage_mix(i + size) & mask);
    int64_t bytes = sage_encode_tagged(in, size, row, code);
    if (sage_decode_tagged(code, size, size, row, out) != code + bytes || memcmp(in, out, 4 * size)) return 0;
    if (sage_encode_bare(in, size, row, code) < 0) return 1;
    memset(out, 0, sizeof(out));
    (sage_simd ? sage_decode_bare_simd : sage_decode_bare)(code, size, row, out);
    if (sage_simd && !memcmp(in, out, 4 * size)) {
        memset(out, 0, sizeof(out));
        sage_decode_bare_inline(&sage_spread, code, size, row, out);
    }
    return !memcmp(in, out, 4 * size) && sage_first_target(code, size, 0, row) == in[0];
}

int main(int count, char** arguments) {
    int simd = sage_start_codec(atoi(arguments[1])), wrong = 0;
    for (int width = 0; width <= 32; width++)
        for (int size = 1; size <= MOST; size++) wrong += !survives(width, size, 1) + !survives(width, size, 5);
    printf("%d %d\n", simd, wrong);
}
