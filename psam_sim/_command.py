"""sage-graph psam."""

import runpy
from pathlib import Path
from typing import Annotated

import typer

from sage import InputError
from sage._arguments import choice
from sage.command._display import progress_bar, show
from sage.command._options import Json, Threads

from ._claims import _verify
from ._claims._sweeps import Family
from ._claims._table import ROWS
from ._study import _report

app = typer.Typer(
    add_completion=False,
    help="Test Sage's bounds in its cost model, or compare that model with measured times.",
)


def _family(place: str) -> Family:
    path, _, name = place.rpartition(":")
    if not Path(path).is_file():
        raise InputError(f"--family takes FILE.py:FUNCTION, and there is no file in {place!r}")
    make: Family | None = runpy.run_path(path).get(name)
    if not callable(make):
        raise InputError(f"{path} has no function {name!r}")
    return make


@app.command()
def verify(
    row: Annotated[
        list[str] | None,
        typer.Option(
            help="Test only the claim of this name, such as bfs. Repeat the flag for more."
        ),
    ] = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Use smaller graphs, which takes less time.")
    ] = False,
    as_json: Json = False,
    family: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE.py:FUNCTION",
            help="Test on graphs of your own. The function takes a scale, and returns a graph of "
            "about 2**scale vertices. Repeat the flag for more families.",
        ),
    ] = None,
) -> None:
    """Test the bounds that Sage's algorithms declare, and those of the paper's Table 1.

    Each algorithm's memory accesses are counted on graphs of growing size. Its
    work is the cost of all of them, and its depth is the longest chain that
    must follow one another. The exit status is 1 if any bound does not hold.
    """
    families = {each: _family(each) for each in family or ()}
    rows = {each.name: each for each in ROWS}
    chosen = [rows[choice("--row", name, rows)] for name in row or rows]
    with progress_bar("Measuring") as bar:
        findings = _verify.verify(chosen, quick=quick, progress=bar, families=families)
    table = []
    for each in chosen:
        own = [finding for finding in findings if finding.row is each]
        worst = max(f.growth(quantity) for f in own for quantity in f.ratios) if own else 0
        most = {
            f"{name} over bound": round(max((max(f.ratios[name]) for f in own), default=0), 2)
            for name in ("work", "depth")
        }
        bounds = {"work": each.work.text, "depth bound": each.depth.text, "memory": each.memory}
        table.append(
            {"row": each.name}
            | bounds
            | most
            | {"growth": round(worst, 2), "holds": not any(f.faults for f in own)}
        )
    faults = [{"fault": fault} for finding in findings for fault in finding.faults]
    notes = [{"row": each.name, "note": each.note} for each in chosen if each.note]
    summary = {"holds": not faults, "growth_allowed": _verify.GROWTH}
    show(summary | {"rows": table, "notes": notes, "faults": faults}, as_json)
    if faults:
        raise typer.Exit(1)


@app.command()
def study(
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", help="The HTML file to write. The CSV files are written beside it."
        ),
    ] = Path("study.html"),
    scale: Annotated[
        int, typer.Option(help="The generated graphs have up to 2**SCALE vertices.")
    ] = 16,
    as_json: Json = False,
    graph: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Study this graph in place of the generated ones."),
    ] = None,
    algorithm: Annotated[
        list[str] | None,
        typer.Option(help="Study only this one of the paper's problems. Repeat the flag for more."),
    ] = None,
    threads: Threads = None,
) -> None:
    """Compare the cost model with measured times, in an HTML report with its data as CSV."""
    with progress_bar("Measuring") as bar:
        report, *data = _report.study(
            output, scale, progress=bar, graph=graph, algorithms=algorithm, threads=threads
        )
    show({"report": str(report), "data": [{"file": str(path)} for path in data]}, as_json)
