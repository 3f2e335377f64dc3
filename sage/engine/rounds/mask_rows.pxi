"""Bring one row of a filter up to date with its bits: its offsets, its degree, and its empty blocks.

This runs inside parallel loops, where nothing may be allocated, so a long row is worked on in
place, by halves.
"""
from libc.stdint cimport int64_t, uint64_t

from ..layouts.adjacency cimport Mask, MaskRow, hub_arcs
from ..layouts.masked cimport arcs_in_block
from ..threads.parallel cimport GRAIN, nested_for

cdef enum:
    FEW_BLOCKS = 2      # a run this short is never split, however wide its blocks, so that the halving ends

cdef enum Task:
    COUNT, SQUEEZE, NUMBER

cdef struct Run:        # consecutive blocks of a row
    uint64_t* blocks
    int64_t count, stride
    Task task
    int64_t arcs, used  # its active arcs (added to those before it, for NUMBER), and non-empty blocks


cdef inline bint is_long(int64_t blocks, int64_t words) noexcept nogil:
    """Whether these blocks are worth splitting among threads."""
    return blocks > FEW_BLOCKS and blocks * words * 64 > hub_arcs()


cdef inline bint is_half_empty(int64_t used, int64_t blocks) noexcept nogil:
    """Whether to pack out a row's empty blocks. Waiting for half lets those that go pay for those that move."""
    return 2 * used <= blocks


cdef inline void set_offset(uint64_t* block, int64_t before) noexcept nogil:
    block[0] = <uint64_t>before << 32 | (block[0] & 0xFFFFFFFFu)


cdef inline void work_serially(Run* run) noexcept nogil:
    cdef int64_t b, w, arcs
    cdef uint64_t* block
    for b in range(run.count):
        block = run.blocks + b * run.stride
        arcs = arcs_in_block(block, run.stride - 1)
        if run.task == NUMBER:
            set_offset(block, run.arcs)
        elif run.task == SQUEEZE:
            for w in range(run.stride):
                run.blocks[run.used * run.stride + w] = block[w]
        run.arcs += arcs
        run.used += arcs > 0


cdef void swap_ends(void* state, int64_t lo, int64_t hi) noexcept nogil:
    cdef Run run = (<Run*>state)[0]
    cdef int64_t b, w, i, j
    for b in range(lo, hi):
        for w in range(run.stride):
            i = b * run.stride + w
            j = (run.count - 1 - b) * run.stride + w
            run.blocks[i], run.blocks[j] = run.blocks[j], run.blocks[i]


cdef void reverse(uint64_t* blocks, int64_t count, int64_t stride) noexcept nogil:
    cdef Run run = Run(blocks=blocks, count=count, stride=stride, task=SQUEEZE, arcs=0, used=0)
    nested_for(count // 2, GRAIN, swap_ends, &run)


cdef void work_on(void* runs, int64_t lo, int64_t hi) noexcept nogil:
    cdef int64_t i
    for i in range(lo, hi):
        if is_long((<Run*>runs)[i].count, (<Run*>runs)[i].stride - 1):
            work_by_halves(<Run*>runs + i)
        else:
            work_serially(<Run*>runs + i)


cdef void work_by_halves(Run* run) noexcept nogil:
    """COUNT leaves the left half's arcs in the right half's first offset, where NUMBER finds them."""
    cdef int64_t half = run.count // 2
    cdef Run[2] halves
    halves[0] = Run(blocks=run.blocks, count=half, stride=run.stride, task=run.task, arcs=run.arcs, used=0)
    halves[1] = Run(blocks=run.blocks + half * run.stride, count=run.count - half, stride=run.stride,
                    task=run.task, arcs=run.arcs, used=0)
    if run.task == NUMBER:
        halves[1].arcs += halves[1].blocks[0] >> 32
    cdef int64_t grain = 1 if run.count > GRAIN else 2  # both halves of a short run stay on this thread
    nested_for(2, grain, work_on, halves)
    run.arcs = halves[1].arcs + (0 if run.task == NUMBER else halves[0].arcs)
    run.used = halves[0].used + halves[1].used
    if run.task == COUNT:
        set_offset(halves[1].blocks, halves[0].arcs)
    elif run.task == SQUEEZE and halves[1].used:  # two reversals slide the right half over the gap
        reverse(run.blocks + halves[0].used * run.stride, half - halves[0].used + halves[1].used, run.stride)
        reverse(run.blocks + halves[0].used * run.stride, halves[1].used, run.stride)


cdef inline Run perform(Task task, const Mask* mask, const MaskRow* row) noexcept nogil:
    cdef Run run = Run(blocks=mask.blocks + row.first * (mask.words + 1), count=row.blocks, stride=mask.words + 1,
                       task=task, arcs=0, used=0)
    cdef Run whole = run
    if not is_long(run.count, mask.words):
        work_serially(&run)
        return run
    if task == NUMBER:
        whole.task = COUNT
        work_by_halves(&whole)
    whole = run
    work_by_halves(&whole)
    return whole


cdef inline int64_t settle_row(const Mask* mask, MaskRow* row, Run counted) noexcept nogil:
    """Finish a row whose blocks have their offsets, and return the number of arcs that it has lost."""
    cdef int64_t lost = row.degree - counted.arcs
    row.degree = counted.arcs
    if is_half_empty(counted.used, row.blocks):
        if counted.used:
            perform(SQUEEZE, mask, row)  # an empty block adds nothing, so the offsets still hold
        row.blocks = counted.used
    return lost


cdef int64_t recount(const Mask* mask, int64_t v) noexcept nogil:
    """Bring v's row up to date, and return the number of arcs that it has lost."""
    return settle_row(mask, mask.rows + v, perform(NUMBER, mask, mask.rows + v))
