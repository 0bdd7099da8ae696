"""The roster as it was last handed out. It may name people and rotations that are since gone."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Annotated, Any

from crewiis.month import size_limits
from crewiis.month.duties import Timed
from crewiis.month.fields import Field, Record
from crewiis.month.intervals import Span
from crewiis.month.value_types import CODES, ID, TEXT, TIME, ValueType, mapping, nested

ToldLeg = tuple[int, int, str, str, str, bool]
"""Departure, arrival, flight, from, to, and whether it is a deadhead."""


def _rows(example: str, *others: type) -> ValueType:
    """Make a type of bare lists that open with two times. Records would double the file."""

    def is_row(row: Any) -> bool:
        is_typed = isinstance(row, tuple) and tuple(map(type, row)) == (int, int, *others)
        return is_typed and 0 <= row[0] <= row[1] <= size_limits.MINUTES

    def parse(rows: Any, _: object) -> Any:
        is_nested = isinstance(rows, list) and all(isinstance(row, list) for row in rows)
        return tuple(map(tuple, rows)) if is_nested else rows

    expected = f"a list such as [{example}], in minutes from the start"
    return ValueType(expected, lambda v: isinstance(v, tuple) and all(map(is_row, v)), parse=parse)


_LEGS = _rows('[60, 222, "2636", "CLE", "MCO", false]', str, str, str, bool)


@dataclass(frozen=True)
class Told(Record, Timed):
    """A trip or an activity, as its `crew` were told of it. Its `name` is a route or a kind.

    The times of `duties` and `legs` are minutes from its start.
    """

    id: Annotated[str, Field("Id", ID)]
    crew: Annotated[tuple[str, ...], Field("Crew", CODES)]
    start: Annotated[datetime, Field("Start", TIME)]
    end: Annotated[datetime, Field("End", TIME)]
    name: Annotated[str, Field("Name", TEXT)] = ""
    duties: Annotated[tuple[Span, ...], Field("Duties", _rows("[0, 460]"))] = ()
    legs: Annotated[tuple[ToldLeg, ...], Field("Legs", _LEGS)] = ()


@dataclass(frozen=True)
class Published(Record):
    """What the crew were last told, and when. The hand-out's folder carries its `id` too."""

    id: Annotated[str, Field("Id", ID)]
    at: Annotated[datetime, Field("Handed out at", TIME)]
    names: Annotated[
        Mapping[str, str], Field("Names", mapping('names by crew id, such as {"04": "Ann"}', TEXT))
    ] = field(default_factory=dict, hash=False)
    trips: Annotated[tuple[Told, ...], Field("Trips", nested(Told, size_limits.ROTATIONS))] = ()
    activities: Annotated[
        tuple[Told, ...], Field("Activities", nested(Told, 2 * size_limits.ACTIVITIES))
    ] = ()
