"""Quicker versions of the standard library's modules, which are built only for usual processors."""

import importlib
from typing import Any

_INTELS = {"zlib": "isal.isal_zlib", "gzip": "isal.igzip"}


def quick_zlib(name: str) -> Any:
    """`zlib` or `gzip`. Those of Intel's ISA-L are several times as fast."""
    try:
        return importlib.import_module(_INTELS[name])
    except ImportError:
        return importlib.import_module(name)
