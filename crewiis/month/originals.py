"""What a month's records were before they were edited by hand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated

from crewiis.month import size_limits
from crewiis.month.duties import Limit
from crewiis.month.fields import Field, Record
from crewiis.month.records import Activity, Person, Rotation
from crewiis.month.value_types import ID, TEXTS, mapping, nested

_IDS = mapping('ids by list, such as {"activities": ["A7"]}', TEXTS)


@dataclass(frozen=True)
class FormerRotation(Rotation):
    """A rotation as it was. It may name people who have since been removed."""

    assigned: Annotated[tuple[str, ...], Field("Pre-assigned", TEXTS)] = ()
    eligible: Annotated[tuple[str, ...] | None, Field("Eligible", TEXTS)] = None


@dataclass(frozen=True)
class FormerActivity(Activity):
    """An activity as it was. Its person may since have been removed."""

    crew: Annotated[str, Field("Person", ID)]


@dataclass(frozen=True)
class Originals(Record):
    """The records that were changed or removed, as they were, and the ids of those `added`."""

    crew: Annotated[tuple[Person, ...], Field("Crew", nested(Person, size_limits.CREW))] = ()
    rotations: Annotated[
        tuple[FormerRotation, ...],
        Field("Rotations", nested(FormerRotation, size_limits.ROTATIONS)),
    ] = ()
    activities: Annotated[
        tuple[FormerActivity, ...],
        Field("Activities", nested(FormerActivity, size_limits.ACTIVITIES)),
    ] = ()
    limits: Annotated[tuple[Limit, ...], Field("Limits", nested(Limit, size_limits.LIMITS))] = ()
    added: Annotated[Mapping[str, Sequence[str]], Field("Added", _IDS)] = field(
        default_factory=dict, hash=False
    )
