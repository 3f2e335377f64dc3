"""Sources of edges, each a stream of batches: file readers and generators. Private."""
