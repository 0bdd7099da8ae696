"""Writes an award's reasons into a folder: a summary, and a page for each bidder."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from pathlib import Path

from crewiis.explain.awards import LineOutcome, line_outcomes, request_counts
from crewiis.files.disk import PathLike, write_atomically
from crewiis.month.bids.checking import unstated_lines
from crewiis.month.records import Person
from crewiis.month.results.awards import Award, Outcome
from crewiis.month.words import counted, listed
from crewiis.report.blocks import Block, Document, Grid, Heading, Text
from crewiis.report.handouts.lines import lines_of, period_key, period_text
from crewiis.report.html import to_html
from crewiis.report.pdf import to_pdf
from crewiis.report.reasons.summary import summary_document, summary_workbook
from crewiis.runtime.control import Control
from crewiis.runtime.errors import InputError

PAGES = "reasons"
_WIDTHS = (0.07, 0.25, 0.18, 0.5)
_HOW = (
    "Requests are taken one at a time: most senior person first, then down each bid. One is "
    "granted if the whole month can still be rostered with it and with everything granted before. "
    "It is denied only when it is proved that no such roster exists, however the lines are "
    "rearranged. A “want” line asks for one matching trip after another, up to its limit or until "
    "no more can be had. A day or trip “held to” the most junior person who has it."
)
_PROVISIONAL = (
    "This award is provisional. Some requests were left undecided before or at your turn, and "
    "settling them could change what you get."
)


def write_reasons(folder: PathLike, award: Award, control: Control | None = None) -> list[str]:
    """Write the summary and each bidder's page, and return their paths within the folder.

    Nothing is written until all is made, so `Stopped` leaves no mixture of two awards. Pages of
    this period for people who no longer bid are removed.
    """
    if award.roster is None:
        raise InputError.at(folder, "there are no reasons to write: nothing was awarded")
    control, key, folder = control or Control(None), period_key(award.month), Path(folder)
    files = {
        f"award_{key}.pdf": to_pdf(summary_document(award, "png")),
        f"award_{key}.html": to_html(summary_document(award, "svg")),
        f"award_{key}.xlsx": summary_workbook(award),
    }
    stems = {line.person.id: line.file_stem for line in lines_of(award.month, award.roster)}
    pages = list(person_pages(award))
    for done, (person_id, page) in enumerate(pages):
        control.checkpoint()
        control.report("Writing the reasons", done / len(pages))
        files[f"{PAGES}/{stems[person_id]}.pdf"] = to_pdf(page)
    (folder / PAGES).mkdir(parents=True, exist_ok=True)
    for name, content in files.items():
        write_atomically(folder / name, content)
    for stem in stems.values():
        if (name := f"{PAGES}/{stem}.pdf") not in files:
            (folder / name).unlink(missing_ok=True)
    return list(files)


def person_pages(award: Award) -> Iterator[tuple[str, Document]]:
    """Yield each bidder's id and page. An undecided step makes those it may affect provisional."""
    teams, unsettled = {award.month.eligible(trip) for trip in award.month.rotations}, set[str]()
    for person, outcomes in groupby(line_outcomes(award), lambda line: line.person):
        lines = list(outcomes)
        if person.id not in unsettled and any(line.counts[Outcome.UNDECIDED] for line in lines):
            unsettled |= _linked({person.id}, teams)
        yield person.id, person_page(award, lines, person.id in unsettled)


def _linked(people: set[str], teams: Collection[tuple[str, ...]]) -> set[str]:
    """Add everyone who shares flying with some people, however indirectly."""
    while more := {one for team in teams if people.intersection(team) for one in team} - people:
        people |= more
    return people


def person_page(award: Award, lines: Sequence[LineOutcome], is_provisional: bool) -> Document:
    """Lay out the outcomes of one person's lines."""
    person, period = lines[0].person, period_text(award.month.calendar)
    counts = request_counts(decision for line in lines for decision in line.decisions)
    outcomes = listed(f"{counts[outcome]:,} {outcome}" for outcome in Outcome if counts[outcome])
    if len(counts) == 1 and counts.total() > 1:
        outcomes = f"all {next(iter(counts))}"
    blocks: list[Block] = [
        Heading(f"Bid results for {person.label}", 1),
        Text(f"Seniority {person.seniority} · {period} · times in {award.month.timezone}", "note"),
        *[Text(_PROVISIONAL, "warning")] * is_provisional,
        Heading(f"Your bid made {counted(counts.total(), 'request')}: {outcomes}"),
        Grid(("Line", "You bid", "Outcome", "Why"), list(_rows(person, lines)), _WIDTHS),
        *(
            Text(f"Your line “{own.text}” took no part in the award: {own.fault}.", "note")
            for own in unstated_lines(award.month, person)
        ),
        Heading("How bids are awarded", 3),
        Text(_HOW, "note"),
    ]
    return Document(f"Bid results for {person.label}", [], [], blocks)


def _rows(person: Person, lines: Sequence[LineOutcome]) -> Iterator[Sequence[str]]:
    by_number = {line.number: line for line in lines}
    for number, text in enumerate(person.bid, 1):
        if line := by_number.get(number):
            outcome = f"{line.sign} {line.summary[0].upper()}{line.summary[1:]}"
            yield str(number), line.text, outcome, "\n".join(line.refusals)
        else:
            yield str(number), text, "–", "The period has no such day."
