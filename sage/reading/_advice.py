"""An error suggests an option only if the sample, read with that option, gives a sound graph.

A message is its cause, and then a clause after a semicolon for each remedy. A clause that gives
options with their values, as ``weighted=False`` does, is dropped unless they work together.
"""

import ast
import dataclasses
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._errors import FormatError, InputError
from ..storage._contents import Batch, EdgeStream
from ..storage._report import Ledger
from ._options import ABOUT, Options

# Reads the sample with some options. It raises NotImplementedError if there is none to read.
Attempt = Callable[[Options], EdgeStream]

_SETTING = re.compile(rf"\b({'|'.join(ABOUT)})=(True|False|'[^']*'|\([^()]*\))(?: or (False))?")
_ENOUGH = 1000  # edges


def _comparable(ids: Any) -> Any:
    return ids if isinstance(ids, np.ndarray) else np.asarray(ids.cast("large_binary"))


def _fault(attempt: Attempt, options: Options) -> str | None:
    """None if it gives edges that are not all loops, and leaves out no more rows than it keeps."""
    ledger, edges, loops = Ledger(skips=options.bad_rows == "skip"), 0, 0
    try:
        with warnings.catch_warnings(action="ignore"):
            stream = attempt(options.but(ledger=ledger, progress=None))
            for batch in (item for item in stream.batches if isinstance(item, Batch)):
                tails, heads = (_comparable(ends[:_ENOUGH]) for ends in batch[:2])
                edges, loops = edges + len(batch.tails), loops + int((tails == heads).sum())
                if edges >= _ENOUGH:
                    break
    except NotImplementedError:
        return None
    except InputError as error:
        return str(error)
    loops *= len(set(stream.plan.sides or ())) < 2 if stream.plan else 1
    return None if loops < min(edges, _ENOUGH) and ledger.bad_rows <= edges else "it is unsound"


def _tried(clause: str, attempt: Attempt, options: Options, may_go_on: bool = True) -> str | None:
    """The clause, if it works. If it leads to an error whose own advice works, both together."""
    try:
        found = [(name, ast.literal_eval(a), b) for name, a, b in _SETTING.findall(clause)]
    except (ValueError, SyntaxError):  # It is the source's own text.
        return clause
    given = {name: value for name, value, _ in found}
    others = {name: False for name, _, other in found if other}
    faults = [_fault(attempt, options.but(**each)) for each in (given, given | others) if given]
    if not faults or None in faults:
        return clause
    further = filter(_SETTING.search, str(faults[0]).split("; ")[1:] if may_go_on else ())
    then = (_tried(each, attempt, options.but(**given), False) for each in further)
    return next((f"{clause}, and with that {each}" for each in then if each), None)


@contextmanager
def _trying(attempt: Attempt, options: Options) -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        cause, *remedies = str(error).split("; ")
        kept = [found for each in remedies if (found := _tried(each, attempt, options))]
        error.args = ("; ".join([cause, *kept]),) if kept != remedies else error.args
        raise


def advised(read: Attempt, attempt: Attempt, options: Options) -> EdgeStream:
    """`read(options)`, with any error's advice tried by `attempt`."""
    with _trying(attempt, options):
        stream = read(options)

    def batches() -> Iterator[Any]:
        with _trying(attempt, options):
            yield from stream.batches

    return dataclasses.replace(stream, batches=batches())
