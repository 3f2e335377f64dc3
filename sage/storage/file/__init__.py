"""The .sgr file: its container, what its sections mean, and the checks on opening it."""
