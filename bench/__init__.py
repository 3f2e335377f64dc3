"""Side-by-side benchmarks. docs/benchmarks.md says how to run them."""
