"""What one import takes from a month that it updates or follows, and leaves for the next."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from crewiis.files.month.carried import MARK, with_carried
from crewiis.files.month.next_month import NextMonth, follow_on, following_period, period_text
from crewiis.files.month.update import require_same_period
from crewiis.files.tables.columns import FLYING_KINDS, Kind
from crewiis.files.tables.interpret.last_crew import LastCrew
from crewiis.files.tables.options import Findings, ImportOptions
from crewiis.files.tables.recognise.headers import find_table
from crewiis.files.tables.recognise.related_tables import related
from crewiis.files.tables.remembered import remembered, with_options_noted, without_defaults
from crewiis.files.tables.sheet import Sheet
from crewiis.month.history import unedited
from crewiis.month.imported import Imported
from crewiis.month.month import Month
from crewiis.runtime.errors import InputError


class Inheritance:
    """`crew` fills in for a table of crew, where the files need not have a whole one."""

    def __init__(
        self,
        earlier: Month | None,
        follows: bool,
        options: ImportOptions,
        sheets: Sequence[Sheet],
    ) -> None:
        """A workbook that crewiis exported is prorated and filled in already."""
        is_export = bool(sheets) and all(sheet.exported for sheet in sheets)
        self._earlier, self._follows, self._is_export = earlier, follows, is_export
        self.options = options
        if earlier and earlier.imported and is_export:
            with suppress(InputError):
                self.options = without_defaults(options, remembered(earlier))
        before = unedited(earlier).activities if earlier and not is_export else ()
        self._carried = [own for own in before if own.id.startswith(MARK)]
        tables = [find_table(sheet, self.options) for sheet in sheets]
        known = [table for table in tables if table.kind not in (None, Kind.MONTH)]
        is_flying = known and all(t.kind in FLYING_KINDS and not t.has("crew") for t in known)
        self.crew = None
        if earlier and earlier.crew and (follows or self._carried or is_flying):
            self.crew = LastCrew(earlier, follows=follows, prorates=options.prorate)
        self.tables = related(tables, self.options, earlier, has_crew=self.crew is not None)
        self.following: NextMonth | None = None

    def with_calendar(self, findings: Findings) -> ImportOptions:
        """Complete the options for files that name no zone and no period."""
        old, options = self._earlier, self.options
        if old is None:
            return options
        period = options.period or (following_period(old) if self._follows else old.period)
        if period and self._follows and not options.period:
            cause = f"the files name no period, so it is taken to be {period_text(period)}"
            findings.suggest("", cause, "to change that, give --period")
        zone = options.timezone or (None if old.timezone == "UTC" else old.timezone)
        return replace(options, timezone=zone, period=period)

    def given_to(self, month: Month) -> Month:
        """Note the options in the files' month, and add what it inherits. Raises `InputError`."""
        old = self._earlier
        if not self._is_export:
            month = with_options_noted(month, self.options, self.tables, old)
        elif old and month.imported is None:
            noted = old.imported
            month = replace(month, imported=noted and replace(noted, bid_lines=()))
        if old is None:
            return month
        if self._follows:
            found, crew = follow_on(old, month), self.crew.described(month) if self.crew else ()
            self.following = replace(found, carried=(*crew, *found.carried))
            return found.month
        require_same_period(old, month)
        # No export has what the month took from the one before it.
        if left_out := old.imported.left_out if old.imported else ():
            trips = tuple(trip for trip in month.rotations if trip.id not in left_out)
            imported = replace(month.imported or Imported(), left_out=left_out)
            month = replace(month, rotations=trips, imported=imported)
        if self.crew and not month.activities and all(t.kind is not Kind.CREW for t in self.tables):
            stay = (own for own in unedited(old).activities if own.crew in month.person_by_id)
            return replace(month, activities=tuple(stay))  # The flying alone is new.
        return with_carried(month, self._carried)
