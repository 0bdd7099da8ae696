"""A report as an Excel workbook, and its roster as CSV."""

from collections.abc import Iterator
from datetime import timedelta

from crewiis.explain.explain import describe_rule
from crewiis.explain.plans import plan_headline
from crewiis.files.tables.export.safe_cells import Page, Value, csv_bytes, workbook_bytes
from crewiis.files.tables.own_roster import SEAT_HEADERS
from crewiis.month.limits.coverage import coverage, limits_note
from crewiis.month.month import Month
from crewiis.month.records import Person
from crewiis.month.rules import BanRule, DayRule, Unit
from crewiis.month.rules.shapes import DayCount
from crewiis.month.tally import Tally
from crewiis.report.content import DATA_EDIT, Change, Report, disclaimer
from crewiis.report.handouts.open_list import open_time_page, trip_cells, trip_headers
from crewiis.report.thin_section import thin_pages
from crewiis.runtime.control import Control

Cells = tuple[Value, ...]

_CHANGE_HEADERS = ("Change", "Rule", "By", "Unit")


def workbook(report: Report, control: Control) -> bytes:
    """Make the sheets Summary, Conflicts, Changes, Repairs, Roster, Credits and any that apply."""
    month = report.month
    changes = [(*_change(month, change), change.relaxation.note) for change in report.changes]
    changes += [(edit, None, None, None, DATA_EDIT) for edit in report.edits]
    repairs = [
        (proposal.number, proposal.title, *_change(month, change))
        for proposal in report.proposals
        for change in proposal.changes
    ]
    conflicts = ("Conflict", "Title", "Rule", "What it demands", "Stands")
    return workbook_bytes(
        [
            Page("Summary", ("Item", "Value"), list(_summary(report))),
            Page("Conflicts", conflicts, list(_conflicts(report))),
            Page("Changes", (*_CHANGE_HEADERS, "Note"), changes),
            Page("Repairs", ("Proposal", "Title", *_CHANGE_HEADERS), repairs),
            _roster(report),
            *_open_time(report),
            _credits(report),
            *([_limits(month)] if month.limits else []),
            *thin_pages(report, control),
        ],
        control,
    )


def roster_csv(report: Report) -> bytes:
    """Write the workbook's Roster sheet as CSV."""
    return csv_bytes(_roster(report))


def _summary(report: Report) -> Iterator[Cells]:
    period = report.month.calendar.period
    yield "Month", report.title
    yield "First day", period.start
    yield "Last day", period.end
    yield "Scope", report.scope
    yield "Verdict", report.verdict
    yield "Meaning", report.meaning
    for cause in (*report.causes, *report.earlier_causes):
        yield (
            f"Conflict {report.label(cause)}",
            f"{cause.explanation.title}\n{cause.explanation.text}",
        )
        yield f"Proof of conflict {cause.number}", cause.explanation.proof
        if plan := cause.plan:
            options = (option.text for option in plan.options)
            yield f"Options for conflict {cause.number}", "\n".join([plan_headline(plan), *options])
    yield "Changes made", len(report.steps) + len(report.edits)
    for proposal in report.proposals:
        yield f"Proposal {proposal.number}", "\n".join([proposal.title, *proposal.summary])
        yield f"Proof of proposal {proposal.number}", proposal.proof
    yield "Roster", f"legal {report.outcome.condition}" if report.outcome else report.advice
    for name, value in report.provenance:
        is_time = name == "Written"
        yield (f"{name} (UTC)", report.written.replace(tzinfo=None)) if is_time else (name, value)
    yield "Limits", disclaimer(report.month)
    if note := limits_note(report.month):
        yield "Flight and duty limits", f"{note} See the sheet Limits."


def _limits(month: Month) -> Page:
    found = coverage(month)
    rows: list[Cells] = [("Warning", "", warning) for warning in found.warnings]
    rows += [("Checked", *paragraph) for paragraph in found.checked]
    rows += [("Not checked", *paragraph) for paragraph in found.unchecked]
    rows += [("Caveat", "", caveat) for caveat in found.caveats]
    return Page("Limits", ("Status", "Source", "What it is about"), rows)


def _conflicts(report: Report) -> Iterator[Cells]:
    for cause in (*report.causes, *report.earlier_causes):
        when = "now" if cause.month is report.month else "before the changes"
        for rule in cause.conflict.rules:
            yield (
                cause.number,
                cause.explanation.title,
                rule,
                describe_rule(cause.month, rule),
                when,
            )


def _duration(minutes: int | None) -> timedelta | None:
    return None if minutes is None else timedelta(minutes=minutes)


def _change(month: Month, change: Change) -> Cells:
    rule, by = change.relaxation.rule, change.relaxation.by
    unit = month.stated_rules[rule].unit
    if by is None or unit is Unit.NONE:
        return change.sentence, rule, None, "dropped"
    return change.sentence, rule, _duration(by) if unit is Unit.MINUTES else by, unit.caption


def _roster(report: Report) -> Page:
    headers = (*trip_headers(report.month), *SEAT_HEADERS, "Block")
    return Page("Roster", headers, list(_seats(report)))


def _seats(report: Report) -> Iterator[Cells]:
    """Yield one line a seat, open ones included, in order of departure."""
    if report.outcome is None:
        return
    month, roster = report.outcome.month, report.outcome.roster
    for rotation in sorted(month.rotations, key=lambda r: (r.start, r.id)):
        cells = trip_cells(month, rotation)
        team = [month.person_by_id[person] for person in roster.get(rotation.id, ())]
        seats = [
            (p.id, p.name, "pre-assigned" if p.id in rotation.assigned else _status(p))
            for p in team
        ]
        seats += [("", "", "open time")] * (rotation.seats - len(team))
        is_known = rotation.block is not None or any(duty.legs for duty in rotation.duties)
        block = _duration(rotation.flight_minutes if is_known else None)
        for number, seat in enumerate(seats, 1):
            yield *cells, number, *seat, report.outcome.condition, block


def _open_time(report: Report) -> Iterator[Page]:
    if (outcome := report.outcome) and (page := open_time_page(outcome.month, outcome.roster)).rows:
        rows = [(*row, outcome.condition) for row in page.rows]
        yield Page(page.title, (*page.headers, "Legal"), rows)


def _status(person: Person) -> str:
    return "reserve called out" if person.reserve else "rostered"


def _credits(report: Report) -> Page:
    """Set each person's limits in force beside their figures, if there is a roster."""
    outcome = report.outcome
    month = outcome.month if outcome else report.month
    tally = month.tally(outcome.roster) if outcome else None
    relaxed = {relaxation.rule for relaxation in month.relaxations}
    headers = (
        "Crew", "Name", "Base", "Position", "Reserve", "Minimum", "Maximum", "From activities",
        "Least days off", "Most days in a row", "Relaxed rules", "Credit", "Rotations", "Days off",
        "Longest run", "Legal", "All limits",
    )  # fmt: skip
    rows = []
    for person in month.crew:
        stated = [rule.id for rule in month.stated_rules.about(person) if rule.stated_by is Person]
        rules = [month.rules[rule] for rule in stated if rule in month.rules]
        low, high = month.rules.credit_window(person.id)
        days = {rule.count: rule.limit for rule in rules if isinstance(rule, DayRule)}
        held_back = any(isinstance(rule, BanRule) for rule in rules)
        standby = ("yes" if held_back else "called out") if person.reserve else ""
        who = person.id, person.name, person.base, person.position, standby
        durations = map(_duration, (low or None, high, month.banked_credit(person.id)))
        counts = days.get(DayCount.DAYS_OFF), days.get(DayCount.LONGEST_RUN)
        eased = ", ".join(rule for rule in stated if rule in relaxed)
        flown = (*_flown(tally, person), outcome.condition) if tally and outcome else (None,) * 5
        limits = "; ".join(": ".join(rule.caption(month.calendar)) for rule in rules)
        rows.append((*who, *durations, *counts, eased, *flown, limits))
    return Page("Credits", headers, rows)


def _flown(tally: Tally, person: Person) -> Cells:
    worked = tally.days_worked(person.id)
    days_off = tally.calendar.period.days - len(worked)
    longest = max(map(len, tally.runs(person.id)), default=0)
    return _duration(tally.credit(person.id)), len(tally.line(person.id)), days_off, longest
