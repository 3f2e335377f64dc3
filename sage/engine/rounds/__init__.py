"""Sets of rows, and the order in which they are worked."""
