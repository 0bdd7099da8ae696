"""A sheet from its header row down, with what it lists and each column's field."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from crewiis.files.tables import columns
from crewiis.files.tables.cells import DASHES
from crewiis.files.tables.columns import REQUIRED, Kind
from crewiis.files.tables.sheet import Sheet, SheetRow
from crewiis.month import size_limits
from crewiis.month.fields import fields_of
from crewiis.month.month import Month
from crewiis.month.value_types import shown

MOST_RECORDS = {kind: fields_of(Month)[kind].type.most for kind in columns.RECORDS}
MOST_COLUMNS = 500

_SAMPLE_ROWS = 2_000


class Column(NamedTuple):
    """A column of a sheet. Without a `field` it is ignored; `chosen` if that is settled.

    `unit` is what else its header says: a unit, a clock, or the code that it is about.
    A `spare` one is ignored because other columns say the same.
    """

    position: int
    header: str
    field: str | None
    unit: str | None = None
    chosen: bool = False
    spare: bool = False


@dataclass(frozen=True, eq=False)
class Table:
    """A sheet from its header row down. Without a `kind` it is not imported."""

    sheet: Sheet
    kind: Kind | None
    header: SheetRow
    columns: Sequence[Column]
    rows: Sequence[SheetRow] = field(repr=False)

    @cached_property
    def by_field(self) -> Mapping[str, Sequence[Column]]:
        """The columns of each field that has any."""
        used = dict.fromkeys(column.field for column in self.columns if column.field)
        return {name: [c for c in self.columns if c.field == name] for name in used}

    @property
    def missing(self) -> list[str]:
        """The required fields that have no column."""
        groups = REQUIRED[self.kind] if self.kind else ()
        return [group[0] for group in groups if not self.has(*group)]

    @property
    def most_rows(self) -> int:
        """How many rows tables of its kind may have."""
        row_each = self.kind is Kind.CREW and self.has("expiry", "bid")
        return (
            MOST_RECORDS[self.kind]
            if self.kind in MOST_RECORDS and not row_each
            else size_limits.ACTIVITIES
        )

    def has(self, *names: str) -> bool:
        """Tell whether any of these fields has a column."""
        return any(name in self.by_field for name in names)

    def values(self, column: Column) -> list[str]:
        """List what the first rows have in a column, to judge what it holds."""
        cells = (row.cell(column.position) for row in self.rows[:_SAMPLE_ROWS])
        return [cell for cell in cells if cell and cell != column.header and cell not in DASHES]

    def texts(self, *names: str) -> set[str]:
        """Collect every cell of some fields."""
        found = [column for name in names for column in self.by_field.get(name, ())]
        return {row.cell(column.position) for column in found for row in self.rows} - {""}

    def place(self, row: int | None = None, column: Column | None = None) -> str:
        """Write `crew.csv, row 3, column "Base"`."""
        parts = [self.sheet.place, f"row {row}" if row else ""]
        return ", ".join(filter(None, [*parts, f"column {shown(column.header)}" if column else ""]))
