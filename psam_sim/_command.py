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

app = typer.Typer(add_completion=False, help="Test the cost model, and study it.")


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
        list[str] | None, typer.Option(help="Only this one; repeat it for more.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Use smaller graphs.")] = False,
    as_json: Json = False,
    family: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE.py:FUNCTION", help="Graphs of your own, made from a scale."),
    ] = None,
) -> None:
    """Test the bounds of every call, and the paper's Table 1. Exits with 1 if one does not hold."""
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
            f"{each} over bound": round(max((max(f.ratios[each]) for f in own), default=0), 2)
            for each in ("work", "depth")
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
    output: Annotated[Path, typer.Option("--output", "-o", help="The report.")] = Path(
        "study.html"
    ),
    scale: Annotated[int, typer.Option(help="Graphs have up to 2**SCALE vertices.")] = 16,
    as_json: Json = False,
    graph: Annotated[Path | None, typer.Option(metavar="FILE", help="A graph of your own.")] = None,
    algorithm: Annotated[
        list[str] | None, typer.Option(help="Only this one; repeat it for more.")
    ] = None,
    threads: Threads = None,
) -> None:
    """Set theory beside practice, in an HTML report with its data as CSV."""
    with progress_bar("Measuring") as bar:
        report, *data = _report.study(
            output, scale, progress=bar, graph=graph, algorithms=algorithm, threads=threads
        )
    show({"report": str(report), "data": [{"file": str(path)} for path in data]}, as_json)
