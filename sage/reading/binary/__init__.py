"""The binary files of other graph engines, and of SciPy."""
