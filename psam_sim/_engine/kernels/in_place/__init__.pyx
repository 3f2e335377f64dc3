"""The four filter kernels, unchanged, on the baseline that deletes edges from the graph itself.

setup.py copies each of these files here, with the baseline's name in place of the filter's.
"""
from ..connectivity cimport connect  # no-cython-lint

include "union_find.pxi"
include "biconnected_components_fences.pxi"
include "biconnected_components_blocks.pxi"
include "biconnected_components.pxi"
include "maximal_matching_filter.pxi"
include "set_cover_auction.pxi"
include "set_cover.pxi"
include "degree_class.pxi"
include "triangle_count_filter.pxi"
