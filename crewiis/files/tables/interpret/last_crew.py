"""Last month's crew, for a month whose files have no crew or say only part of it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from crewiis.files.month.carried import with_hours_flown
from crewiis.files.month.next_month import following_period, standing_bids
from crewiis.files.month.update_past import leavers
from crewiis.files.month.writer import plain
from crewiis.files.tables.cells import Exact
from crewiis.files.tables.columns import FAMILIES
from crewiis.files.tables.interpret.entries import Entry
from crewiis.files.tables.interpret.finishing import days_away, prorated
from crewiis.files.tables.options import ImportOptions
from crewiis.files.tables.recognise.headers import find_table
from crewiis.files.tables.sheet import Sheet, SheetRow
from crewiis.month.history import unedited
from crewiis.month.month import Month
from crewiis.month.records import Person
from crewiis.month.words import counted, listed

_CODES = ("position", "other_positions", "fleets", "qualifications")
_STANDING = ("bid", "seniority", "flown")
_MOST = 10


class LastCrew:
    """The people of `last`, with a whole month's terms.

    Unless the files' month `follows`, it is a newer export of `last`, which had its crew that way.
    """

    def __init__(self, last: Month, *, follows: bool, prorates: bool) -> None:
        self.last, first, gone = last, unedited(last), leavers(last)
        self._whole = (
            _unprorated(first)
            if follows or prorates or getattr(last.imported, "prorate", False)
            else {}
        )
        until = last.calendar.minute_of(following_period(last).start)
        bids = standing_bids(last)
        onward = (replace(p, bid=bids[p.id]) for p in with_hours_flown(last, until))
        self.people = {
            person.id: replace(person, **self._restored(person))
            for person in (onward if follows else first.crew)
            if person.id not in gone
        }
        self._taken: set[tuple[str, str]] = set()

    def _restored(self, person: Person) -> dict[str, Any]:
        """An amount that was edited by hand stays."""
        before, whole = self._whole.get(person.id, (person, {}))
        return {k: own for k, own in whole.items() if getattr(person, k) == getattr(before, k)}

    def entries(self) -> list[Entry]:
        """Stand in for a table of crew, with the codes that the other tables are read by."""
        rows = [SheetRow(1, ["id"]), *(SheetRow(n, [p]) for n, p in enumerate(self.people, 2))]
        sheet = Sheet("last month's crew", rows, exported=True)
        table = find_table(sheet, ImportOptions(tables={sheet.file: "crew"}))
        return [
            Entry(table, row, {k: v for k, v in _values(person).items() if k in ("id", *_CODES)})
            for row, person in zip(rows[1:], self.people.values(), strict=True)
        ]

    def fill(self, crew: Sequence[Entry], for_all: dict[str, int]) -> None:
        """Give the fields that a person's table has no column for.

        An option `for_all` replaces what most people had, and leaves others their own terms.
        """
        usual = {
            name: getattr(self.last.imported, name, None)
            or Counter(getattr(p, name) for p in self.people.values()).most_common(1)[0][0]
            for name in (for_all if self.people else ())
        }
        for entry in (entry for entry in crew if entry.get("id") in self.people):
            person = self.people[entry.get("id")]
            for key, value in ({n: getattr(person, n) for n in usual} | _values(person)).items():
                is_blank = key not in _STANDING and entry.table.has(key)
                if key in ("flown", "expires") and isinstance(entry.get(key), dict):
                    entry.values[key] = value | entry.get(key)
                elif not (key in entry.values or is_blank or (key, value) in usual.items()):
                    entry.values[key] = value
                    self._taken |= {(person.id, key)} if value else set()

    def described(self, new: Month) -> Iterator[str]:
        """Say what a month that was filled in has of the crew."""
        stay = [person for person in new.crew if person.id in self.people]
        joined = [person.id for person in new.crew if person.id not in self.people]
        gone = [person for person in self.people if person not in new.person_by_id]
        changes = (
            f" {t}: {listed(ids, _MOST)}." for t, ids in (("New", joined), ("Gone", gone)) if ids
        )
        yield f"{counted(len(stay), 'person', 'people')} of the crew.{''.join(changes)}"

        def having(*keys: str) -> list[Person]:
            return [p for p in stay if any((p.id, key) in self._taken for key in keys)]

        if bidders := having("bid"):
            lines = counted(sum(len(person.bid) for person in bidders), "standing bid line")
            yield f"{lines} of {counted(len(bidders), 'person', 'people')}."
        if whole := [p.id for p in having("min_credit", "min_days_off") if p.id in self._whole]:
            who = counted(len(whole), "person", "people")
            yield f"A whole month's minimum and days off for {who} prorated last month."
        edits = self.last.originals.crew if self.last.originals else ()
        if edited := [
            before.id
            for before in edits
            if before.id in self.people
            and any(
                (before.id, key) in self._taken and value != plain(before).get(key)
                for key, value in plain(self.last.person_by_id[before.id]).items()
                if key not in _STANDING
            )
        ]:
            yield f"The terms of {listed(edited, _MOST)}, as they were edited by hand."
        if having("max_block"):
            yield "Max block, unchanged. If it is what was left of a yearly cap, give it anew."


def _values(person: Person) -> dict[str, Any]:
    """Write a person as an entry's values, with codes that nothing will respell."""
    values: dict[str, Any] = plain(replace(person, extra={}))
    for key in values.keys() & {key for keys in FAMILIES.values() for key in keys}:
        own = values[key]
        values[key] = Exact(own) if isinstance(own, str) else list(map(Exact, own))
    return values | ({"other_keys": person.extra} if person.extra else {})


def _unprorated(month: Month) -> dict[str, tuple[Person, dict[str, Any]]]:
    """Find who was prorated, and from what. If the month has no note of it, colleagues show."""
    noted, found = month.imported, {}
    away = {p for p, own in month.activities_by_person.items() if days_away(month, own)}
    usual = Counter((p.min_credit, p.min_days_off) for p in month.crew if p.id not in away)
    for person in (person for person in month.crew if person.id in away):
        own = person.min_credit, person.min_days_off
        if noted and noted.prorate:
            minimum = noted.whole_minimums.get(person.id, own[0])
            whole = minimum, noted.whole_days_off.get(person.id, own[1])
        else:
            fitting = (
                terms
                for terms, _ in usual.most_common(_MOST)
                if prorated(month, replace(person, min_credit=terms[0], min_days_off=terms[1]))
                == person
            )
            whole = own if own in usual else next(fitting, own)
        if whole != own:
            found[person.id] = person, {"min_credit": whole[0], "min_days_off": whole[1]}
    return found
