"""sage-graph psam."""

from pathlib import Path
from typing import Annotated

import typer

from sage._arguments import choice
from sage.command._display import progress_bar, show
from sage.command._options import Json

from . import _verify
from ._study import _report
from ._table import TABLE_1

app = typer.Typer(add_completion=False, help="Test the cost model, and study it.")


@app.command()
def verify(
    row: Annotated[
        list[str] | None, typer.Option(help="Only this one; repeat it for more.")
    ] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Use smaller graphs.")] = False,
    as_json: Json = False,
) -> None:
    """Test the paper's Table 1 on the real code. Exits with 1 if a cost outgrows its bound."""
    rows = {each.name: each for each in TABLE_1}
    chosen = [rows[choice("--row", name, rows)] for name in row or rows]
    with progress_bar("Measuring") as bar:
        findings = _verify.verify(chosen, quick=quick, progress=bar)
    table = []
    for each in chosen:
        own = [finding for finding in findings if finding.row is each]
        worst = max(f.growth(quantity) for f in own for quantity in f.ratios)
        bounds = {"work": each.work.text, "depth bound": each.depth.text, "memory": each.memory}
        table.append(
            {"row": each.name}
            | bounds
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
    scale: Annotated[int, typer.Option(help="Graphs have about 2**SCALE vertices.")] = 16,
    as_json: Json = False,
) -> None:
    """Set theory beside practice, in an HTML report with its data as CSV."""
    with progress_bar("Measuring") as bar:
        report, *data = _report.study(output, scale, progress=bar)
    show({"report": str(report), "data": [{"file": str(path)} for path in data]}, as_json)
