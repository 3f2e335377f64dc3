"""A kernel for each problem, and the steps that they are made of. Private: call them through `sage`."""
