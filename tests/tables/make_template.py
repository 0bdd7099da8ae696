"""Makes `assets/template.xlsx`: run `python -m tests.tables.make_template`."""

from datetime import date, datetime
from zoneinfo import ZoneInfo

from crewiis.files.tables.export.safe_cells import Page, workbook_bytes
from crewiis.files.tables.export.workbook import month_pages
from crewiis.month.month import Month
from crewiis.month.policy import Policy
from crewiis.month.records import Activity, Period, Person, Rotation
from crewiis.runtime.resources import asset_path

_ZONE = "America/Toronto"
_GUIDE = (
    ("All", "", "The rows are made-up examples: replace them. Unused columns may stay empty."),
    (
        "All",
        "start, end",
        "Date and time on the clocks of the Month sheet's zone, or with Z for UTC: 03JAN27 0615Z.",
    ),
    ("All", "durations", "Hours and minutes: 85:00 or 85h00."),
    ("Crew", "id", "Required. Text, so 0412 keeps its zero."),
    (
        "Crew",
        "base, position",
        "A person flies the rotations of their base and position. Empty means any.",
    ),
    ("Crew", "qualifications", "Codes, with commas or spaces between them: DE, FR."),
    (
        "Crew",
        "min_credit, max_credit",
        "The month's credit, activities included. Empty means no limit.",
    ),
    ("Crew", "min_days_off", "Days of the period without work."),
    ("Crew", "max_consecutive_days", "The most working days in a row."),
    ("Crew", "reserve", "Yes for someone who flies nothing until called out."),
    ("Crew", "fleets, other_positions", "Codes, with commas between them. No fleet means any."),
    ("Crew", "max_block", "The most flight time in the month. Rotations need a block for it."),
    ("Crew", "expires", "The last day of a qualification: DE 2027-01-15, FR 2027-06-30."),
    ("Crew", "breaks", "Separate spans of days off: 3 x 2 days."),
    (
        "Crew",
        "seniority, bid",
        "1 is the most senior. Each line of the cell is a bid line: off Sat.",
    ),
    (
        "Rotations",
        "id, start, end, credit",
        "Required. A number repeated on several dates makes several rotations.",
    ),
    ("Rotations", "rest", "How long its crew stay unavailable after its end."),
    (
        "Rotations",
        "credit, block",
        "Of the whole trip. What falls outside the period is taken off.",
    ),
    ("Rotations", "seats", "A number, or a complement such as CA:1 FO:1 FA:4. Empty means one."),
    ("Rotations", "requires", "Qualifications, with how many on board must hold each: DE:1 FR:2."),
    ("Rotations", "assigned", "Ids of the people who are already on it."),
    (
        "Rotations",
        "eligible",
        "Ids of the only people who may fly it. Empty means all of its base and position.",
    ),
    (
        "Activities",
        "crew, start, end",
        "Required. Leave, training or anything else that keeps a person from flying.",
    ),
    ("Activities", "credit", "Counts towards the person's total."),
    ("Activities", "work", "Yes if its days count as worked, as for training."),
    (
        "Month",
        "timezone",
        "An IANA name such as Europe/Paris, or UTC. Days are counted in this zone.",
    ),
    ("Month", "period_start, period_end", "The first and the last day being rostered."),
    (
        "Policy",
        "protected, ceilings",
        "What repairs may not touch, and by how much they may relax a rule: max 5:00,"
        " days_off 2. Empty means standard.",
    ),
)


def _january(day: int, hour: int, minute: int = 0) -> datetime:
    return datetime(2027, 1, day, hour, minute, tzinfo=ZoneInfo(_ZONE))


def example() -> Month:
    cabin = {"base": "YUL", "position": "FA"}
    limits = {"min_credit": 600, "max_credit": 5100, "min_days_off": 10, "max_consecutive_days": 6}
    crew = (
        Person("0101", "A. Example", qualifications=("DE", "FR"), **cabin, **limits),
        Person("0102", "B. Example", qualifications=("FR",), **cabin, **limits),
        Person("0931", "C. Example", "YUL", "FA", ("DE",), max_credit=5100, reserve=True),
    )
    rotations = (
        Rotation("R1", _january(3, 18, 15), _january(5, 13, 40), 960, 1440, 2, "YUL-FRA-YUL",
                 "YUL", "FA", {"DE": 1}),
        Rotation("R2", _january(14, 7), _january(14, 19, 5), 345, 720, 1, "YUL-YWG-YUL",
                 "YUL", "FA", assigned=("0102",)),
    )  # fmt: skip
    activities = (
        Activity("A1", "0101", _january(10, 0), _january(15, 0), "leave", 1200),
        Activity("A2", "0102", _january(20, 8), _january(20, 17), "training", 240, work=True),
    )
    period = Period(date(2027, 1, 1), date(2027, 1, 31))
    return Month(
        crew,
        rotations,
        activities,
        name="Made-up month",
        timezone=_ZONE,
        period=period,
        policy=Policy(),
    )


def template_bytes() -> bytes:
    """Make the template: a sheet for each table with made-up rows, and a guide to the columns."""
    guide = Page("Guide", ("Sheet", "Column", "What to enter"), _GUIDE)
    return workbook_bytes([*month_pages(example()), guide])


if __name__ == "__main__":
    asset_path("template.xlsx").write_bytes(template_bytes())
