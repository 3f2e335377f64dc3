/* Which tier an address is in. The ranges that were given come first, then loaded code, then the process's mappings. */
#define _GNU_SOURCE
#include <Python.h>
#include <link.h>
#include <pthread.h>

#include "meter.h"

enum {
    FREE_STATIC_BYTES = 1 << 16,    /* A module with more writable data than this keeps arrays there. */
    PAGE = 4096,
};

/* Sorted ranges that do not overlap. */
typedef struct {
    sage_range* items;
    int64_t count;
} list;

int64_t sage_epoch;

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static list given, images, mappings;
static uintptr_t* touched;
static int64_t touched_count;

/* The first range that ends after the address. */
static int64_t place_of(const list* ranges, uintptr_t address) {
    int64_t lo = 0, hi = ranges->count;
    while (lo < hi) {
        int64_t middle = (lo + hi) / 2;
        if (ranges->items[middle].start + ranges->items[middle].size <= address) lo = middle + 1;
        else hi = middle;
    }
    return lo;
}

/* Add a range, merged with those that it overlaps, and if `joins`, with those of its tier that it touches. */
static void add(list* ranges, sage_range new, int joins) {
    sage_range* items = sage_grown(ranges->items, ranges->count, sizeof new);
    if (!items) return;
    ranges->items = items;
    if (!new.size) return;
    uintptr_t end = new.start + new.size;
    int64_t at = place_of(ranges, new.start), past = at;
    if (joins && at && items[at - 1].tier == new.tier && items[at - 1].start + items[at - 1].size == new.start) at--;
    while (past < ranges->count && items[past].start < end + (joins && items[past].tier == new.tier)) past++;
    if (past > at && items[at].start < new.start) new.start = items[at].start;
    if (past > at && items[past - 1].start + items[past - 1].size > end) end = items[past - 1].start + items[past - 1].size;
    memmove(items + at + 1, items + past, (ranges->count - past) * sizeof new);
    items[at] = (sage_range){new.start, end - new.start, new.tier};
    ranges->count += at + 1 - past;
}

static int add_image(struct dl_phdr_info* image, size_t size, void* unused) {
    for (const ElfW(Phdr)* part = image->dlpi_phdr; part < image->dlpi_phdr + image->dlpi_phnum; part++) {
        if (part->p_type != PT_LOAD) continue;
        uintptr_t first = image->dlpi_addr + part->p_vaddr;
        uintptr_t start = first / PAGE * PAGE, end = (first + part->p_memsz + PAGE - 1) / PAGE * PAGE;
        int is_pythons = (uintptr_t)Py_None - start < end - start;
        int has_arrays = part->p_flags & PF_W && part->p_memsz > FREE_STATIC_BYTES && !is_pythons;
        add(&images, (sage_range){start, end - start, has_arrays ? SAGE_SMALL : SAGE_FREE}, 1);
    }
    return 0;
}

/* Shared anonymous memory has a file only in name. */
static int is_file(const char* path) {
    return path[0] == '/' && strncmp(path, "/dev/zero", 9) && strncmp(path, "/SYSV", 5) && strncmp(path, "/anon_huge", 10);
}

static void read_mappings(void) {
    images.count = mappings.count = 0;
    dl_iterate_phdr(add_image, NULL);
    FILE* file = fopen("/proc/self/maps", "re");
    char* line = NULL;
    size_t room = 0;
    while (file && getline(&line, &room, file) > 0) {
        char *rest, *path = strchr(line, '/');
        uintptr_t start = strtoull(line, &rest, 16), end = strtoull(rest + 1, NULL, 16);
        add(&mappings, (sage_range){start, end - start, path && is_file(path) ? SAGE_LARGE : SAGE_SMALL}, 1);
    }
    free(line);
    if (file) fclose(file);
}

/* Narrow `found` to the list's range that holds the address, or else to the gap that does. */
static int narrow(const list* ranges, uintptr_t address, sage_range* found) {
    int64_t at = place_of(ranges, address);
    const sage_range* next = ranges->items + at;
    int holds = at < ranges->count && next->start <= address;
    uintptr_t start = holds ? next->start : at ? next[-1].start + next[-1].size : 0;
    uintptr_t end = holds ? next->start + next->size : at < ranges->count ? next->start : UINTPTR_MAX;
    if (start < found->start) start = found->start;
    if (end > found->start + found->size) end = found->start + found->size;
    *found = (sage_range){start, end - start, holds ? next->tier : found->tier};
    return holds;
}

static void note_touched(uintptr_t start) {
    for (int64_t i = 0; i < touched_count; i++)
        if (touched[i] == start) return;
    uintptr_t* grown = sage_grown(touched, touched_count, sizeof start);
    if (grown) (touched = grown)[touched_count++] = start;
}

sage_range sage_look_up(uintptr_t address) {
    sage_range found = {0, UINTPTR_MAX, SAGE_SMALL}, trial = found;
    pthread_mutex_lock(&lock);
    if (narrow(&given, address, &found)) {
        if (found.tier == SAGE_LARGE) note_touched(found.start);
    } else {
        if (!narrow(&mappings, address, &trial)) read_mappings();
        if (!narrow(&images, address, &found)) narrow(&mappings, address, &found);
    }
    pthread_mutex_unlock(&lock);
    return found;
}

static void unlock_changed(void) {
    __atomic_fetch_add(&sage_epoch, 1, __ATOMIC_RELEASE);
    pthread_mutex_unlock(&lock);
}

void sage_start_ranges(const sage_range* ranges, int64_t count) {
    pthread_mutex_lock(&lock);
    given.count = mappings.count = touched_count = 0;
    for (int64_t i = 0; i < count; i++) add(&given, ranges[i], 0);
    unlock_changed();
}

void sage_add_range(sage_range range) {
    pthread_mutex_lock(&lock);
    add(&given, range, 0);
    unlock_changed();
}

void sage_remove_range(uintptr_t start) {
    pthread_mutex_lock(&lock);
    int64_t at = place_of(&given, start);
    if (at < given.count && given.items[at].start == start)
        memmove(given.items + at, given.items + at + 1, (--given.count - at) * sizeof *given.items);
    unlock_changed();
}

/* Something may have been mapped where something else was. */
void sage_forget_mappings(void) {
    pthread_mutex_lock(&lock);
    mappings.count = 0;
    unlock_changed();
}

void sage_stop_ranges(sage_outcome* outcome) {
    outcome->touched = touched;
    outcome->touched_count = touched_count;
}
