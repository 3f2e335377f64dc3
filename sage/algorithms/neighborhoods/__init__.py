"""Samples, walks and similarity, which look only around some vertices."""
