/* The small memory in use: the arena's blocks, and each line of any other memory that a kernel has written.
 * For a user's kernel, a line that it has read counts too. */
#include <pthread.h>
#include <stdlib.h>

#include "meter.h"

/* Reference counts and small objects make Python write up to this many lines. Its writes count only beyond that. */
enum { PYTHON_LINES = 256 };

sage_leaf* sage_leaves[SAGE_LEAVES];

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int is_open;
static int64_t arena_bytes, other_lines, glue_lines, peak, arena_peak;
static int64_t *leaves_in_use, leaf_count;
static uint64_t** written;      /* the words of `counted` that have a line which is not the arena's */
static int64_t written_count;

static uint64_t* owned_beside(uint64_t* counted) { return counted + sizeof(sage_leaf) / 16; }

/* The word of `counted` for this line; or NULL if it has no leaf. With `makes`, a missing leaf is allocated. */
static uint64_t* word_of(uintptr_t line, int makes) {
    int64_t at = line >> (SAGE_LEAF_BITS - 6) & (SAGE_LEAVES - 1), *grown;
    if (!sage_leaves[at] && makes && (grown = sage_grown(leaves_in_use, leaf_count, sizeof at))) {
        (leaves_in_use = grown)[leaf_count++] = at;
        __atomic_store_n(sage_leaves + at, calloc(1, sizeof(sage_leaf)), __ATOMIC_RELEASE);
        sage_is_short_of_memory |= !sage_leaves[at];
    }
    return sage_leaves[at] ? sage_leaves[at]->counted + (line >> 6 & ((1 << (SAGE_LEAF_BITS - 12)) - 1)) : NULL;
}

/* The bits of the lines from `line` to `end` that lie in the word of the first. */
static uint64_t mask_from(uintptr_t line, uintptr_t end) {
    return (end - line < 64 ? (UINT64_C(1) << (end - line)) - 1 : UINT64_MAX) << (line & 63);
}

#define EACH_WORD(first, end, makes)                                      \
    for (uintptr_t line = (first); line < (end); line = (line | 63) + 1) \
        for (uint64_t *word = word_of(line, makes), mask = mask_from(line, end); word; word = NULL)

static void raise_peaks(void) {
    int64_t now = arena_bytes + SAGE_LINE * (other_lines + (glue_lines > PYTHON_LINES ? glue_lines : 0));
    if (now > peak) peak = now;
    if (arena_bytes > arena_peak) arena_peak = arena_bytes;
}

/* Some written lines have been given back. */
static void drop_lines(uint64_t* word, uint64_t mask) {
    uint64_t gone = *word & ~*owned_beside(word) & mask;
    *word ^= gone;
    other_lines -= __builtin_popcountll(gone);
    if (other_lines < 0) glue_lines += other_lines, other_lines = 0;
}

int sage_is_owned(uintptr_t address) {
    uint64_t* word = word_of(address / SAGE_LINE, 0);
    return word && *owned_beside(word) >> (address / SAGE_LINE & 63) & 1;
}

/* Returns the bytes that this adds to the footprint. */
int64_t sage_note_write(uintptr_t address, int64_t bytes, int by_glue) {
    int64_t lines = 0;
    uint64_t** grown;
    pthread_mutex_lock(&lock);
    EACH_WORD(address / SAGE_LINE, (address + bytes + SAGE_LINE - 1) / SAGE_LINE, 1) {
        int is_first = mask & ~*word && *word == *owned_beside(word);
        if (is_first && (grown = sage_grown(written, written_count, sizeof word))) (written = grown)[written_count++] = word;
        lines += __builtin_popcountll(mask & ~*word);
        *word |= mask;
    }
    *(by_glue ? &glue_lines : &other_lines) += lines;
    raise_peaks();
    pthread_mutex_unlock(&lock);
    return lines * SAGE_LINE;
}

void sage_note_free(uintptr_t address, int64_t bytes) {
    pthread_mutex_lock(&lock);
    EACH_WORD((address + SAGE_LINE - 1) / SAGE_LINE, (address + bytes) / SAGE_LINE, 0) drop_lines(word, mask);
    pthread_mutex_unlock(&lock);
}

/* The arena calls this. A result stays in the footprint until it is freed, which may be on any thread. */
void sage_meter_block(const void* data, int64_t bytes, int is_taken) {
    uintptr_t address = (uintptr_t)data;
    pthread_mutex_lock(&lock);
    if (is_open && bytes && (is_taken || sage_is_owned(address))) {
        EACH_WORD(address / SAGE_LINE, (address + bytes + SAGE_LINE - 1) / SAGE_LINE, 1) {
            drop_lines(word, mask);
            *word = is_taken ? *word | mask : *word & ~mask;
            *owned_beside(word) = is_taken ? *owned_beside(word) | mask : *owned_beside(word) & ~mask;
        }
        arena_bytes += is_taken ? bytes : -bytes;
        raise_peaks();
    }
    pthread_mutex_unlock(&lock);
}

int64_t sage_arena_bytes(void) { return arena_bytes; }

/* At the end of a kernel. Python frees its memory unseen, so the written lines are forgotten. */
void sage_take_peaks(sage_outcome* outcome) {
    pthread_mutex_lock(&lock);
    raise_peaks();
    outcome->peak = peak, outcome->arena_peak = arena_peak;
    for (int64_t i = 0; i < written_count; i++) *written[i] = *owned_beside(written[i]);
    written_count = other_lines = glue_lines = peak = arena_peak = 0;
    pthread_mutex_unlock(&lock);
}

void sage_open_footprint(void) { is_open = 1; }

void sage_close_footprint(void) {
    pthread_mutex_lock(&lock);
    for (int64_t i = 0; i < leaf_count; i++) {
        free(sage_leaves[leaves_in_use[i]]);
        sage_leaves[leaves_in_use[i]] = NULL;
    }
    is_open = arena_bytes = leaf_count = written_count = other_lines = glue_lines = peak = arena_peak = 0;
    pthread_mutex_unlock(&lock);
}
