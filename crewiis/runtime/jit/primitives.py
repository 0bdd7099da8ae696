"""Small pieces that kernels share: bits, sorted lists, and repeatable random numbers."""

from typing import Any

import numpy as np
from numba.cpython.unsafe import numbers
from numba.extending import overload
from numpy.typing import NDArray

from crewiis.runtime.jit.decorators import inlined, subroutine

RandomState = NDArray[np.uint64]
ABSENT = -1


def trailing_zeros(word: int) -> int:
    """Count the zeros below the lowest one. The word is not 0."""
    return (int(word) & -int(word)).bit_length() - 1


def _compiled_trailing_zeros(word):  # type: ignore[no-untyped-def]  # Numba compares signatures.
    return lambda word: numbers.trailing_zeros(word)


overload(trailing_zeros, jit_options={"_nrt": False, "forceinline": True})(_compiled_trailing_zeros)


def random_state(seed: int) -> RandomState:
    """Make the state for a seed, which may be any integer."""
    state = np.random.SeedSequence(seed % 2**64).generate_state(1, np.uint64)
    return state.astype(np.uint64) | np.uint64(1)


@subroutine
def random_below(state: RandomState, count: int) -> int:
    """Draw from 0 to `count` - 1 with Marsaglia's xorshift; `count` is under 2**31."""
    bits = state[0]
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    bits ^= bits << np.uint64(17)
    state[0] = bits
    drawn: int = (np.int64(bits >> np.uint64(32)) * count) >> 32  # type: ignore[assignment]
    return drawn


@inlined
def find_slot(items: NDArray[Any], starts: NDArray[Any], owner: int, item: int) -> int:
    """Return where an item stands in one owner's list, or `ABSENT`."""
    low, high = np.int64(starts[owner]), np.int64(starts[owner + 1])
    end = high
    while low < high:
        middle = (low + high) >> 1
        if items[middle] < item:
            low = middle + 1
        else:
            high = middle
    return int(low) if low < end and items[low] == item else ABSENT
