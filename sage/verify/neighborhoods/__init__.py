"""Verifiers for samples, walks and similarity."""
