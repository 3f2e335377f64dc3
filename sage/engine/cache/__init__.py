"""The blocks of a file that is not in memory: reading them and keeping them. It knows nothing of graphs."""
