"""The text formats that have a fixed grammar, and are read as lines of numbers."""
