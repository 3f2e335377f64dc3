"""What the searches from a source share: a bounded one starts sparse, and so does its result."""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ..._arguments import PathLike
from ...engine._call import Options, Usage, call
from ...engine.kernels import paths
from ...graph import NONE, Graph
from .._result import Column, Result, result

# A search stays sparse for this many arcs, and n over the share. By then it has taken about as long
# as setting up the arrays of a dense one would.
_LEAST_ARCS, _SPARSE_SHARE = 1024, 32


class Near(NamedTuple):
    """The vertices that a sparse search reached, by rising row."""

    rows: NDArray[np.uint32]
    parents: NDArray[np.uint32]
    distances: NDArray[np.float64]

    def place_of(self, row: int) -> int | None:
        at = int(self.rows.searchsorted(np.uint32(row)))
        return at if at < len(self.rows) and self.rows[at] == row else None


def search_near(
    g: Graph, rows: NDArray[np.uint32], weighted: bool, beyond: float, options: Options
) -> tuple[Near | None, Usage]:
    """Search as far as `beyond`, unless that reaches so much that a dense search is quicker."""
    most = _LEAST_ARCS + g.n // _SPARSE_SHARE
    if len(rows) > most:
        return None, Usage(0, 0)
    found, usage = call(paths.search_near, g, rows, weighted, beyond, most, **options)
    if found is None:
        return None, usage
    reached, parents, distances = found
    order = reached.argsort()
    return Near(reached[order], reached[parents[order]], distances[order]), usage


def after(first: Usage, second: Usage) -> Usage:
    seconds, read = first.seconds + second.seconds, first.bytes_read + second.bytes_read
    return Usage(seconds, max(first.peak_bytes, second.peak_bytes), second.graphs, read)


@result
class _Listed(Result):
    _table: list[Column]

    def _columns(self) -> list[Column]:
        return self._table


@result
class SearchResult(Result):
    """The base of the results of a search from a source.

    If the search was sparse, an array with an entry for each vertex is made when it is first used.
    """

    @classmethod
    def _of_near(cls, near: Near, **fields: Any) -> Self:
        found = object.__new__(cls)
        vars(found).update(fields, _sparse=near, _n=fields["graph"].n)  # The graph may be closed.
        return found

    @property
    def _near(self) -> Near | None:
        sparse = vars(self).get("_sparse")
        return None if sparse is None else Near(*sparse)

    def _arrays(self, near: Near) -> dict[str, tuple[NDArray[Any], Any]]:
        """For each array, its entries for the vertices that were reached, and that for the rest."""
        raise NotImplementedError

    def __getattr__(self, name: str) -> Any:
        near = None if name.startswith("_") else self._near
        if near is None or name not in (arrays := self._arrays(near)):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        values, unreached = arrays[name]
        whole = np.full(vars(self)["_n"], unreached, values.dtype)
        whole[near.rows] = values
        return vars(self).setdefault(name, whole)

    def _shown(self, name: str) -> Any:
        if name in vars(self) or (near := self._near) is None:
            return getattr(self, name)
        return np.broadcast_to(self._arrays(near)[name][0][:1], vars(self)["_n"])

    def _ranked_columns(self) -> list[Column]:
        """The lines of the table that are for vertices that were reached."""
        ids = self.graph._id_map
        if (near := self._near) is not None:
            rows = near.rows
            columns = [
                Column(key, x, key == "parent") for key, (x, _) in self._arrays(near).items()
            ]
        else:
            _, *columns = self._columns()
            first = np.asarray(columns[0].values)
            rows = np.flatnonzero(first < (np.inf if first.dtype.kind == "f" else NONE)).astype(
                np.uint32
            )
            columns = [each._replace(values=np.asarray(each.values)[rows]) for each in columns]
        order = ids.ranks_of_rows(rows).argsort() if self.graph.reordered else slice(None)
        listed = (Column("vertex", rows, True), *columns)
        return [each._replace(values=np.asarray(each.values)[order]) for each in listed]

    def _exported(self, only_reached: bool) -> Any:
        return _Listed(self.graph, self._usage, self._ranked_columns()) if only_reached else super()

    def __getitem__(self, key: Any) -> Any:
        """Return what `to_dict` has for one id, without making the dict."""
        if (near := self._near) is None:
            return super().__getitem__(key)
        values, unreached = next(iter(self._arrays(near).values()))
        at = near.place_of(self.graph.row(key))
        return (None if unreached == NONE else unreached) if at is None else values[at].item()

    def to_dict(self, *, only_reached: bool = False) -> dict[Any, Any]:
        """Return a dict from each vertex's id to its depth or its distance.

        Parameters
        ----------
        only_reached : bool
            Whether to leave out the vertices that were not reached. After a bounded search, the
            call then takes no longer in a large graph than in a small one.
        """
        return dict(self._exported(only_reached).to_dict())

    def to_arrow(self, *, only_reached: bool = False) -> Any:
        """Return the answer as a `pyarrow.Table`, with ids for vertices and nulls where missing.

        Parameters
        ----------
        only_reached : bool
            Whether to leave out the vertices that were not reached.
        """
        return self._exported(only_reached).to_arrow()

    def to_pandas(self, *, only_reached: bool = False) -> Any:
        """Return the table of `to_arrow` as a pandas DataFrame.

        Parameters
        ----------
        only_reached : bool
            Whether to leave out the vertices that were not reached.
        """
        return self._exported(only_reached).to_pandas()

    def save(
        self,
        path: PathLike,
        *,
        exact: bool = False,
        top: int | None = None,
        only_reached: bool = False,
    ) -> None:
        """Write the table of `to_arrow` to a file.

        Parameters
        ----------
        path, exact, top
            These are as for `Result.save`.
        only_reached : bool
            Whether to leave out the vertices that were not reached.
        """
        self._exported(only_reached).save(path, exact=exact, top=top)

    def _path_to(self, id: Any, is_reached: Callable[[int], bool], parent: str) -> list[Any]:
        """`parent` names the attribute that has the tree of a dense search."""
        rows, near = [self.graph.row(id)], self._near
        if not (is_reached(rows[0]) if near is None else near.place_of(rows[0]) is not None):
            return []
        parents = getattr(self, parent) if near is None else near.parents
        while (row := int(parents[rows[-1] if near is None else near.place_of(rows[-1])])) != rows[
            -1
        ]:
            rows.append(row)
        return list(self.graph.ids_at(np.array(rows[::-1])).tolist())
