"""Settles by its values what a column says about people: a bid, hours flown, a first day."""

import re

from crewiis.files.tables.cell_forms import lists_months, month_key
from crewiis.files.tables.columns import PEOPLE_KINDS, Kind, header_key, read_header
from crewiis.files.tables.duty_codes import is_reserve
from crewiis.files.tables.recognise.contents import (
    ORDINAL,
    changed,
    is_date,
    is_duration,
    mostly,
    without,
)
from crewiis.files.tables.sheet import fold
from crewiis.files.tables.table import Column, Table

_BID_LINE = re.compile(
    r"(\d+\W+)?(off|avoid|want|credit|run|break|prefer off|award(?= pairing)|set condition|waive"
    r"|(start|pairing|reserve)(?= (bid group|pairings|reserve))) \S",
    re.IGNORECASE,
)
_BID_GROUPS = ("group", "groupno", "bidgroupno", "layer", "tier")
_FLOWN = re.compile(
    r"\b(flown|ytd|year to date|cumul\w*)\b"
    r"|\b(block|blk|flight|flying|hours|hrs)\b.*(\b(last|past|prev\w*|prior)\b|\d+ ?[dhm])"
    r"|(\b(last|past|prev\w*|prior)\b|\d+ ?[dhm]).*\b(block|blk|flight|flying)\b"
)
_OF_FLYING = re.compile(r"\b(block|blk|flown|(flight|flying) (time|hours))\b")
_NOT_FLOWN = re.compile(r"\b(max\w*|min|minimum|limit|cap|left|remaining|duty|credit|pay|sick)\b")
_BID_ORDERS = ("line", "lineno", "linenumber", "priority", "order", "bidno", "choice", "seq")
_WHOLE = re.compile(r"\d+(\.0)?|[\d.]+[eE]\+?\d\d?")
_VALID_FROM = re.compile(r"\b(valid\w*|effective|issued?|obtained|gained|acquired|qualified)\b")
_OF_A_TERM = {"id", "name", "first_name", "qualifications", "fleets", "expiry"}


def with_people_fields(table: Table) -> Table:
    """Correct the fields that headers alone suggested in a table of people."""
    if table.kind not in PEOPLE_KINDS or table.sheet.exported:
        return table
    table = changed(table, {c.position: _person_field(table, c) for c in table.columns})
    table = _with_terms(table)
    return table if table.has("bid") else without(table, "bid_order", "bid_group")


def _with_terms(table: Table) -> Table:
    """Beside a qualification alone, From and To are its first and last day."""
    if not table.has("qualifications", "fleets") or table.has("valid_from"):
        return table
    is_plain = table.by_field.keys() <= _OF_A_TERM
    found: dict[str, int] = {}
    for column in (c for c in table.columns if not c.field and not c.chosen):
        side = read_header(Kind.ACTIVITIES, column.header).field if is_plain else None
        is_first = side in ("start", "start_date") or _VALID_FROM.search(fold(column.header))
        if side in ("end", "end_date") and not table.has("expiry"):
            found.setdefault("expiry", column.position)
        elif is_first and mostly(table.values(column), is_date):
            found.setdefault("valid_from", column.position)
    # In a list of the crew, a lone first day is that of their contract.
    has_end = "expiry" in found or table.has("expiry")
    if "valid_from" not in found or not (has_end or (is_plain and not table.has("name"))):
        return table
    return changed(table, {position: name for name, position in found.items()})


def _lists_reserves(table: Table, column: Column) -> bool:
    """Elsewhere SBY may be the duty of a day, and R anything."""
    values = set(map(fold, table.values(column)))
    is_named = not values.isdisjoint(("rsv", "reserve"))
    return is_named and None not in map(is_reserve, values) and not table.has("reserve")


def _person_field(table: Table, column: Column) -> str | None:
    values, name, words = table.values(column), column.field, fold(column.header).replace("_", " ")
    if not values:
        return name
    if name == "seniority" and not mostly(values, _WHOLE.fullmatch):
        return None
    if name == "expires" and not mostly(values, re.compile(r"\{|.*\S[ :=]+\d{4}-").match):
        name = "expiry"
    if name == "expiry":
        return name if table.has("qualifications", "fleets") else None
    if name is None and header_key(column.header) in _BID_GROUPS:
        is_row_a_line = len(table.texts("id")) < len(table.rows)
        return "bid_group" if is_row_a_line and mostly(values, ORDINAL.fullmatch) else None
    if name in (None, "bid") and mostly(values, str.isdigit):
        if name or header_key(column.header) in _BID_ORDERS:
            return "bid_order"
    elif name is None and mostly(values, _BID_LINE.match):
        return "bid"
    if name is None and _lists_reserves(table, column):
        return "reserve"
    is_monthly = _OF_FLYING.search(words) and (month_key(words) or lists_months(values))
    if name is None and (is_monthly or _FLOWN.search(words)) and not _NOT_FLOWN.search(words):
        return "flown" if mostly(values, is_duration) or lists_months(values) else None
    return name
