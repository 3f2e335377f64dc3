"""The kernels for clusters of vertices. A file comes after those that it uses."""
include "label_propagation_votes.pxi"
include "label_propagation.pxi"
include "local_cluster.pxi"
