"""Searches and distances from a source."""
