"""Counting the cliques in a matrix of bits, by pivoting (Jain and Seshadhri, WSDM 2020).

A step has a set of candidates, and some *free* vertices, which are adjacent to all of those and to each
other. Any of the free ones may join a clique of candidates, so they are counted by a binomial coefficient
and never listed. The *pivot* is the candidate with the most neighbours. The cliques that hold one of its
non-neighbours are counted by recursion, and once those are gone the pivot is free.

Choosing a pivot costs as much as counting the edges. So where three vertices or fewer are still needed,
the candidates' edges and triangles are counted directly.
"""
from libc.stdint cimport int64_t, uint64_t

from ...native cimport bit, lowest_bit, popcount
from ...parallel cimport is_stopping

cdef enum:
    ROWS_PER_LOOK = 4096    # A search reads about this many rows of its matrix between looks for Ctrl-C.

cdef struct Search:
    const Binomials* binomials
    const uint64_t* rows
    int64_t words
    wide found
    int64_t rows_read   # since the last look
    bint stopped

cdef struct Survey:
    int64_t arcs        # among all the candidates
    int64_t freed       # These were adjacent to all the others.
    int64_t pivot       # It is -1 if no candidate is left.

cdef extern from *:
    "static void sage_search_cliques(void*, uint64_t*, int64_t, int64_t) SAGE_CLONED;"


cdef inline Search new_search(const Binomials* binomials) noexcept nogil:
    return Search(binomials=binomials, rows=NULL, words=0, found=0, rows_read=0, stopped=False)


cdef inline bint goes_on(Search* s, int64_t rows) noexcept nogil:
    """Count these rows as read, and return whether to go on.

    The search stops after Ctrl-C, or if the count overflows.
    """
    s.rows_read += rows
    if s.rows_read > ROWS_PER_LOOK:
        s.rows_read = 0
        s.stopped = is_stopping() or s.found == TOO_MANY
    return not s.stopped


cdef inline void add_cliques(Search* s, int64_t cliques, int64_t free, int64_t needed) noexcept nogil:
    """Each of these cliques is completed by any `needed` of the free vertices. The product must fit."""
    s.found = add_wide(s.found, <wide>cliques * choose(s.binomials, free, needed))


cdef inline int64_t count_shared(const uint64_t* a, const uint64_t* b, int64_t words) noexcept nogil:
    cdef int64_t w, count = 0
    for w in range(words):
        count += popcount(a[w] & b[w])
    return count


cdef inline void intersect_sets(uint64_t* out, const uint64_t* a, const uint64_t* b, int64_t words) noexcept nogil:
    cdef int64_t w
    for w in range(words):
        out[w] = a[w] & b[w]


cdef inline Survey survey(const Search* s, uint64_t* among, int64_t size, int64_t least_degree,
                          int64_t words) noexcept nogil:
    """Find a pivot, and take out the candidates that are free or have too few neighbours."""
    cdef Survey seen = Survey(arcs=0, freed=0, pivot=-1)
    cdef uint64_t* kept = among + words
    cdef int64_t w, v, neighbours, most = -1
    cdef uint64_t word, staying
    cdef bint stays
    for w in range(words):
        word = among[w]
        staying = 0
        while word:
            v = 64 * w + lowest_bit(word)
            word &= word - 1
            neighbours = count_shared(among, s.rows + v * words, words)
            seen.arcs += neighbours
            seen.freed += neighbours == size - 1
            stays = (neighbours >= least_degree) & (neighbours < size - 1)
            staying |= <uint64_t>stays << (v & 63)
            if stays and neighbours > most:
                most = neighbours
                seen.pivot = v
        kept[w] = staying
    intersect_sets(among, among, kept, words)
    return seen


cdef inline int64_t count_edges_among(const Search* s, const uint64_t* among, int64_t words) noexcept nogil:
    """Each is counted from its end in the later word, so that only the start of a row is read."""
    cdef int64_t w, edges = 0
    cdef const uint64_t* theirs
    cdef uint64_t word
    for w in range(words):
        word = among[w]
        while word:
            theirs = s.rows + (64 * w + lowest_bit(word)) * s.words
            word &= word - 1
            edges += popcount(word & theirs[w]) + count_shared(among, theirs, w)
    return edges


cdef inline void add_triples(Search* s, uint64_t* among, int64_t free, int64_t words) noexcept nogil:
    """Count the cliques of three, from each candidate's neighbours in the words up to its own."""
    cdef uint64_t* near = among + words
    cdef const uint64_t* theirs
    cdef int64_t w, neighbours, vertices = 0, edges = 0
    cdef uint64_t word
    for w in range(words):
        word = among[w]
        while word:
            theirs = s.rows + (64 * w + lowest_bit(word)) * words
            word &= word - 1
            intersect_sets(near, among, theirs, w)
            near[w] = word & theirs[w]
            neighbours = count_shared(near, near, w + 1)
            if not goes_on(s, neighbours):
                return
            vertices += 1
            edges += neighbours
            s.found = add_wide(s.found, count_edges_among(s, near, w + 1))
    add_cliques(s, edges, free, 1)
    add_cliques(s, vertices, free, 2)
    add_cliques(s, 1, free, 3)


cdef inline void branch_beside(Search* s, uint64_t* among, int64_t pivot, int64_t free, int64_t needed,
                               int64_t words) noexcept nogil:
    """Count the cliques that hold a non-neighbour of the pivot, and leave only its neighbours as candidates."""
    cdef int64_t w, v
    cdef uint64_t apart
    for w in range(words):
        apart = among[w] & ~s.rows[pivot * words + w]
        while apart:
            v = 64 * w + lowest_bit(apart)
            apart &= apart - 1
            among[w] &= ~bit(v)
            if v != pivot:
                intersect_sets(among + words, among, s.rows + v * words, words)
                search_cliques(s, among + words, free, needed - 1)


cdef inline void search_with(Search* s, uint64_t* among, int64_t free, int64_t needed, int64_t words) noexcept nogil:
    cdef int64_t size
    cdef Survey seen
    while True:
        size = count_shared(among, among, words)
        if size + free < needed or not goes_on(s, size):
            return
        if needed == 1:
            add_cliques(s, 1, size + free, 1)
            return
        seen = survey(s, among, size, needed - free - 1, words)
        if needed == 2:
            add_cliques(s, seen.arcs // 2 + size * free, free, 0)
            add_cliques(s, 1, free, 2)
            return
        free += seen.freed
        if seen.pivot < 0:
            add_cliques(s, 1, free, needed)
            return
        if needed == 3:
            add_triples(s, among, free, words)
            return
        branch_beside(s, among, seen.pivot, free, needed, words)
        free += 1


cdef void search_cliques "sage_search_cliques"(void* search, uint64_t* among, int64_t free,
                                               int64_t needed) noexcept nogil:
    """Count the cliques of `needed` vertices, at least 1, among the candidates and the free vertices.

    The candidates are overwritten, and must be the first of `needed` sets for which there is room.
    Most matrices have one word in a row, so the search is compiled for that too.
    """
    cdef Search* s = <Search*>search
    if s.words == 1:
        search_with(s, among, free, needed, 1)
    else:
        search_with(s, among, free, needed, s.words)
