"""The parts of the adjacency gate: how arcs are laid out, and how they reach memory. Private."""
