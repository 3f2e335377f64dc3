"""Writing a graph that Sage has: in another tool's format, or with changes."""
