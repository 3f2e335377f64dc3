/* Encodes and decodes blocks of every width and length, by SIMD if the argument is 1. */
#include <stdio.h>
#include <stdlib.h>

#include "codec.h"

int main(int count, char** arguments) {
    static uint32_t in[128], out[128 + 8];
    static uint8_t code[1024];
    int simd = sage_start_codec(atoi(arguments[1])), wrong = 0;
    for (int width = 0; width <= 32; width++)
        for (int size = 1; size <= 128; size++) {
            for (int i = 0; i < size; i++) in[i] = (i ? in[i - 1] : 0) + (sage_mix(i + size) & ((1ull << width) - 1));
            int64_t bytes = sage_encode_block(in, size, code);
            wrong += sage_decode_block(code, size, out) != code + bytes || memcmp(in, out, 4 * size);
        }
    printf("%d %d\n", simd, wrong);
}
