"""The cache of cache.h."""
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from .checks cimport Sums

cdef extern from "sage/engine/cache/cache.h" nogil:
    ctypedef struct Queue "sage_queue":
        int descriptor
        uint64_t context

    ctypedef struct Block "sage_block":
        pass

    ctypedef struct Frame "sage_frame":
        pass

    ctypedef struct Blocks "sage_cache":
        const uint8_t* mapping
        const Sums* sums
        int64_t file_bytes, ring, capacity, filled, serial
        int bits
        uint32_t now
        Block* blocks
        Frame* frames
        uint8_t* memory
        uint8_t* written
        Queue queue

    ctypedef struct Asking "sage_asking":
        int64_t asked

    ctypedef struct Ticket "sage_ticket":
        pass

    const int CHUNK_BITS "SAGE_CHUNK_BITS"
    uint64_t new_context "sage_new_context"()
    void open_cache "sage_open_cache"(Blocks* cache)
    void wake_cache "sage_wake_cache"(Blocks* cache)
    bint let_sleep "sage_let_sleep"(Blocks* cache)
    void resize "sage_resize"(Blocks* cache, int64_t frames)
    int64_t lendable "sage_lendable"(Blocks* cache)
    void* lend "sage_lend"(Blocks* cache, int64_t size)
    void take_back "sage_take_back"(Blocks* cache)

    bint is_announced "sage_is_announced"()
    void announce "sage_announce"(bint announced)
    void tick "sage_tick"(Blocks* cache)
    int64_t most_ahead "sage_most_ahead"(const Blocks* cache)
    int64_t most_asked "sage_most_asked"(const Blocks* cache)
    int thrashes "sage_thrashes"(const Blocks* cache)
    bint holds "sage_holds"(const Blocks* cache, const void* start, const void* end)
    void start_asking "sage_start_asking"(Asking* asking, Blocks* cache)
    void ask "sage_ask"(Asking* asking, const void* start, const void* end)
    bint is_sated "sage_is_sated"(Asking* asking)
    int64_t end_asking "sage_end_asking"(Asking* asking)

    void copy_bytes "sage_copy"(Blocks* cache, const void* address, int64_t size, const void* wanted, void* to)
    const uint8_t* reach "sage_reach"(Blocks* cache, const void* address, int64_t size, const void* wanted,
                                      Ticket* ticket, void* buffer)
    const uint8_t* peek "sage_peek"(Blocks* cache, const void* address, int64_t size, Ticket* ticket)
    void prefetch_bytes "sage_prefetch_bytes"(const Blocks* cache, const void* address)
    bint still "sage_still"(const Ticket* ticket)
