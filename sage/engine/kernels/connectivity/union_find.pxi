"""Lock-free union-find. A parent is always a smaller row, so a root is its set's smallest."""
from ...native cimport NONE, cas32, load32, store32, unlikely, vertex


cdef inline vertex climb_to_root(vertex* parent, vertex v) noexcept nogil:
    """Return the root of v, and halve the path to it."""
    cdef vertex up = load32(parent + v)
    cdef vertex above = load32(parent + up)
    while up != above:
        store32(parent + v, above)
        v = above
        up = load32(parent + v)
        above = load32(parent + up)
    return up


cdef inline vertex find_root(vertex* parent, vertex v) noexcept nogil:
    """Most paths are short but of uneven lengths, so three steps are taken with no branch to mispredict."""
    cdef vertex up = load32(parent + v)
    cdef vertex top = load32(parent + load32(parent + up))
    if unlikely(load32(parent + top) != top):
        return climb_to_root(parent, up)
    return top


cdef inline vertex unite(vertex* parent, vertex u, vertex v) noexcept nogil:
    """Join two sets. Returns the root that ceased to be one, or NONE if they were one set."""
    while True:
        u, v = find_root(parent, u), find_root(parent, v)
        if u == v:
            return NONE
        if u < v:
            u, v = v, u
        if cas32(parent + u, u, v):
            return u
