"""Between an import's options and what a month remembers of them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from crewiis.files.tables import options as known
from crewiis.files.tables.columns import FIELDS, header_key
from crewiis.files.tables.options import IGNORE, ImportOptions, without_folder
from crewiis.files.tables.table import Table
from crewiis.month.fields import fields_of
from crewiis.month.imported import Imported
from crewiis.month.month import Month
from crewiis.month.value_types import shown
from crewiis.month.words import counted, hmm, listed
from crewiis.runtime.errors import InputError

REMEMBERED = tuple(own.name for own in fields(ImportOptions) if own.name in fields_of(Imported))
"""The month has its name, period and limits itself, perhaps changed since."""

_NONE = ImportOptions()
# These are about particular rows and trips, which the next files will not have.
_ASKED_AGAIN = ("clock_change:", "unsound_trips:")
_CHOICES: dict[str, Collection[str]] = {
    "durations": known.DURATION_STYLES,
    "dates": known.DATE_ORDERS,
    "end_dates": known.END_DATES,
    "clock_change": known.CLOCK_CHANGES,
    "leg_times": known.LEG_TIMES,
    "tables": (*FIELDS, IGNORE),
}


def remembered(month: Month | None, forget: Collection[str] = ()) -> ImportOptions:
    """Return the options of a month's last import. Raises `InputError` for one that is unknown."""
    if month is None or month.imported is None:
        return _NONE
    values = {name: getattr(month.imported, name) for name in REMEMBERED if name not in forget}
    chosen = [*values.items(), *(("tables", kind) for kind in values.get("tables", {}).values())]
    chosen += [(key.partition(":")[0], own) for key, own in values.get("answers", {}).items()]
    for name, value in chosen:
        if isinstance(value, str) and value not in _CHOICES.get(name, [value]):
            choices = listed(_CHOICES[name], 20, "or")
            raise InputError.at(f"imported, {name}", f"expected {choices}, got {shown(value)}")
    if hours := values.get("work_day"):
        try:
            values["work_day"] = known.parse_work_day(hours)
        except ValueError as error:
            raise InputError.at("imported, work_day", str(error)) from None
    values["min_credit"] = values.get("min_credit") or None
    return ImportOptions(**values)


def with_defaults(given: ImportOptions, defaults: ImportOptions) -> ImportOptions:
    """Fill in what is not given. What is given also beats a more particular default."""

    def is_overruled(key: str) -> bool:
        option, _, subject = key.partition(":")
        wider = f"{option}:", f"{option}:{subject.rpartition('.')[2]}"
        return bool(getattr(given, option, None)) or any(own in given.answers for own in wider)

    values: dict[str, Any] = {n: getattr(defaults, n) for n in REMEMBERED if not _has(given, n)}
    headers = set(map(_header, given.columns))
    columns = {key: own for key, own in defaults.columns.items() if _header(key) not in headers}
    answers = {key: own for key, own in defaults.answers.items() if not is_overruled(key)}
    values["columns"], values["answers"] = (
        {**columns, **given.columns},
        {**answers, **given.answers},
    )
    values["tables"] = {**defaults.tables, **given.tables}
    return replace(given, **values)


def without_defaults(options: ImportOptions, defaults: ImportOptions) -> ImportOptions:
    """Undo `with_defaults`, as far as the values show."""
    same = (name for name in REMEMBERED if getattr(options, name) == getattr(defaults, name))
    return replace(options, **{name: getattr(_NONE, name) for name in same})


def _has(options: ImportOptions, name: str) -> bool:
    value = getattr(options, name)
    return value is not None and value is not False and value != {}


def _header(key: str) -> str:
    scope, _, header = key.partition(":")
    return header_key(header if scope in FIELDS and header else key)


def with_options_noted(
    month: Month, options: ImportOptions, tables: Sequence[Table] = (), earlier: Month | None = None
) -> Month:
    """Note how a month was read, in terms that hold for files in another folder."""
    values: dict[str, Any] = {name: getattr(options, name) for name in REMEMBERED}
    values = {name: None if value == "" else value for name, value in values.items()}
    values["work_day"] = options.work_day and known.work_day_text(options.work_day)
    values["min_credit"] = options.min_credit or 0
    # The window offers every mapping that was ever made, for whatever airline.
    used = {header_key(column.header) for table in tables for column in table.columns}
    before = earlier.imported.columns if earlier and earlier.imported else {}
    values["columns"] = {
        key: own for key, own in options.columns.items() if _header(key) in used or key in before
    }
    values["tables"] = {without_folder(name): str(kind) for name, kind in options.tables.items()}
    answers = (pair for pair in options.answers.items() if not pair[0].startswith(_ASKED_AGAIN))
    values["answers"] = {known.lasting_key(key): answer for key, answer in answers}
    if options.layout and Path(options.layout).is_file():
        values["answers"]["layout:"] = str(Path(options.layout).absolute())
    imported = replace(month.imported or Imported(), **values)
    return replace(month, imported=None if imported == Imported() else imported)


def shared_options(options: ImportOptions, defaults: ImportOptions) -> str:
    """Name the defaults that are in use, as in "prorate and rest 12:00"."""

    def words() -> Iterator[str]:
        for name in (name for name in REMEMBERED if _has(defaults, name)):
            value, title = getattr(defaults, name), name.replace("_", " ")
            if isinstance(value, dict):
                if count := len(value.items() & getattr(options, name).items()):
                    noun = "answer" if name == "answers" else f"chosen {name[:-1]}"
                    yield counted(count, noun)
            elif value == getattr(options, name):
                if isinstance(value, tuple):
                    value = known.work_day_text((value[0], value[1]))
                elif fields_of(Imported)[name].type.form == "minutes":
                    value = hmm(value)
                yield title if value is True else f"{title} {value}"

    return listed(words(), len(REMEMBERED))
