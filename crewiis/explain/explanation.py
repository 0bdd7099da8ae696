"""An explanation, as the command line, the window and the reports all show it."""

from dataclasses import dataclass
from enum import StrEnum

from crewiis.month.records import Span


class Pattern(StrEnum):
    """The shape that was recognised in a conflict."""

    STACK = "stack"
    CEILING = "ceiling"
    FLOOR = "floor"
    SHORTAGE = "shortage"
    SURPLUS = "surplus"
    NO_SPLIT = "no-split"
    DAYS = "days"
    KEY_PEOPLE = "key-people"
    OTHER = "other"


@dataclass(frozen=True)
class RuleGroup:
    """A conflict's rules of one sort, with the sentence that sums them up."""

    summary: str
    rules: tuple[str, ...]


@dataclass(frozen=True)
class CreditRow:
    """A person's credit window against a conflict, in minutes with activities included.

    `forced` is what the conflict's rules give to them and nobody else. `reach` is the most that
    those rules leave them able to take. `offending` lists their limits that are in the conflict.
    """

    person: str
    minimum: int
    maximum: int | None
    forced: int
    reach: int
    offending: tuple[str, ...]


@dataclass(frozen=True)
class Explanation:
    """A conflict in words, and the ids and figures that the views draw.

    `title` fits in a list, `text` can be read aloud, and `proof` says how far it is proved.
    `crew` are the people who are named by a rule or who could meet one. `critical_period` is when
    a stack's rotations all meet, and `qualification` is the one at stake, if there is just one.
    """

    pattern: Pattern
    title: str
    text: str
    proof: str
    groups: tuple[RuleGroup, ...]
    rotations: tuple[str, ...]
    crew: tuple[str, ...]
    activities: tuple[str, ...]
    critical_period: Span | None = None
    qualification: str | None = None


@dataclass(frozen=True)
class Load:
    """From `minute` until the next step: seats that need filling, and people free to fill them."""

    minute: int
    demand: int
    supply: int
