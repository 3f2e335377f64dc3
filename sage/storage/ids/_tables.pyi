from typing import Any

import numpy as np
from numpy.typing import NDArray

class IdTable:
    @property
    def count(self) -> int: ...
    def number(
        self, values: NDArray[Any], text: NDArray[np.uint8] | None
    ) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]: ...

def sort_names(
    offsets: NDArray[np.int64], text: NDArray[np.uint8]
) -> tuple[NDArray[np.uint32], NDArray[np.bool_]]: ...
def pack_values(values: NDArray[np.uint32], bits: int, words: NDArray[np.uint64]) -> None: ...
def look_up(words: NDArray[np.uint64], bits: int, places: NDArray[np.uint32]) -> None: ...
def survey_permutation(permutation: object) -> tuple[bool, bool]: ...
def find_ids(
    values: NDArray[Any],
    text: NDArray[np.uint8] | None,
    wanted_values: NDArray[Any],
    wanted_text: NDArray[np.uint8] | None,
    places: NDArray[np.uint32],
    exact: bool = True,
) -> None: ...
def copy_values(values: NDArray[Any], rows: NDArray[np.int64], copy: NDArray[Any]) -> None: ...
def decode_names(
    offsets: NDArray[np.int64], text: NDArray[np.uint8], rows: list[int], names: NDArray[Any]
) -> None: ...
def copy_names(
    text: NDArray[np.uint8],
    starts: NDArray[np.int64],
    offsets: NDArray[np.int64],
    copy: NDArray[np.uint8],
) -> None: ...
