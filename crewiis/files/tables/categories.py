"""A category such as YYZ-737-CA: a base, a fleet and a position in one cell, in any order."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import permutations

from crewiis.month.value_types import shown

_ROLES = ("base", "fleet", "position")
_LONGEST = 40  # characters
_POSITIONS = re.compile(
    r"[A-Z]{1,2}|[A-Z]/[A-Z]|CAPT?|CPT|CAPTAIN|CDB|PIC|SIC|OPL|SFO|IRO|PUR|PURSER|CSD|CSM|S?CCM|SCC"
)
_FLEETS = re.compile(r"(?=.*\d).{3,}|CRJ|ERJ|EMJ|EMB|ATR|DHC|MAX|NEO")
_BASES = re.compile(r"[A-Z]{3,4}")
# A fleet may have a variant, as in 737-800 or 737 MAX.
_PART = re.compile(r"\b[A-Z]/[A-Z]\b|[A-Z]*\d[A-Z\d]*(?:[- ](?:\d[A-Z\d]*|MAX\d*|NEO)\b)?|[^\W_]+")
_RUN_TOGETHER = re.compile(r"([A-Z]{3})([A-Z]?\d\d[A-Z\d]??)(CA|FO|FA|CP|[AB])")


def _parts(cell: str) -> list[str]:
    if len(cell) > _LONGEST:
        return []
    found = _RUN_TOGETHER.fullmatch(cell.upper())
    return list(found.groups()) if found else _PART.findall(cell.upper())


def _fit(role: str, part: str) -> int:
    """A code that could be a base is more likely the position or fleet that it is known as."""
    if role == "base":
        return int(bool(_BASES.fullmatch(part)))
    return 2 * bool((_FLEETS if role == "fleet" else _POSITIONS).fullmatch(part))


def _score(roles: Sequence[str], parts: Sequence[str]) -> int:
    """Nothing, unless each part fits. "Crew A" is no base and position, though "ATL 320 A" is."""
    if len(roles) != len(parts) or (len(parts) < 3 and any(len(part) == 1 for part in parts)):
        return 0
    fits = list(map(_fit, roles, parts))
    return sum(fits) * all(fits)


def _best_order(parts: Sequence[str]) -> tuple[str, ...]:
    best = max(permutations(_ROLES, len(parts)), key=lambda own: _score(own, parts), default=())
    return best if _score(best, parts) else ()


def roles_in(cells: Sequence[str]) -> tuple[str, ...]:
    """Find what the parts are in most cells of a column; nothing if these are no categories."""
    orders = [_best_order(_parts(cell)) for cell in dict.fromkeys(cells)]
    counts = Counter(order for order in orders if len(order) > 1)
    is_usual = counts and 2 * counts.total() >= len(orders)
    return counts.most_common(1)[0][0] if is_usual else ()


def read_category(roles: Sequence[str], cell: str) -> dict[str, str]:
    """Read a cell in its column's order, unless it only fits another. Raises ValueError."""
    parts = _parts(cell)
    if not _score(roles, parts):
        roles = _best_order(parts) or roles
    if not parts or len(parts) != len(roles):
        expected = "-".join(roles or _ROLES)
        raise ValueError(f"expected a category written as {expected}, got {shown(cell)}")
    return dict(zip(roles, parts, strict=True))
