"""Sets of small numbers, kept as the bits of an integer."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray


def bitset(numbers: Iterable[int]) -> int:
    """Make a small set."""
    bits = 0
    for number in numbers:
        bits |= 1 << number
    return bits


def array_bitset(numbers: NDArray[np.int32]) -> int:
    """Make a large set."""
    flags = np.zeros(numbers.max(initial=0) + 1, np.bool_)
    flags[numbers] = True
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def lowest(bits: int) -> int:
    """Return the least member of a set that is not empty."""
    return (bits & -bits).bit_length() - 1


def members(bits: int) -> Iterator[int]:
    """Yield the members of a small set, least first."""
    while bits:
        yield lowest(bits)
        bits &= bits - 1


def member_array(bits: int) -> NDArray[np.intp]:
    """List the members of a large set, least first."""
    packed = np.frombuffer(bits.to_bytes((bits.bit_length() + 7) // 8, "little"), np.uint8)
    return np.unpackbits(packed, bitorder="little").view(np.bool_).nonzero()[0]
