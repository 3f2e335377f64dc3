"""The arguments and flags that several subcommands take."""

from pathlib import Path
from typing import Annotated

import typer

from ..algorithms._declaration import SEED

GraphPath = Annotated[
    Path,
    typer.Argument(
        metavar="GRAPH",
        help="The graph. It may be a file in any format that Sage reads, a folder or glob "
        "of files that each hold a part of it, or - for standard input.",
    ),
]
NewFile = Annotated[Path, typer.Argument(metavar="OUT.sgr", help="The file to write.")]
Compress = Annotated[
    bool,
    typer.Option(
        "--compress", help="Compress the edges. Every algorithm runs on a compressed file directly."
    ),
]
Place = Annotated[
    str,
    typer.Option(
        "--placement",
        metavar="WHERE",
        help="Where to keep the graph. mmap reads the file where it is, and dram copies it "
        "into memory. node:N copies it to one NUMA node (a bank of memory), "
        "interleave spreads it over the CPU sockets, and replicate copies it to each. "
        "You may also list the files from `sage-graph replicate`, joined by commas.",
    ),
]
CacheSize = Annotated[
    str | None,
    typer.Option(
        metavar="SIZE",
        help="The memory, such as 8G, in which to keep parts of a file that is not in "
        "memory. By default, a file that is larger than memory gets whatever is free.",
    ),
]
Memory = Annotated[
    str | None,
    typer.Option(
        metavar="SIZE",
        help="The size of the buffer in which edges are sorted. By default it is 256M.",
    ),
]
MemoryLimit = Annotated[
    str | None,
    typer.Option(
        metavar="SIZE",
        help="Stop with an error rather than take more memory than this, such as 4G.",
    ),
]
Threads = Annotated[
    int | None,
    typer.Option(
        help="The number of threads. By default, there is one for each CPU that this "
        "process may use."
    ),
]
Seed = Annotated[int, typer.Option(help=SEED.help)]
Json = Annotated[bool, typer.Option("--json", help="Print the summary as JSON.")]
