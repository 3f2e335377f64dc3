"""Building a graph from a stream of edges, in bounded memory."""
