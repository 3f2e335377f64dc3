"""What the user calls each vertex, and the numbering of those ids as rows."""
