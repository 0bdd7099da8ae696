"""The list of who must be told: as text, as JSON and as a spreadsheet."""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import groupby
from pathlib import Path
from typing import Any

from crewiis.files.disk import PathLike, write_atomically
from crewiis.month.month import Month
from crewiis.month.words import counted, verb
from crewiis.report.handouts.lines import issue_text
from crewiis.report.handouts.notices import Notice, last_hand_out

LIST_SUFFIXES = (".xlsx", ".csv")


def headline(month: Month, notices: Sequence[Notice]) -> str:
    """Say how many people must be told, and since when."""
    people = len({notice.person for notice in notices if not notice.past})
    since = f"since the hand-out of {issue_text(last_hand_out(month).at, month.calendar)}"
    if not notices:
        return f"Nobody's trips or activities have changed {since}."
    who = counted(people, "person", "people") if people else "Nobody"
    past = sum(notice.past for notice in notices)
    over = f" {counted(past, 'change')} {verb(past, 'is', 'are')} already past." if past else ""
    return f"{who} must be told of changes {since}.{over}"


def list_lines(month: Month, notices: Sequence[Notice]) -> Iterator[str]:
    """Write each person's changes under their name."""
    yield headline(month, notices)
    for is_past, part in groupby(notices, lambda notice: notice.past):
        yield from ("", "Already past:") if is_past else ()
        for who, own in groupby(part, lambda notice: notice.who):
            yield from ("", who)
            for notice in own:
                yield f"  - {notice.kind.capitalize()}: {notice.what}"
                yield from (f"      {text}" for text in notice.details)


def list_json(month: Month, notices: Sequence[Notice]) -> dict[str, Any]:
    """Give the list with its times in UTC, and each change's spans before and after."""

    def utc(moment: datetime) -> str:
        return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M}Z"

    def entry(notice: Notice) -> dict[str, Any]:
        keys = "person", "name", "left", "kind", "is_trip", "what", "details", "past"
        found = {key: getattr(notice, key) for key in keys} | {"at": utc(notice.at)}
        for key, parts in (("old", notice.old), ("new", notice.new)):
            found[key] = [{"id": t.id, "start": utc(t.start), "end": utc(t.end)} for t in parts]
        return found

    people = list(dict.fromkeys(notice.person for notice in notices if not notice.past))
    since = utc(last_hand_out(month).at)
    return {"since": since, "people": people, "notices": list(map(entry, notices))}


def write_list(path: PathLike, month: Month, notices: Sequence[Notice]) -> None:
    """Write a row for each change, as CSV if the name says so and else as a workbook."""
    from crewiis.files.tables.export.safe_cells import Page, csv_bytes, workbook_bytes

    headers = f"Affected from ({month.timezone})", "Crew", "Name", "Change", "Trip or activity"
    rows = [
        (
            notice.at.astimezone(month.calendar.zone).replace(tzinfo=None),
            *(notice.person, notice.name, notice.kind.capitalize(), notice.what),
            "\n".join(notice.details),
            "; ".join(["Already past"] * notice.past + ["No longer in the month"] * notice.left),
        )
        for notice in notices
    ]
    page = Page("Who must be told", (*headers, "Details", "Remark"), rows)
    is_csv = Path(path).suffix.lower() == ".csv"
    write_atomically(path, csv_bytes(page) if is_csv else workbook_bytes([page]))
