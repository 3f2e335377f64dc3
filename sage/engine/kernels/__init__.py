"""A kernel for each problem, and their steps. Private: call them through `sage`."""
