"""How a month's files were read, so that an update and next month read theirs alike."""

from dataclasses import dataclass

from crewiis.month.fields import Record


@dataclass(frozen=True)
class Imported(Record):
    """The options and answers of an import."""
