"""Joins by id what further rows and tables say about the crew: qualifications, bids, limits."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from crewiis.files.tables.cells import is_flag, read_flag
from crewiis.files.tables.columns import Kind
from crewiis.files.tables.interpret.entries import UNREAD, BidSource, Entry, Term
from crewiis.files.tables.interpret.time_columns import TimeReader
from crewiis.files.tables.options import IGNORE, Findings, Question
from crewiis.files.tables.table import Table
from crewiis.month.value_types import shown
from crewiis.month.words import counted, listed

ADD = "add"
_ROW_EACH = ("expiry", "valid_from", "bid")
_OF_A_ROW = ("bid_order", "bid_group", "valid_from")
_LISTS = ("qualifications", "fleets", "other_positions", "expiry")


def bare_id(text: str) -> str:
    """Strip what a spreadsheet adds to or takes from an id that looks like a number."""
    return text.removesuffix(".0").lstrip("0")


def of_known_people(entries: Sequence[Entry], people: set[str], findings: Findings) -> list[Entry]:
    """Keep the details of the crew, and ask about those of other people."""
    alike = {person.casefold(): person for person in people}
    bare = {bare_id(person): person for person in people}
    kept, strangers = [], defaultdict(list)
    for above, entry in zip([None, *entries], entries, strict=False):
        if "id" not in entry.values and above and above.table is entry.table:
            entry.values["id"] = above.values.get("id", UNREAD)
        if not (given := entry.get("id")):
            continue
        given = given if given in people else given.removesuffix(".0")
        if given in people or given.casefold() in alike:
            entry.values["id"] = given if given in people else alike[given.casefold()]
            kept.append(entry)
        elif meant := bare.get(bare_id(given)):
            advice = f"if it is {shown(meant)}, format the column as text to keep its zeros"
            entry.refuse(entry.column("id"), f"unknown crew id {shown(given)}; {advice}", findings)
        else:
            entry.values["id"] = given
            strangers[entry.table].append(entry)
    for table, rows in strangers.items():
        ids = list(dict.fromkeys(entry.get("id") for entry in rows))
        who = f"{counted(len(ids), 'id')} not among the crew: {listed(map(shown, ids))}"
        if not any(entry.table is table for entry in kept):
            advice = (
                f'give --table "{table.sheet.name}=crew" or --table "{table.sheet.name}=ignore"'
            )
            findings.advise(table.place(), f"all its rows are of {who}", advice)
        elif (answer := findings.ask(_ask_about_strangers(table, who))) == ADD:
            kept += rows
        elif answer:
            findings.leave_out("person", table.place(), ids, "not in the list of the crew")
    return kept


def _ask_about_strangers(table: Table, who: str) -> Question:
    """Either this table covers the whole airline, or the list of the crew is short."""
    is_placed = table.has("base", "position", "category", "rank")
    added = "added to the crew" if is_placed else "added to the crew, with no base or position"
    text = f"this table has rows of {who}. They can be"
    ways = {ADD: added, IGNORE: "left out"}
    return Question("unlisted", table.sheet.name, table.place(), text, ways, named=True)


def read_expiry(table: Table, entries: Sequence[Entry], times: TimeReader) -> None:
    """Pair each date with the code over its column, or else with those of its row."""
    coded = [c for c in table.by_field.get("expiry", ()) if c.unit and not c.unit.islower()]
    for entry in entries if table.has("expiry", "valid_from") else ():
        own = entry.get("qualifications") or entry.get("fleets", [])
        pairs = [
            (code, day)
            for cell in entry.get("expiry", ())
            if isinstance(day := times.day(cell), date)
            for code in ([cell.column.unit] if cell.column in coded else own)
        ]
        texts = {column.unit: entry.row.cell(column.position) for column in coded}
        held = [
            code
            for code, text in texts.items()
            if text
            and text.lower() not in ("n/a", "na", "none")
            and (not is_flag(text) or read_flag(text))
        ]
        if held := [*entry.get("qualifications", ()), *held, *(code for code, _ in pairs)]:
            entry.values["qualifications"] = list(dict.fromkeys(held))
        entry.values["expiry"] = pairs
        if table.has("valid_from"):
            _read_terms(entry, own, dict(pairs), times)


def _read_terms(
    entry: Entry, codes: Sequence[str], last_days: Mapping[str, date], times: TimeReader
) -> None:
    cell = entry.get("valid_from")
    day = times.day(cell) if cell else None
    first = day if isinstance(day, date) else date.min
    for code in codes:
        last = last_days.get(code, date.max)
        entry.terms.append(Term(code, first, last, entry.table.place(entry.row.number)))
        if last < first:
            entry.refuse(entry.column("expiry"), f"{code} ends before it starts", times.findings)


def joined(crew: Sequence[Entry], details: Sequence[Entry], findings: Findings) -> list[Entry]:
    """Merge each person's rows. In a plain list of crew, a repeated id stays a mistake."""
    people: list[Entry] = []
    rows: dict[str, list[Entry]] = {}
    for entry in (*crew, *details):
        if (
            "id" not in entry.values
            and people
            and entry.get("bid")
            and entry.table is people[-1].table
        ):
            entry.values["id"] = people[-1].values.get("id", UNREAD)
        first = rows.get(entry.get("id"), [None])[0]
        adds = entry.table.kind is Kind.DETAILS or (
            entry.table.has(*_ROW_EACH) and not entry.table.sheet.exported
        )
        if first and adds and (entry.table.kind is Kind.DETAILS or entry.table is first.table):
            rows[entry.get("id")].append(entry)
        else:
            people.append(entry)
            if entry.get("id"):
                rows.setdefault(entry.get("id"), [entry])
    for person, *others in rows.values():
        _join_bid(person, others)
        for other in others:
            _merge(person, other, findings)
            person.terms += other.terms
    for person in people:
        _settle(person)
    return people


def _join_bid(person: Entry, others: Sequence[Entry]) -> None:
    """Put the lines in order of group, and then of line number."""
    rows = [entry for entry in (person, *others) if isinstance(entry.get("bid"), list)]
    pairs, lines = zip(_bid_groups(rows), rows, strict=True), list[object]()
    for group, entry in sorted(pairs, key=lambda pair: (pair[0], pair[1].get("bid_order", 0))):
        first = entry.get("bid_order", len(lines) + 1)
        place = entry.table.place(entry.row.number)
        lines += entry.get("bid")
        for number in range(first, first + len(entry.get("bid"))):
            person.bid_sources.append(BidSource(place, number, group))
    if lines:
        person.values["bid"] = lines


def _bid_groups(rows: Sequence[Entry]) -> Iterator[tuple[int, int]]:
    """A blank group is the one above. Where line numbers start again, so does another group."""
    group, restarts, above, used = 0, 0, None, set[tuple[int, int, int]]()
    for entry in rows:
        group, number = entry.get("bid_group", group), entry.get("bid_order")
        if number is not None:
            restarts += (restarts, group, number) in used and number != above
            used.add((restarts, group, number))
        above = number
        yield restarts, group


def _merge(person: Entry, other: Entry, findings: Findings) -> None:
    for name, value in other.values.items():
        own = person.values.get(name)
        if name in ("bid", *_OF_A_ROW) or value is UNREAD or own is UNREAD:
            continue
        if own is None:
            person.values[name] = value
        elif name in _LISTS:
            person.values[name] = list(dict.fromkeys((*own, *value)))
        elif name == "flown" and all(own.get(month, n) == n for month, n in value.items()):
            person.values[name] = own | value
        elif name == "block_left":
            person.values[name] = min(own, value)
        elif name != "name" and own != value:
            column = other.column(name)
            fault = f"differs from what {person.place(name)} gives for {shown(person.get('id'))}"
            other.refuse(column, fault, findings)


def _settle(person: Entry) -> None:
    values = person.values
    for name in _OF_A_ROW:
        values.pop(name, None)
    if (left := values.pop("block_left", None)) is not None:
        values["max_block"] = min(left, person.get("max_block", left))
    spelt = {code.casefold(): code for code in person.get("qualifications", ())}
    written = {} if person.table.sheet.exported else person.get("expires", {})
    pairs = [*(written.items() if isinstance(written, dict) else ()), *person.get("expiry", ())]
    values.pop("expiry", None)
    if pairs:  # Of a qualification that was renewed, the later date counts.
        pairs.sort(key=lambda pair: str(pair[1]))
        values["expires"] = {spelt.get(code.casefold(), code): str(day) for code, day in pairs}
