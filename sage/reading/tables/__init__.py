"""Tables of edges, from any file or frame: the plan for reading one, and following that plan."""
