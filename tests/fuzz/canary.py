"""Reads past an array on purpose. tools/sanitize goes on only if the sanitizer reports it."""

import numpy as np

from sage.storage._contents import Arcs
from sage.storage.file._survey import survey

if __name__ == "__main__":
    survey(Arcs(np.array([0, 4, 4]), np.ones(3, np.uint32), None), threads=1)
