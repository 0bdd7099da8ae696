"""How a month's files were read, so that an update and next month read theirs alike."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from crewiis.month import size_limits
from crewiis.month.fields import Field, Record
from crewiis.month.value_types import DAYS, FLAG, MINUTES, TEXT, TEXTS, mapping, nested, whole

_Text = Annotated[str | None, Field("Option", TEXT)]
_Minutes = Annotated[int | None, Field("Option", MINUTES)]
_Days = Annotated[int | None, Field("Option", DAYS)]
_Flag = Annotated[bool, Field("Option", FLAG)]
_Choices = Annotated[Mapping[str, str], Field("Choices", mapping("texts by name", TEXT))]
_ByPerson = Annotated[Mapping[str, int], Field("Amounts", mapping("amounts by crew id", MINUTES))]


@dataclass(frozen=True)
class WrittenLine(Record):
    """A bid line as its bidder wrote it, with its number in their bid.

    Either a `fault` kept it from being stated, or it is a standing wish that was `stated` in terms
    of this month alone, as "Prefer Off Weekends" is by dates.
    """

    crew: Annotated[str, Field("Person", TEXT)]
    line: Annotated[int, Field("Line", whole("a line's number", 0, 10**9))]
    text: Annotated[str, Field("Text", TEXT)]
    fault: Annotated[str, Field("Fault", TEXT)] = ""
    stated: Annotated[str, Field("Stated", TEXT)] = ""


@dataclass(frozen=True)
class Imported(Record):
    """The options and answers of an import, under the names that `ImportOptions` gives them.

    The `whole_` fields hold what prorating replaced. `left_out` are the files' rotations that
    were last month's. `bid_lines` keep what the crew's bids don't say of the files' bids.
    """

    durations: _Text = None
    dates: _Text = None
    timezone: _Text = None
    encoding: _Text = None
    end_dates: _Text = None
    clock_change: _Text = None
    requires_on: _Text = None
    leg_times: _Text = None
    fleet: _Text = None
    position: _Text = None
    work_day: _Text = None
    rest: _Minutes = None
    min_credit: Annotated[int, Field("Option", MINUTES)] = 0
    max_credit: _Minutes = None
    max_block: _Minutes = None
    brief: _Minutes = None
    debrief: _Minutes = None
    min_days_off: _Days = None
    max_consecutive_days: _Days = None
    prorate: _Flag = False
    whole_credit: _Flag = False
    columns: _Choices = field(default_factory=dict, hash=False)
    tables: _Choices = field(default_factory=dict, hash=False)
    answers: _Choices = field(default_factory=dict, hash=False)
    whole_minimums: _ByPerson = field(default_factory=dict, hash=False)
    whole_days_off: _ByPerson = field(default_factory=dict, hash=False)
    left_out: Annotated[tuple[str, ...], Field("Left out", TEXTS)] = ()
    bid_lines: Annotated[
        tuple[WrittenLine, ...], Field("Bid lines", nested(WrittenLine, size_limits.WRITTEN_LINES))
    ] = ()
