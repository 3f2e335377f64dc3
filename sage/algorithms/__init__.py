"""The public function of each algorithm, which the code calls its face.

A face checks its arguments, calls a compiled kernel, and wraps what the kernel returns in a Result.
"""

from . import _old_pickles

_old_pickles.install()
