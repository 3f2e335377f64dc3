"""The blocks of a file that is not in memory. This package knows nothing of graphs."""
