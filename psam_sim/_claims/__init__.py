"""Claims about work, depth and memory, and the sweeps that test them."""
