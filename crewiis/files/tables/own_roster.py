"""Reads crewiis's own roster, a row a seat, as rotations whose crew are pre-assigned."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from crewiis.files.tables import cells
from crewiis.files.tables.columns import Kind, header_key
from crewiis.files.tables.export.safe_cells import unguarded
from crewiis.files.tables.options import IGNORE, ImportOptions
from crewiis.files.tables.recognise.headers import chosen_kind, find_table
from crewiis.files.tables.sheet import HEADER_DEPTH, Sheet, SheetRow

SEAT_HEADERS = ("Seat", "Crew", "Name", "Status", "Legal")
_OF_A_SEAT = tuple(map(header_key, SEAT_HEADERS))
_TELLING = {"rotation", "seat", "crew", "status"}


def with_rosters_folded(sheets: Sequence[Sheet], options: ImportOptions) -> list[Sheet]:
    """Give each roster a row a rotation. Unless a table lists the crew, its people are they."""
    found, others, crew = [], [], []
    for sheet in sheets:
        header = next((row for row in sheet.rows[:HEADER_DEPTH] if _heads_a_roster(row)), None)
        if header and not sheet.exported and chosen_kind(sheet, options) != IGNORE:
            rotations, people = _folded(sheet, header)
            found.append(rotations)
            crew.append(people)
        else:
            found.append(sheet)
            others.append(sheet)
    if crew and all(find_table(sheet, options).kind is not Kind.CREW for sheet in others):
        rows = {row.cell(0): row for sheet in crew for row in sheet.rows}
        found.append(replace(crew[0], rows=list(rows.values())))
    return found


def _heads_a_roster(row: SheetRow) -> bool:
    return len(row.cells) < 50 and set(map(header_key, row.cells)) >= _TELLING


def _folded(sheet: Sheet, header: SheetRow) -> tuple[Sheet, Sheet]:
    keys = list(map(header_key, header.cells))
    kept = [at for at, key in enumerate(keys) if key not in _OF_A_SEAT]
    teams: dict[tuple[str, ...], list[SheetRow]] = defaultdict(list)
    for row in sheet.rows:
        if row.number > header.number and not _heads_a_roster(row):
            teams[tuple(unguarded(row.cell(at)) for at in kept)].append(row)

    def cell(row: SheetRow, key: str) -> str:
        return unguarded(row.cell(keys.index(key))) if key in keys else ""

    rows = [row for row in sheet.rows if row.number < header.number]
    rows.append(SheetRow(header.number, ["Seats", "Pre-assigned", *map(header.cell, kept)]))
    people = {"": SheetRow(header.number, ["Staff ID", "Name"])}
    for trip, seats in teams.items():
        team = {cells.write_item(cell(row, "crew")): row for row in seats if cell(row, "crew")}
        for person, row in team.items():
            people.setdefault(person, SheetRow(row.number, [person, cell(row, "name")]))
        count = str(len(seats)) if team or cell(seats[0], "seat") else ""
        if any(own := [count, " ".join(team), *trip]):
            rows.append(SheetRow(seats[0].number, own))
    return replace(sheet, rows=rows), replace(sheet, rows=list(people.values()))
