"""The kernels for the importance of each vertex. A file comes after those that it uses."""
include "pagerank_distribution.pxi"
include "pagerank.pxi"
include "betweenness.pxi"
