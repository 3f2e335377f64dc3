"""Checks on the arguments of public calls."""

import math
import numbers
import os
import re
from collections.abc import Collection
from typing import TypeAlias

from ._errors import InputError

PathLike: TypeAlias = str | os.PathLike[str]
Size: TypeAlias = int | str | None


def integer(name: str, value: object, low: int = 0, high: int = 2**63 - 1) -> int:
    if isinstance(value, int | numbers.Integral) and not isinstance(value, bool):
        whole = int(value)
        if low <= whole <= high:
            return whole
    limits = f"of at least {low}" if high == 2**63 - 1 else f"from {low} to {high}"
    raise InputError(f"{name} must be an integer {limits}, not {value!r}")


def real(name: str, value: object, low: float, high: float, ends: str = "[]") -> float:
    """`ends` says, in interval notation, which bounds are allowed."""
    number = float(value) if isinstance(value, numbers.Real) else math.nan
    if low < number < high or (number, ends[0]) == (low, "[") or (number, ends[1]) == (high, "]"):
        return number
    raise InputError(f"{name} must be a number in {ends[0]}{low}, {high}{ends[1]}, not {value!r}")


def choice(name: str, value: object, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def byte_count(name: str, value: int | str) -> int:
    """Bytes from a number, or from text such as "64M" or "1.5 GiB". Units are powers of 1024."""
    match = re.fullmatch(r"(\d{1,30}\.?\d*)\s*(?:([KMGT])I?)?B?", str(value).strip().upper())
    if not match:
        raise InputError(f"{name} must be a size such as 512M or 2G, not {value!r}")
    return int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " "))


def limit_bytes(memory_limit: Size) -> int | None:
    return None if memory_limit is None else byte_count("memory_limit", memory_limit)


def check_seed(seed: object) -> int:
    return integer("seed", seed, 0, 2**64 - 1)


def block_size(value: object) -> int:
    return integer("block_size", value, 1, 1024)
