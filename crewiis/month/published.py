"""The roster as it was last handed out."""

from dataclasses import dataclass

from crewiis.month.fields import Record


@dataclass(frozen=True)
class Published(Record):
    """What the crew were last told."""
