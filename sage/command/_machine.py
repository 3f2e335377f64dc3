"""The subcommands about where graphs can lie."""

import itertools
from pathlib import Path
from typing import Annotated

import typer

import sage

from ..storage.placement import _topology
from ._display import Summary, progress_bar, show
from ._options import Json


def describe_placement(g: sage.Graph) -> Summary:
    placement = g.placement
    pages = [
        {
            "copy": str(copy.path or "in memory"),
            "dax": copy.dax,
            "socket": copy.socket,
            "node": node,
            "resident_bytes": size,
        }
        for copy in placement.copies
        for node, size in (copy.bytes_by_node or {None: 0}).items()
    ]
    return {"placement": placement.kind, "pages": pages}


def _spans(cpus: frozenset[int]) -> str:
    runs = itertools.groupby(enumerate(sorted(cpus)), lambda pair: pair[1] - pair[0])
    ends = ([cpu for _, cpu in run] for _, run in runs)
    return ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in ends) or "none"


def topology(as_json: Json = False) -> None:
    """Show the kinds of memory in which this machine can keep a graph.

    A NUMA node is a bank of memory with the CPUs that are nearest to it. A node
    with no CPUs is usually CXL or persistent memory. A DAX mount is a file
    system whose files are read straight from persistent memory, with no copy in
    DRAM.
    """
    nodes, mounts = _topology.nodes(), _topology.dax_mounts()
    summary: Summary = {
        "sockets": sum(bool(node.cpus) for node in nodes),
        "nodes_without_cpus": sum(not node.cpus for node in nodes),
        "dax_file_systems": len(mounts),
        "nodes": [
            {"node": id, "cpus": _spans(cpus), "total_bytes": total, "available_bytes": available}
            for id, cpus, total, available in nodes
        ],
        "dax_mounts": [mount._asdict() for mount in mounts],
    }
    show(summary, as_json)


def replicate(
    source: Annotated[Path, typer.Argument(metavar="GRAPH.sgr", help="The file to copy.")],
    destinations: Annotated[
        list[Path],
        typer.Argument(metavar="COPY.sgr...", help="The copies to write, one for each socket."),
    ],
    as_json: Json = False,
) -> None:
    """Copy a .sgr file to the persistent memory of each CPU socket.

    This prints the value to give to --placement, with which each thread reads
    its nearest copy.
    """
    with progress_bar("Copying"):
        sage.replicate(source, destinations)
    show({"placement": ",".join(str(path.absolute()) for path in destinations)}, as_json)
