"""Numbering the labels that a user gives to a graph's rows."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._errors import InputError
from ..ids import _names
from ..ids._ids import Ids, IntegerIds
from ..ids._sorting import IdFile, sort_ids
from . import _arrays
from ._workspace import Workspace

_STEP = 1 << 16  # labels that are taken at a time


def rows_of_labels(
    ids: Ids, name: str, labels: Any, workspace: Workspace
) -> tuple[Ids, NDArray[np.uint32]]:
    """The distinct labels, and each row's place among them."""
    part_at: Callable[[int, int], Any]
    if callable(labels):
        part_at = lambda start, stop: labels(ids.at(np.arange(start, stop)))  # noqa: E731
    else:
        if (
            not hasattr(labels, "__getitem__")
            or not hasattr(labels, "__len__")
            or isinstance(labels, str | dict)
        ):
            raise InputError(f"{name} must be an array or a function, not {type(labels).__name__}")
        if len(labels) != ids.n:
            raise InputError(
                f"{name} has {len(labels):,} labels, and the graph has {ids.n:,} vertices"
            )
        ids.expect_by_row(name, labels)
        part_at = lambda start, stop: getattr(labels, "iloc", labels)[start:stop]  # noqa: E731
    file, kinds, signs = IdFile(workspace), set[bool](), set[str]()
    for start in range(0, ids.n, _STEP):
        count = min(_STEP, ids.n - start)
        part = _arrays.id_column(name, part_at(start, start + count))
        if len(part) != count:
            raise InputError(f"{name} gave {len(part):,} labels for {count:,} ids")
        part = _arrays.as_ids(part, "label")
        kinds.add(is_text := part.dtype.kind not in "iu")
        if not is_text and part.view(np.int64).min() < 0:
            signs.add(part.dtype.kind)
        if len(kinds) > 1 or len(signs) > 1:
            raise InputError(f"{name} must be all strings, or all integers that fit one type")
        file.append(
            _names.checked(part) if is_text else IntegerIds(count, values=part.view(np.int64))
        )
    whole = file.whole()
    if "u" in signs:
        whole = IntegerIds(whole.n, values=whole.all().view(np.uint64))
    return sort_ids(_names.of_one_type([whole]), workspace)
