import numpy as np
from numpy.typing import NDArray

def parse(
    text: bytearray, size: int, columns: int, weighted: bool, takes_zeros: bool
) -> tuple[
    bool,
    tuple[NDArray[np.uint64], NDArray[np.uint64], NDArray[np.float64] | None],
    int,
    bool,
    bool,
]: ...
def numbers(
    text: bytearray, size: int
) -> tuple[int | None, NDArray[np.float64], NDArray[np.int64], NDArray[np.uint8]]: ...
def quotes_pair_off(text: bytes, mark: int) -> bool: ...
def split_names(
    text: bytearray, size: int, indexed: bool
) -> tuple[int, bool, NDArray[np.int64], NDArray[np.int64], NDArray[np.uint8]]: ...
