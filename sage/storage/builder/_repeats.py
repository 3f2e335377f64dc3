"""What becomes of repeated edges. The user's `duplicates=` decides, or else the format does."""

import dataclasses

import numpy as np

from .._contents import Batch, EdgeStream, Report
from ._keys import POLICIES
from ._workspace import UNSAID, Workspace


def prepare(edges: EdgeStream, workspace: Workspace) -> EdgeStream:
    if workspace.duplicates is UNSAID and edges.repeats == "add":
        workspace.policy = POLICIES["sum"]
    if workspace.duplicates != "count":
        return edges
    batches = (
        item._replace(weights=np.ones(len(item.tails))) if isinstance(item, Batch) else item
        for item in edges.batches
    )
    return dataclasses.replace(edges, batches=batches, weighted=True)


def review(edges: EdgeStream, workspace: Workspace, report: Report) -> None:
    if workspace.duplicates == "sum" and not edges.weighted:
        edges.ledger.warn(
            "duplicates='sum' has no effect, because the edges have no weights; "
            "duplicates='count' (--duplicates count) weighs each edge by how often it appears"
        )
    in_doubt = edges.repeats == "doubt" and edges.weighted and workspace.duplicates is UNSAID
    if in_doubt and report.duplicates:
        edges.ledger.warn(
            f"{report.duplicates:,} edges are repeats, and each edge keeps its least weight, where "
            "other programs may add them up; choose with duplicates= (--duplicates)"
        )
