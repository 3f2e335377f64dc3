"""The Parallel Semi-Asymmetric Model, counted on Sage's own kernels. See docs/cost-model.md."""

from . import baselines
from ._cost import Cost, Counts
from ._instance import Instance
from ._limits import (
    BoundError,
    assert_depth,
    assert_no_large_writes,
    assert_small_memory,
    assert_work,
)
from ._machines import CXL, DRAM, OPTANE, Machine, Prediction, calibrate
from ._measure import measure
from ._study._report import study
from ._table import TABLE_1, Bound, Row
from ._twin import counted_extension
from ._verify import Finding, verify

__all__ = [
    "CXL",
    "DRAM",
    "OPTANE",
    "TABLE_1",
    "Bound",
    "BoundError",
    "Cost",
    "Counts",
    "Finding",
    "Instance",
    "Machine",
    "Prediction",
    "Row",
    "assert_depth",
    "assert_no_large_writes",
    "assert_small_memory",
    "assert_work",
    "baselines",
    "calibrate",
    "counted_extension",
    "measure",
    "study",
    "verify",
]
