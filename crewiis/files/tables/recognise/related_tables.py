"""What tables say of one another: which add details to the crew, and which codes head columns."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from crewiis.files.tables.cells import is_complement, is_flag, read_counts
from crewiis.files.tables.columns import (
    EXPIRY_WORDS,
    FLYING_KINDS,
    PEOPLE_KINDS,
    REPORT_FIELDS,
    START_FIELDS,
    Kind,
    kind_named,
)
from crewiis.files.tables.interpret.codes import is_usual_position
from crewiis.files.tables.interpret.details import bare_id
from crewiis.files.tables.interpret.durations import stated_minutes
from crewiis.files.tables.options import ImportOptions
from crewiis.files.tables.recognise.contents import changed, mostly
from crewiis.files.tables.recognise.headers import chosen_kind
from crewiis.files.tables.recognise.qualification_tables import as_qualifications
from crewiis.files.tables.sheet import fold
from crewiis.files.tables.table import Column, Table
from crewiis.files.tables.time_cells import possible_dates
from crewiis.month.month import Month

_DETAILS = ("expiry", "expires", "flown", "bid", "day_cell")
_STANDING = ("base", "position", "rank", "min_credit", "max_credit", "min_days_off", "reserve")
_COUNT = re.compile(r"\d\d?")
_EXPIRY = re.compile(rf"\b({EXPIRY_WORDS}|date)\b")


def related(
    tables: Sequence[Table], options: ImportOptions, earlier: Month | None, has_crew: bool
) -> list[Table]:
    """Read each table in the light of the others, and of an earlier month, which `has_crew`."""
    required = _words(tables, FLYING_KINDS, "requires", "fleet")
    required |= {found[1] for word in required if (found := re.fullmatch(r"(\D{2,})0\d", word))}
    tables = [as_qualifications(table, required, options) for table in tables]
    positions = _words(tables, PEOPLE_KINDS, "position", "category")
    positions |= _positions_flown(tables)
    ids = {text for t in tables if t.kind in PEOPLE_KINDS for text in t.texts("id") if text[1:]}
    tables = [_with_code_columns(table, required, positions, ids) for table in tables]
    if not (_counts_block(tables, options) or (earlier and earlier.limits)):
        tables = list(map(_without_unclear_block, tables))
    crew = [table for table in tables if table.kind is Kind.CREW and table.has("id")]
    main = max(crew, key=lambda table: _standing(table, options), default=None)
    # Bids or a grid must not pass for the whole crew, where last month has it.
    is_carried = has_crew and not any(
        t.has(*_STANDING) or (kind_named(t.sheet.name) is Kind.CREW and not t.has(*_DETAILS))
        for t in crew
    )
    return [
        replace(table, kind=Kind.DETAILS)
        if main
        and table in crew
        and not chosen_kind(table.sheet, options)
        and (is_carried or _adds(table, main))
        else table
        for table in tables
    ]


def middle_day(tables: Sequence[Table]) -> date | None:
    """Find a day about which the flying lies, before the order of day and month is settled."""
    for kinds in (FLYING_KINDS, (Kind.ACTIVITIES,)):
        names = (*START_FIELDS, *REPORT_FIELDS, "pairing_date", "effective_from", "effective_to")
        columns = [(t, c) for t in tables if t.kind in kinds for c in t.columns if c.field in names]
        texts = [text for table, column in columns for text in table.values(column)]
        readings = [set(possible_dates(text)) for text in texts[:: len(texts) // 300 + 1]]
        sure = [day for days in readings if len(days) == 1 for day in days]
        if days := sorted(sure or (day for days in readings for day in days)):
            return days[len(days) // 2]
    return None


def _words(tables: Sequence[Table], kinds: Sequence[Kind], *names: str) -> set[str]:
    texts = {text for table in tables if table.kind in kinds for text in table.texts(*names)}
    words = {word for text in texts for word in re.findall(r"\w+", fold(text))}
    return {word for word in words | set(map(fold, texts)) if len(word) > 1}


def _positions_flown(tables: Sequence[Table]) -> set[str]:
    """Those of complements too."""
    texts = {t for table in tables if table.kind in FLYING_KINDS for t in table.texts("seats")}
    counts = (read_counts(text, joined=True) for text in texts if is_complement(text))
    named = {fold(code) for pairs in counts for code, _ in pairs}
    return named | _words(tables, FLYING_KINDS, "position", "category")


def _with_code_columns(
    table: Table, required: set[str], positions: set[str], ids: set[str]
) -> Table:
    """A column may be headed by a position, with its seats, or by a qualification."""

    def read(column: Column) -> Column:
        if column.field or column.chosen or table.sheet.exported:
            return column
        values, header = table.values(column), fold(column.header).replace("_", " ")
        rank = re.sub(r"^[iI]s(?:[ _]|(?=[A-Z]))", "", column.header)
        is_position = fold(rank) in positions or is_usual_position(rank.replace("_", " "))
        if table.kind in FLYING_KINDS and not table.has("seats"):
            # Under "Captain", a long number is the captain's id.
            if is_position and mostly(
                values, lambda text: _COUNT.fullmatch(text) and text not in ids
            ):
                return column._replace(field="heads", unit=column.header)
        elif table.kind in PEOPLE_KINDS:
            code = _EXPIRY.sub("", header).strip(" -:()")
            if code in required and mostly(values, lambda t: is_flag(t) or possible_dates(t)):
                return column._replace(field="expiry", unit=code.upper())
            if is_position and all(map(is_flag, values)) and not table.has("position", "category"):
                return column._replace(field="rank", unit=rank.replace("_", " "))
        return column

    return replace(table, columns=list(map(read, table.columns)))


def _counts_block(tables: Sequence[Table], options: ImportOptions) -> bool:
    is_answered = options.durations or any(key.startswith("durations") for key in options.answers)
    capped = options.max_block is not None or any(t.has("max_block", "flown") for t in tables)
    return bool(is_answered or capped or options.limits)


def _without_unclear_block(table: Table) -> Table:
    """Block time that no rule counts is not worth a question or a refusal."""

    def is_clear(column: Column) -> bool:
        return bool(column.unit) or None not in map(stated_minutes, table.values(column))

    credits = table.by_field.get("credit", ())
    if table.kind is not Kind.ROTATIONS or not credits or not all(map(is_clear, credits)):
        return table
    blocks = table.by_field.get("block", ())
    return changed(table, {c.position: None for c in blocks if len(blocks) > 1 or not is_clear(c)})


def _standing(table: Table, options: ImportOptions) -> tuple[int, ...]:
    """Rank tables by how likely each is to be the list of the crew."""
    return (
        chosen_kind(table.sheet, options) == Kind.CREW,
        kind_named(table.sheet.name) is Kind.CREW and table.has(*_STANDING) > table.has(*_DETAILS),
        table.has("base", "position", "category") and not table.has("day_cell", "expiry"),
        sum(map(table.has, _STANDING)) - 3 * table.has(*_DETAILS) * (not table.has(*_STANDING)),
        not table.has(*_DETAILS),
        kind_named(table.sheet.name) is Kind.CREW,
        len(table.texts("id")),
        table.has("name"),
    )


def _adds(table: Table, main: Table) -> bool:
    """Tell whether a table says more about the same people, rather than listing others."""
    if not table.by_field.keys() - main.by_field.keys() - {"name", "first_name"}:
        is_list = table.has("qualifications", *_DETAILS) or len(table.by_field) == 1 < len(
            table.columns
        )
        is_list = is_list and not table.has(*_STANDING)
        if table is main or not is_list or table.by_field.keys() == main.by_field.keys():
            return False
    ids, known = ({bare_id(fold(text)) for text in t.texts("id")} for t in (table, main))
    return bool(ids & known) or (table.has(*_DETAILS) and not table.has(*_STANDING))
