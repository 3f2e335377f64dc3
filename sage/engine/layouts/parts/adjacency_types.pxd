# The constants and structs of the adjacency gate. adjacency.pxd includes this file.

cdef enum:
    SPAN = 1024         # the most arcs in a span that is decoded or carries weights
    AHEAD = 32          # arcs between a prefetch and its use
    SCAN_ROWS = 2048    # the most rows in a piece of a scan, so that a value for each fits on the stack
    SCAN_ARCS = 1 << 16     # about the most arcs in one, so that the threads stay close together in the file
    HUB_ARCS = 1 << 12      # a row this long takes longer to read than idle threads take to join in
    NEAR_ROWS = 1 << 14     # the state of rows this close together fits in a core's own cache
    BURST = 256         # the most prefetches that one span starts; more would evict the first
    BATCH = 256         # a batch ends with the span that takes it to this many arcs
    STRIDE = 8          # arcs that are copied into a batch at once: one vector, and most rows of a sparse graph
    BATCH_ROOM = BATCH + SPAN + AHEAD
    LINE_BYTES = 64
    COUNT_BITS = 16     # the low bits of a Decoded, which hold a count of up to SPAN
    TURNS = 4096        # later turns are not told apart
    NEVER = -1
    USUAL_BYTES = 3     # few compressed arcs take more, so a prefetch need not look up where its row ends

cdef enum:              # special positions in a decoded row, which lie before its block 0
    BARE_END = -3       # a row that `advance` decodes by itself ends here, and starts its degree before
    AT_HEAD = -2        # for row_head: only the first few arcs come next
    AFTER_HEAD = -1     # the rest of block 0 comes next

cdef enum Paging:       # the file is in memory, or would fit there, or is too large for it
    RESIDENT, COLD, OVERSIZE

cdef enum:              # bits that stand for sections of the file
    TARGET_SECTION = 1
    WEIGHT_SECTION = 2

cdef enum WeightType:
    UNWEIGHTED, UINT8, INT8, UINT16, INT16, UINT32, INT32, FLOAT32, INT64, FLOAT64

cdef struct MaskRow:
    int64_t first       # its first block
    uint32_t degree
    uint32_t blocks     # those that have not been packed out

# Which arcs a filter keeps. A block is `words` words of bits behind one word that holds its
# original place in the row (low half) and the number of active arcs before it (high half).
cdef struct Mask:
    MaskRow* rows       # NULL where there is no filter
    uint64_t* blocks
    int64_t words

cdef struct Shelved:    # which of 64 rows are on the shelf, and where on it they start
    uint64_t rows
    int64_t start

cdef struct Visit:      # one call's reading of a file that is not in memory
    bint weighs         # whether it has read any weight
    const vertex* shelved   # the `targets` of the direction that is on the shelf; or NULL
    Shelved* shelf
    int64_t shelf_size
    bint shelves_weights
    int64_t asked       # the cache's serial number when it began or last packed the shelf; or the rows asked of Linux

cdef struct Arcs "sage_arcs":   # one direction of a graph
    int64_t n, count
    const int64_t* offsets  # NULL where there is a succinct index
    const vertex* targets   # if compressed, the bytes of the code
    int64_t bytes           # of `targets`, in a stored graph
    const int64_t* starts   # in the first compressed layout, where each row's code starts; else NULL
    Index succinct          # the index of the second compressed layout
    int block_bits          # a compressed block has 2**block_bits arcs
    bint compressed
    bint quick              # whether it has the second layout and neither replicas nor a cache, as the fast paths need
    const void* weights
    WeightType weight_type
    int weight_size
    Mask mask
    int64_t active      # the arcs that the mask keeps, of `count`
    const int64_t* shifts   # for each CPU, the bytes from these arrays to its replica's; or NULL
    void* sums          # the file's checksums, or NULL
    bint looks_up       # whether each row is to be checked before it is read
    int unchecked       # the sections that are to be checked whole before a Reader reads them
    Paging paging
    void* cache         # unless it is NULL, `targets` and `weights` only name places in the file, and are not read
    Visit* visit        # NULL if it is RESIDENT
    const int64_t* ends     # in the counted build only: where rows end that a baseline has packed

cdef struct Graph:
    int64_t n
    bint directed
    Arcs out
    Arcs into           # the same as `out` unless directed

cdef struct Scratch "sage_scratch":
    vertex targets[SPAN + AHEAD]
    double weights[SPAN]

cdef struct Reader:     # lives in registers: pass its address to inline functions only
    const Arcs* arcs
    const int64_t* offsets
    const vertex* targets
    const int64_t* index    # a row's arcs lie index[v] << index_bits bytes into `targets`
    int index_bits
    Index succinct          # takes the place of `offsets` and `index`, if it has entries
    const MaskRow* masked
    const Spreads* spreads  # NULL unless `advance` decodes the usual rows by itself
    bint decoded
    int64_t count
    Scratch* scratch
    bint weighted
    const int64_t* ends

cdef struct Span:
    const vertex* targets
    const double* weights   # set by a weighted Reader; 1 on an unweighted graph
    int64_t count
    int64_t readable        # targets that may be read, for prefetching past the span's end
    int64_t row, at, end    # private to this module: positions count arcs, or blocks if decoded

cdef struct Picker:
    Span block
    int64_t first           # the rank of its first arc

cdef struct Walk "sage_walk":   # a pass over the arcs of listed rows, a batch at a time
    vertex[BATCH_ROOM] tails, heads
    double[BATCH_ROOM] weights
    const Arcs* arcs
    bint weighted
    const vertex* rows
    int64_t next, end   # the rows that are still to come whole; `end` may be raised between batches
    Span rest, last     # parts of rows that come before those, and after them
    Scratch scratch

# A span's count in the low bits, and the position after the span in the high bits. They share one word so that
# the decoders can return both in a register, even through tail calls.
ctypedef int64_t Decoded

cdef struct Strided:    # an array that has an entry of `size` bytes for each vertex
    const void* start
    int64_t size

cdef struct Asker:      # one thread's requests for the targets of rows, or for their weights
    const Arcs* arcs
    void* asking
    bint weights

cdef enum Fold:
    SUM, MAX

# A fold over one span of v's row. It may run on several spans of the row at once.
ctypedef double (*SpanSum)(void* state, vertex v, Span s) noexcept nogil
ctypedef int64_t (*SpanCount)(void* state, vertex v, Span s) noexcept nogil
ctypedef bint (*WillRead)(void* state, vertex v) noexcept nogil
ctypedef void (*Ask)(void* wants, Asker* a, int64_t lo, int64_t hi) noexcept nogil
ctypedef int (*Turn)(void* state, vertex v) noexcept nogil    # from 0, for the rows that come first; or NEVER
