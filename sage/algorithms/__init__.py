"""Typed faces of the kernels: each checks its arguments, calls one, and wraps the result."""
