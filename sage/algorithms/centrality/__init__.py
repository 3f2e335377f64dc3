"""Scores for the importance of each vertex."""
