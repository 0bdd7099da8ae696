"""From tables and bid packets to a month, with every problem and open question at once."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from pathlib import Path

from crewiis.files.disk import PathLike
from crewiis.files.month.likely_mistakes import likely_mistakes, place_in_month
from crewiis.files.month.next_month import NextMonth, require_roster
from crewiis.files.month.reader import OnWarning, tell
from crewiis.files.tables.bids.stating import with_stated_bids
from crewiis.files.tables.columns import NAMED_KINDS, RECORDS, Kind, kind_named
from crewiis.files.tables.inheritance import Inheritance
from crewiis.files.tables.interpret.assembly import assemble
from crewiis.files.tables.interpret.finishing import finish
from crewiis.files.tables.interpret.interpretation import Records, interpret
from crewiis.files.tables.interpret.terms import with_terms
from crewiis.files.tables.options import (
    AS_CHOSEN,
    IGNORE,
    Findings,
    ImportOptions,
    LeftOut,
    Question,
)
from crewiis.files.tables.own_roster import with_rosters_folded
from crewiis.files.tables.read.packets import ReadPacket, one_month
from crewiis.files.tables.read.sources import TEMPLATE_GUIDE, Sources
from crewiis.files.tables.recognise.column_checks import check_columns
from crewiis.files.tables.recognise.headers import chosen_kind
from crewiis.files.tables.recognise.related_tables import middle_day
from crewiis.files.tables.remembered import remembered, with_defaults
from crewiis.files.tables.table import Table
from crewiis.files.tables.time_cells import possible_dates
from crewiis.files.tables.value_maps import warn_of_unused_values
from crewiis.month.limits.coverage import coverage
from crewiis.month.limits.findings import rest_warning
from crewiis.month.month import Month
from crewiis.month.validation import require_valid
from crewiis.month.value_types import shown
from crewiis.month.words import counted, listed
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError, InputProblem


@dataclass(frozen=True)
class Attempt:
    """What an import found. There is a `month` if, and only if, there are no problems.

    `questions` holds the answered ones too. Those still open are also among the problems.
    `following` sums up a month that was started from the one before.
    """

    month: Month | None = field(repr=False)
    tables: Sequence[Table]
    problems: Sequence[InputProblem]
    warnings: Sequence[InputProblem]
    questions: Sequence[Question]
    packets: Mapping[Path, ReadPacket] = field(default_factory=dict, repr=False)
    following: NextMonth | None = None
    left_out: Sequence[LeftOut] = ()


def import_tables(
    paths: Iterable[PathLike],
    options: ImportOptions | None = None,
    on_warning: OnWarning | None = None,
) -> Month:
    """Make a month from CSV, TSV and .xlsx files and bid packets, or folders of them, in any order.

    Raises `InputError` with every problem, ambiguities included. Ignored columns and likely slips
    are reported to `on_warning`, or else as an `InputWarning`, whether or not the import fails.
    """
    return TableSource(paths).result(options or ImportOptions(), on_warning)[0]


def start_next_month(
    last: Month,
    paths: Iterable[PathLike],
    options: ImportOptions | None = None,
    on_warning: OnWarning | None = None,
) -> NextMonth:
    """Import the month after `last`, with its crew, limits, flying and what runs over its end.

    The options of its import fill in those not given. Raises `InputError` as `import_tables` does,
    and if `last` keeps no roster or the period does not follow it.
    """
    require_valid(last)
    options = with_defaults(options or ImportOptions(), remembered(last))
    following = TableSource(paths, last, follows=True).result(options, on_warning)[1].following
    assert following is not None
    return following


class TableSource:
    """Files that can be imported again and again under other options, as a preview does."""

    def __init__(
        self, paths: Iterable[PathLike], earlier: Month | None = None, *, follows: bool = False
    ) -> None:
        """`earlier` is a month to update, whose zone and period hold unless others are given.

        If the files' month `follows` it, it is last month. Raises `InputError` if it can't be.
        """
        self.sources = Sources(paths)
        self._earlier, self._follows = earlier, follows
        if earlier and follows:
            require_roster(earlier)

    def result(self, options: ImportOptions, on_warning: OnWarning | None) -> tuple[Month, Attempt]:
        """Import as `import_tables` does."""
        attempt = self.attempt(options, Control(None))
        tell(attempt.warnings, on_warning)
        if attempt.month is None:
            raise InputError(attempt.problems)
        return attempt.month, attempt

    def attempt(self, options: ImportOptions, control: Control) -> Attempt:
        """Try the import. Raises `Stopped` if the control stops it."""
        findings, old = Findings(options), self._earlier
        sheets, packets = self.sources.read(findings, control)
        all_read = not findings.problems
        packet = one_month([own.month for own in packets.values() if own.month], findings)
        heir = Inheritance(old, self._follows, options, with_rosters_folded(sheets, options))
        options, tables = heir.options, heir.tables
        if not packet and all(table.kind is not Kind.MONTH for table in tables):
            options = heir.with_calendar(findings)
        findings.options = options
        near = _middle(tables, packet, options)
        usable = [table for table in tables if _admit(table, tables, near, findings)]
        _doubt_side_lists(usable, findings)
        warn_of_unused_values(tables, findings)
        whole = all_read and all(table in usable for table in tables if table.kind)
        kinds = {
            Kind.ROTATIONS if t.kind is Kind.LEGS and not t.has("crew") else t.kind for t in tables
        }
        if heir.crew:
            kinds.add(Kind.CREW)
        for kind in () if packets else (Kind.CREW, Kind.ROTATIONS):
            if kind not in kinds:
                whole = False
                if all_read:
                    findings.refuse("", f"no table of {kind} was found among the files")
        month = None
        if _fit(usable, findings):
            records, zone = interpret(usable, packet, old, heir.crew, near, findings, control)
            month = assemble(records, packet, zone.key, whole, findings)
            if month and not findings.problems:
                month = _finished(month, records, packet, heir.given_to, findings)
                has_rest = old and any(trip.rest for trip in old.rotations)
                if month and not has_rest and (text := rest_warning(month)):
                    findings.warn("--rest", text)
                if month and packet and old is None:
                    _warn_of_packet(month, findings)
        problems, questions = findings.problems, list(findings.questions.values())
        month = None if problems else month
        following = replace(heir.following, month=month) if month and heir.following else None
        warnings, left_out = findings.warnings, findings.left_out
        return Attempt(month, tables, problems, warnings, questions, packets, following, left_out)


def _finished(
    month: Month,
    records: Records,
    packet: Month | None,
    inherit: Callable[[Month], Month],
    findings: Findings,
) -> Month | None:
    entries = {(kind.value, e.get("id")): e for kind in RECORDS for e in records[kind]}
    exact = {key for key, entry in entries.items() if entry.table.sheet.exported}
    is_export = not packet and all(
        e.table.sheet.exported for found in records.values() for e in found
    )
    crew = {entry.get("id"): entry for entry in records[Kind.CREW]}
    month = with_terms(month, crew, findings)
    finished = finish(
        month, None if is_export and records[Kind.MONTH] else exact, inherit, findings
    )

    def locate(name: str, record_id: str, key: str) -> str:
        entry = entries.get((name, record_id))
        return entry.place(key) if entry else place_in_month(name, record_id, key)

    if finished:
        finished = with_stated_bids(finished, crew, findings)
        findings.warnings += likely_mistakes(finished, locate)
        findings.warnings += (InputProblem("limits", text) for text in coverage(finished).warnings)
        unseated = [entry for entry in records[Kind.ROTATIONS] if "seats" not in entry.values]
        if 0 < len(unseated) < len(records[Kind.ROTATIONS]):
            more = f" (and {counted(len(unseated) - 1, 'more row')})" if unseated[1:] else ""
            fault = f"no seats are given here, unlike elsewhere, so it has one seat{more}"
            findings.warn(unseated[0].place("seats"), fault)
    return finished


def _warn_of_packet(month: Month, findings: Findings) -> None:
    if not month.crew:
        findings.warn("", "a bid packet has no crew, so nobody can fly it yet; add a table of crew")
    if findings.options.rest is None:
        findings.suggest(
            "", "a bid packet gives no rest after a trip, so there is none", "give --rest H:MM"
        )


def _middle(tables: Sequence[Table], packet: Month | None, options: ImportOptions) -> date | None:
    """Find a day in the middle of the month, before any table is read."""
    if period := options.period or (packet and packet.period):
        return period.start + (period.end - period.start) // 2
    stated = (t.texts("period_start") for t in tables if t.kind is Kind.MONTH)
    days = {day for texts in stated for text in texts for day in possible_dates(text)}
    return days.pop() + timedelta(days=14) if len(days) == 1 else middle_day(tables)


def _fit(tables: Sequence[Table], findings: Findings) -> bool:
    fits = True
    for kind in Kind:
        alike = [table for table in tables if table.kind is kind]
        rows, most = sum(len(t.rows) for t in alike), max((t.most_rows for t in alike), default=0)
        if rows > most and not (kind is Kind.LEGS and alike[0].sheet.exported):
            findings.refuse(alike[-1].place(), f"{rows:,} rows of {kind}; the limit is {most:,}")
            fits = False
    return fits


def _admit(table: Table, tables: Sequence[Table], near: date | None, findings: Findings) -> bool:
    """Tell whether a table is to be read, and say why if not."""
    sheet = table.sheet
    if table.kind:
        if not table.rows and table.kind in (Kind.CREW, Kind.ROTATIONS):
            findings.warn(table.place(), f"this table of {table.kind} has no rows")
        return check_columns(table, tables, near, findings)
    if chosen_kind(sheet, findings.options) != IGNORE:
        seen = listed(shown(text) for text in table.header.cells if text) or "none"
        fault = f"no table of crew, rotations or activities was recognised (headers: {seen})"
        if sheet.title is None or kind_named(sheet.title) not in (None, *NAMED_KINDS):
            advice = (
                f'name its columns with --column "HEADER=FIELD", or --table "{sheet.name}={IGNORE}"'
            )
            findings.advise(table.place(), fault, advice)
        elif sheet.title != TEMPLATE_GUIDE:
            findings.leave_out("sheet", table.place(), [sheet.name], fault, f"ignored, as {fault}")
    else:
        findings.leave_out("sheet", table.place(), [sheet.name], AS_CHOSEN)
    return False


def _doubt_side_lists(tables: Sequence[Table], findings: Findings) -> None:
    """Airports have ids and names as crew do, and courses have times as rotations do."""
    for table in tables:
        kind, name = table.kind, table.sheet.name
        if kind not in (Kind.CREW, Kind.ROTATIONS):
            continue
        said = chosen_kind(table.sheet, findings.options) or kind_named(name)
        if kind is Kind.ROTATIONS:
            said = said or kind_named(table.by_field["id"][0].header)
        fuller = any(t.kind is kind and len(t.by_field) > len(table.by_field) for t in tables)
        if fuller and said != kind:
            doubt = f"has fewer columns than the other table of {kind}, so it may list other things"
            advice = f'give --table "{name}={kind}" or --table "{name}={IGNORE}"'
            findings.advise(table.place(), doubt, advice)
