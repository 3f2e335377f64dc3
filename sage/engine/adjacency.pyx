"""The out-of-line half of the adjacency gate, and the graph as Python hands it to kernels."""
from libc.stdint cimport int8_t, int16_t, int32_t, uint8_t, uint16_t, uint32_t, uintptr_t

from .memory cimport address_of
from .native cimport add_real, ceil_div
from .parallel cimport nested_for

cdef dict WEIGHT_TYPES = {
    "uint8": UINT8, "int8": INT8, "uint16": UINT16, "int16": INT16, "uint32": UINT32, "int32": INT32,
    "float32": FLOAT32, "int64": INT64, "float64": FLOAT64,
}

ctypedef fused stored:
    uint8_t
    int8_t
    uint16_t
    int16_t
    uint32_t
    int32_t
    float
    int64_t
    double

cdef struct Hub:
    const Arcs* arcs
    bint weighted
    vertex v
    SpanSum real
    SpanCount whole
    void* state
    double total


cdef class Adjacency:
    """Keeps a graph's arrays alive behind a Graph struct.

    `out` and `into` are (offsets, targets, weights) triples; `into` is None unless directed.
    """

    cdef Graph graph
    cdef readonly object arrays
    cdef readonly uintptr_t address

    def __init__(self, out, into):
        self.graph = Graph(len(out[0]) - 1, into is not None, arcs_of(out), arcs_of(into or out))
        self.arrays = [array for array in (*out, *(into or ())) if array is not None]
        self.address = <uintptr_t>&self.graph

    @property
    def arcs(self):
        return self.graph.out.count


cdef Arcs arcs_of(triple) except *:
    offsets, targets, weights = triple
    cdef WeightType weight_type = UNWEIGHTED if weights is None else WEIGHT_TYPES[weights.dtype.name]
    return Arcs(len(offsets) - 1, len(targets), <const int64_t*>address_of(offsets),
                <const vertex*>address_of(targets), address_of(weights), weight_type)


cdef const Graph* graph_of(object graph) except NULL:
    """The struct behind a sage.Graph. It goes by address, so that the counted build can share it."""
    return <const Graph*><uintptr_t>getattr(graph, "_adjacency", graph).address


cdef inline void convert(const stored* weights, int64_t count, double* out) noexcept nogil:
    cdef int64_t j
    for j in range(count):
        out[j] = <double>weights[j]


cdef void widen(const Arcs* arcs, int64_t first, int64_t count, double* out) noexcept nogil:
    cdef int64_t j
    if arcs.weight_type == UINT8:
        convert(<const uint8_t*>arcs.weights + first, count, out)
    elif arcs.weight_type == INT8:
        convert(<const int8_t*>arcs.weights + first, count, out)
    elif arcs.weight_type == UINT16:
        convert(<const uint16_t*>arcs.weights + first, count, out)
    elif arcs.weight_type == INT16:
        convert(<const int16_t*>arcs.weights + first, count, out)
    elif arcs.weight_type == UINT32:
        convert(<const uint32_t*>arcs.weights + first, count, out)
    elif arcs.weight_type == INT32:
        convert(<const int32_t*>arcs.weights + first, count, out)
    elif arcs.weight_type == FLOAT32:
        convert(<const float*>arcs.weights + first, count, out)
    elif arcs.weight_type == INT64:
        convert(<const int64_t*>arcs.weights + first, count, out)
    elif arcs.weight_type == FLOAT64:
        convert(<const double*>arcs.weights + first, count, out)
    else:
        for j in range(count):
            out[j] = 1


cdef void fold_blocks(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Hub* hub = <Hub*>state
    cdef Scratch scratch
    cdef Reader r = reader(hub.arcs, &scratch, hub.weighted)
    cdef Span s = row_part(&r, hub.v, lo * block_arcs(), min(degree(&r, hub.v), hi * block_arcs()))
    cdef double total = 0
    while advance(&r, &s):
        total += hub.real(hub.state, hub.v, s) if hub.real != NULL else hub.whole(hub.state, hub.v, s)
    add_real(&hub.total, total)


cdef double fold_hub(const Arcs* arcs, bint weighted, vertex v, SpanSum real, SpanCount whole,
                     void* state) noexcept nogil:
    cdef Hub hub = Hub(arcs, weighted, v, real, whole, state, 0)
    cdef Reader r = reader(arcs, NULL, False)
    nested_for(ceil_div(degree(&r, v), block_arcs()), hub_arcs() // block_arcs() // 2, fold_blocks, &hub)
    return hub.total
