"""Figures that the paper publishes (Dhulipala et al., VLDB 2020)."""

# Vertices and arcs, from its table of inputs.
GRAPHS = {
    "LiveJournal": (4_847_571, 85_702_474),
    "com-Orkut": (3_072_627, 234_370_166),
    "Twitter": (41_652_231, 2_405_026_092),
    "ClueWeb": (978_408_098, 74_744_358_622),
    "Hyperlink2014": (1_724_573_718, 124_141_874_032),
    "Hyperlink2012": (3_563_602_789, 225_840_663_232),
}
DRAM_GB = 375
BFS_GB = {"ClueWeb": 26.6, "Hyperlink2014": 42.3, "Hyperlink2012": 87.5}

# Table 4, on ClueWeb: for each block size, the total work over the intersection work, and seconds.
BLOCK_SIZES = {64: (7.16 / 2.24, 489), 128: (9.54 / 2.24, 567), 256: (12.8 / 2.24, 683)}

# Table 5, on Hyperlink2012: gigabytes and seconds.
TRAVERSALS = {
    "edgeMapSparse": (115.0, 12.5),
    "edgeMapBlocked": (90.3, 12.3),
    "edgeMapChunked": (87.5, 12.2),
}

# Mean ratios of time, from the text beside Figures 1 and 7.
MEMORY_MODE_OVER_SAGE = 1.87
LIBVMMALLOC_OVER_SAGE = 6.69
OPTANE_OVER_DRAM = 1.05  # Sage's own code on each
DIRECTION_GAIN = 3.1

THREADS = 96
SPEEDUPS = (9, 63)  # The least and the greatest of Figure 6.
# How many times smaller than the graph a filter is, at the least and at the most.
FILTER_GAINS = {"CSR": (4.6, 8.1), "compressed": (2.7, 2.9)}
