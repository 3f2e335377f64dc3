"""The crew of threads, and how a loop is cut into pieces."""
