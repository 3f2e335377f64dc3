"""The Parallel Semi-Asymmetric Model, counted on Sage's own kernels. See docs/cost-model.md."""

from . import baselines
from ._blocks import Transfers
from ._claims._instance import Instance
from ._claims._table import ROWS, TABLE_1, Bound, Row
from ._claims._verify import Finding, verify
from ._cost import Cost, Counts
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
from ._twin import counted_extension

__all__ = [
    "CXL",
    "DRAM",
    "OPTANE",
    "ROWS",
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
    "Transfers",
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
