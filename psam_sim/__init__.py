"""Count what a graph algorithm costs in the Parallel Semi-Asymmetric Model (PSAM).

The model has two tiers of memory. The graph lies in *large memory*, which is big but slow to write:
a write there costs *omega* times as much as a read. Everything else lies in *small memory*, which
stands for DRAM and holds a few words for each vertex. An algorithm's *work* is the cost of all its
memory accesses. Its *depth* is the longest chain of accesses that must follow one another, which
limits what more threads can gain.

`measure` runs a call on a second build of Sage's engine, in which every access is counted, and
returns a `Cost`. The `assert_*` functions compare one cost with a bound, and `verify` tests bounds
on graphs of growing size. `ROWS` holds the bounds that Sage declares, and `TABLE_1` holds those of
the paper's Table 1. A `Machine`, such as `DRAM`, `OPTANE` or `CXL`, turns a cost into a predicted
time. `study` writes a report that compares all of this with measured times.
"""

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
