"""Where a graph lies: the memory of the machine, and copies of a file in it."""
