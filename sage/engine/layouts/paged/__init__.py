"""Reading rows that are not in memory. adjacency.pyx includes these files."""
