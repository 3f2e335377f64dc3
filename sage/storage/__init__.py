"""Graphs at rest: their files, ids and placement, and the builder that makes them. Private."""
