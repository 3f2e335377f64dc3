"""Typed faces of the kernels: each checks its arguments, calls one, and wraps the result."""

from . import _old_pickles

_old_pickles.install()
