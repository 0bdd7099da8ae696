"""The scheduler's summary of an award, as a document and as a workbook."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta

from crewiis.charts.days_off import CAPTION, DaysOffChart, Mark, days_off_charts
from crewiis.explain.awards import award_headline, award_summary, request_counts
from crewiis.files.tables.export.safe_cells import Page, Value, workbook_bytes
from crewiis.month.bids.language import EXAMPLES, read_line
from crewiis.month.records import Person
from crewiis.month.results.awards import Award, Decision, Outcome
from crewiis.month.words import group_name, hmm
from crewiis.report.blocks import Banner, Block, Document, Grid, Heading, Picture, Text
from crewiis.report.content import disclaimer
from crewiis.report.handouts.lines import period_text
from crewiis.report.paper import PIXELS, Paper
from crewiis.report.pictures import figure_image
from crewiis.runtime.status import Status
from crewiis.version import __version__

_OUTCOMES = tuple(outcome.capitalize() for outcome in Outcome)
_PEOPLE = ("Seniority", "Person", "Group", *_OUTCOMES, "Credit")
_PRIVATE = "For crew scheduling only. Give each person their own page, which names nobody else."
_CHART_PIXELS = 360
_MOST_CHARTS = 24
_UNDECIDED_LISTED = 50


def summary_document(award: Award, image_format: str) -> Document:
    """Arrange the summary, with charts in "png" or "svg"."""
    title, charts = _title(award), days_off_charts(award)
    status = Status.FEASIBLE if award.complete else Status.UNDECIDED
    first: list[Block] = [
        Heading(title, 1),
        Text(f"{period_text(award.month.calendar)} · crewiis {__version__}", "note"),
        Banner(status, award_headline(award), award_summary(award)),
        Text(_PRIVATE, "note"),
        Heading("Requests by kind of line"),
        _tally_grid("Line", _by_kind(award)),
        Heading("Requests by seniority"),
        _tally_grid("Bidders, within their base and position", _by_quarter(award)),
        Text("A “want” line with no limit counts as denied only if it got no trip.", "note"),
    ]
    rest: list[Block] = [_picture(chart, image_format) for chart in charts[:_MOST_CHARTS]]
    if len(charts) > _MOST_CHARTS:
        rest.append(Text("The Excel summary has the days off of the other groups.", "note"))
    rest += _undecided(award)
    people = [[*map(str, row), hmm(credit)] for row, credit in _people(award)]
    widths = (0.12, 0.28, 0.14, 0.11, 0.1, 0.14, 0.11)
    rest += [
        Heading("People"),
        Grid(_PEOPLE, people, widths, 4),
        Text(disclaimer(award.month), "warning"),
    ]
    return Document(title, first, [], rest)


def summary_workbook(award: Award) -> bytes:
    """Make the sheets Summary, People, Requests and Days off."""
    facts: list[Sequence[Value]] = [
        ("Month", _title(award)),
        ("Period", period_text(award.month.calendar)),
        ("Verdict", award_headline(award)),
        ("Meaning", award_summary(award)),
        ("Privacy", _PRIVATE),
        ("Limits", disclaimer(award.month)),
    ]
    requests = ("Seniority", "Person", "Line", "Bid", "Request", "Outcome", "Reason", "Step")
    days = ("Group", "Day", "Held down to seniority", *(mark.value for mark in Mark))
    return workbook_bytes(
        [
            Page("Summary", ("Item", "Value"), facts),
            Page("People", _PEOPLE, [(*row, timedelta(minutes=n)) for row, n in _people(award)]),
            Page("Requests", requests, list(map(_request, award.steps))),
            Page("Days off", days, list(_days(award))),
        ]
    )


def _title(award: Award) -> str:
    return f"Award of {award.month.name}" if award.month.name else "Seniority award"


def _counts(decisions: Iterable[Decision]) -> list[int]:
    counts = request_counts(decisions)
    return [counts[outcome] for outcome in Outcome]


def _by_person(award: Award) -> dict[Person, list[Decision]]:
    found = defaultdict(list)
    for decision in award.steps:
        found[decision.step.person].append(decision)
    return found


def _by_kind(award: Award) -> dict[str, list[Decision]]:
    verbs = {text: read_line(text).verb for text in {d.step.text for d in award.steps}}
    return {verb: [d for d in award.steps if verbs[d.step.text] == verb] for verb in EXAMPLES}


def _by_quarter(award: Award) -> dict[str, list[Decision]]:
    names = ("Most senior quarter", "Second quarter", "Third quarter", "Most junior quarter")
    quarters: dict[str, list[Decision]] = {name: [] for name in names}
    groups = defaultdict(list)
    for person, decisions in _by_person(award).items():
        groups[group_name([person])].append(decisions)
    for bids in groups.values():
        for place, decisions in enumerate(bids):
            quarters[names[len(names) * place // len(bids)]] += decisions
    return quarters


def _tally_grid(title: str, groups: dict[str, list[Decision]]) -> Grid:
    rows = [
        (
            name,
            *(f"{n:,}" for n in _counts(some)),
            f"{_counts(some)[0] * 100 // sum(_counts(some))}%",
        )
        for name, some in groups.items()
        if some
    ]
    return Grid((title, *_OUTCOMES, "Share granted"), rows, (0.42, 0.13, 0.13, 0.14, 0.18), 4)


def _undecided(award: Award) -> Iterator[Block]:
    steps = [decision.step for decision in award.steps if decision.outcome is Outcome.UNDECIDED]
    if steps:
        yield Heading("Undecided requests")
        rows = [(str(s.person.seniority), s.person.label, str(s.line), s.wish) for s in steps]
        headers = ("Seniority", "Person", "Line", "Request")
        yield Grid(headers, rows[:_UNDECIDED_LISTED], (0.12, 0.28, 0.08, 0.52))
        if (more := len(rows) - _UNDECIDED_LISTED) > 0:
            yield Text(f"The Excel summary has {more:,} more.", "note")


def _picture(chart: DaysOffChart, image_format: str) -> Picture:
    paper = Paper()
    figure = paper.painted(_CHART_PIXELS, lambda: chart.paint(paper, PIXELS, _CHART_PIXELS))
    title = f"How far down the list each day off held: {chart.group}"
    return Picture(title, CAPTION, figure_image(figure, image_format), *figure.get_size_inches())


def _people(award: Award) -> Iterator[tuple[Sequence[Value], int]]:
    """Yield each bidder's row, and their credit."""
    tally = award.month.tally(award.roster or {})
    for person, decisions in _by_person(award).items():
        who = person.seniority, person.label, group_name([person])
        yield (*who, *_counts(decisions)), tally.credit(person.id)


def _request(decision: Decision) -> Sequence[Value]:
    step = decision.step
    asked = step.person.seniority, step.person.label, step.line, step.text, step.wish
    outcome = "no more" if decision.ends_a_want else decision.outcome.value
    return *asked, outcome, decision.reason, step.id


def _days(award: Award) -> Iterator[Sequence[Value]]:
    for chart in days_off_charts(award):
        for day in chart.days:
            yield chart.group, day.date, day.held_to, *(len(day.seniorities(m)) for m in Mark)
