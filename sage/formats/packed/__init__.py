"""Compressed files and archives, which are unpacked as they are read."""
