"""Sets of rules as masks, and lists of lists as flat arrays."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int64]
Mask = NDArray[np.bool_]


class Rows(NamedTuple):
    """Lists of numbers, end to end: row i is `items[starts[i] : starts[i + 1]]`."""

    starts: Indices
    items: Indices


def mask_of(rules: Iterable[int], rule_count: int) -> Mask:
    """Mark some rules among all."""
    mask = np.zeros(rule_count, np.bool_)
    mask[np.fromiter(rules, np.int64)] = True
    return mask


def members(mask: Mask) -> list[int]:
    """List the marked rules."""
    marked: list[int] = mask.nonzero()[0].tolist()
    return marked


def rows_of(lists: Sequence[Sequence[int]]) -> Rows:
    """Flatten lists."""
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return Rows(starts, np.fromiter(chain.from_iterable(lists), np.int64, starts[-1]))


def grouped(keys: Indices, items: Indices, key_count: int) -> Rows:
    """Put each item in the row of its key."""
    starts = np.append(0, np.cumsum(np.bincount(keys, minlength=key_count)))
    narrow_keys = keys.astype(np.min_scalar_type(key_count))  # Up to 16 bits sort in linear time.
    return Rows(starts, items[np.argsort(narrow_keys, kind="stable")])


def row_numbers(rows: Rows) -> Indices:
    """Tell the row of each item."""
    return np.repeat(np.arange(len(rows.starts) - 1), np.diff(rows.starts))


def pairs_within(ends: Indices) -> tuple[Indices, Indices]:
    """List every pair (i, j) with i < j < `ends[i]`."""
    counts = ends - np.arange(len(ends)) - 1
    first = np.repeat(np.arange(len(ends)), counts)
    return first, np.arange(len(first)) - np.repeat(np.cumsum(counts) - ends, counts)
