"""The Parallel Semi-Asymmetric Model, counted on Sage's own kernels."""

from ._measure import Cost, measure

__all__ = ["Cost", "measure"]
