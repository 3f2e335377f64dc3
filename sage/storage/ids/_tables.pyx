"""The compiled loops over ids: numbering, looking up, sorting, and the packed tables of a permutation."""

include "_id_table.pxi"
include "_lookup.pxi"
include "_packed.pxi"
include "_sort.pxi"
