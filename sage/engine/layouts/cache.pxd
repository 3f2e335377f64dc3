"""The cache of cache.h."""
from libc.stdint cimport int64_t, uint8_t

cdef extern from "sage/engine/layouts/cache.h" nogil:
    ctypedef struct Section "sage_section":
        int64_t start, end
        bint touched, planned

    ctypedef struct Queue "sage_queue":
        int descriptor, error

    ctypedef struct Lock "pthread_mutex_t":
        pass

    ctypedef struct Blocks "sage_cache":
        const uint8_t* mapping
        int64_t file_bytes
        int buffered, alignment
        uint8_t* memory
        int64_t capacity, room
        void (*plan)(Blocks* cache, int section) noexcept nogil
        const void* graph
        bint listing
        Section sections[4]
        Lock lock
        Queue queue

    bint can_queue "sage_can_queue"()
    void close_queue "sage_close_queue"(Queue* queue)
    int64_t least_room "sage_least_room"(int64_t file_bytes)
    int64_t most_ahead "sage_most_ahead"(const Blocks* cache)
    int64_t ring_intake "sage_cache_intake"(const Blocks* cache)
    void read_cached "sage_cache_read"(Blocks* cache, const void* address, int64_t size, const void* row_end, void* to)
    void shrink "sage_cache_shrink"(Blocks* cache, int64_t room)
    int64_t filled_bytes "sage_cache_bytes"(const Blocks* cache)

    bint try_lock "sage_cache_try_lock"(Blocks* cache)
    void unlock "sage_cache_unlock"(Blocks* cache)
    void collect "sage_cache_collect"(Blocks* cache)
    bint has_room "sage_cache_has_room"(Blocks* cache)
    bint is_stocked "sage_cache_is_stocked"(const Blocks* cache, const void* address, int64_t size)
    void ask "sage_cache_ask"(Blocks* cache, const void* address, int64_t size)

    int64_t shelf_bytes "sage_cache_shelf_bytes"(const Blocks* cache)
    void prefer "sage_cache_prefer"(Blocks* cache, int section, int64_t start, int64_t end)
    void end_plan "sage_cache_end_plan"(Blocks* cache, int section)
