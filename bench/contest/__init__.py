"""The contest: Sage and its peers, on the same problems, graphs and sources."""
