"""What the user settles about an import, and what the import has to tell them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from crewiis.month.records import Period
from crewiis.month.words import counted, hmm, listed, parse_hmm
from crewiis.runtime.errors import InputProblem

DURATION_STYLES = ("minutes", "hours", "h.mm", "hhmm", "days")
DATE_ORDERS = ("dmy", "mdy")
END_DATES = ("inclusive", "exclusive")
CLOCK_CHANGES = ("earlier", "later")
LEG_TIMES = ("local", "zone", "utc")
IGNORE = "ignore"
AS_CHOSEN = "you chose to leave it out"
WORK_DAY = (9 * 60, 17 * 60)

_SHOWN_PER_COLUMN = 20
_ASKED_BY_FILE = ("dates", "encoding", "end_dates", "leg_times")


@dataclass(frozen=True)
class ImportOptions:
    """Settles what the tables leave open. The names are those of `crewiis import`'s options.

    `columns` maps a header, or "crew:header" for one kind of table, to a field or to "ignore".
    `tables` maps a file's or sheet's name to a kind of table or to "ignore". `answers` settles
    single questions by their key, such as {"durations:rest": "hours"}, ahead of the options,
    and says what a column's values mean, as {"value:Status:RSV": "reserve"} does.
    Durations are minutes. `rest` and the limits on a person fill in what the tables leave empty.
    `work_day` is the start and end of the duty on a whole day of work, in minutes from 00:00.
    `layout` is the path of a bid packet's layout file.
    """

    durations: str | None = None
    dates: str | None = None
    timezone: str | None = None
    encoding: str | None = None
    end_dates: str | None = None
    clock_change: str | None = None
    requires_on: str | None = None
    name: str | None = None
    period: Period | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    tables: Mapping[str, str] = field(default_factory=dict)
    answers: Mapping[str, str] = field(default_factory=dict)
    rest: int | None = None
    min_credit: int | None = None
    max_credit: int | None = None
    max_block: int | None = None
    min_days_off: int | None = None
    max_consecutive_days: int | None = None
    limits: str | None = None
    fleet: str | None = None
    position: str | None = None
    prorate: bool = False
    whole_credit: bool = False
    leg_times: str | None = None
    brief: int | None = None
    debrief: int | None = None
    work_day: tuple[int, int] | None = None
    layout: str | None = None
    unsound_trips: str | None = None


def without_folder(place: str) -> str:
    """Name a file or a sheet wherever it may be kept."""
    return re.split(r"[\\/]", place)[-1]


def lasting_key(key: str) -> str:
    """Write an answer's key so that it holds for the same files in another folder."""
    option, _, subject = key.partition(":")
    return f"{option}:{without_folder(subject)}" if option in _ASKED_BY_FILE else key


def parse_work_day(text: str) -> tuple[int, int]:
    """Read 09:00-17:00. Raises ValueError with advice."""
    if found := re.fullmatch(r"\s*(\d\d?:[0-5]\d)\s*[-–]\s*(\d\d?:[0-5]\d)\s*", text, re.ASCII):
        start, end = map(parse_hmm, found.groups())
        if start < end <= 24 * 60:
            return start, end
    raise ValueError(f"{text!r} is not two times within a day, such as {work_day_text(WORK_DAY)}")


def work_day_text(hours: tuple[int, int]) -> str:
    """Write 09:00-17:00."""
    return "-".join(hmm(minutes).zfill(5) for minutes in hours)


@dataclass(frozen=True)
class Question:
    """Something that can be read in several ways. `readings` words each value of `option`.

    If it is `named`, the flag takes the subject too, as in --code "SBY=work".
    """

    option: str
    subject: str
    place: str
    text: str
    readings: Mapping[str, str]
    named: bool = False

    @property
    def key(self) -> str:
        """Its name in `ImportOptions.answers`."""
        return f"{self.option}:{self.subject}"

    @property
    def problem(self) -> InputProblem:
        """The refusal that it becomes while it has no answer."""
        flag = f"--{self.option.replace('_', '-')}"
        typed = {v: f'"{self.subject}={v}"' if self.named else v for v in self.readings}
        ways = [f"{reading} ({flag} {typed[value]})" for value, reading in self.readings.items()]
        return InputProblem(self.place, f"{self.text}: {listed(ways, len(ways), 'or')}")


@dataclass(frozen=True)
class Unsettled(InputProblem):
    """A problem whose `message` ends in advice on options. A dialog shows the `cause` alone."""

    cause: str


Omitted = Literal["file", "page", "trip", "sheet", "column", "row", "person", "bid line"]


@dataclass(frozen=True)
class LeftOut(InputProblem):
    """Some things of one place that take no part in the month, for one `reason`."""

    what: Omitted
    names: tuple[str, ...]
    reason: str


class Findings:
    """Collects an import's problems, warnings and questions, so that one pass tells them all."""

    def __init__(self, options: ImportOptions) -> None:
        self.options = options
        self.warnings: list[InputProblem] = []
        self.questions: dict[str, Question] = {}
        self._unwarned: list[LeftOut] = []
        self._problems: list[InputProblem] = []
        self._refused_rows: dict[str, list[int]] = defaultdict(list)

    @property
    def problems(self) -> list[InputProblem]:
        """Everything that stops the import. A column that is wrong throughout is summed up."""
        problems = list(self._problems)
        for column, rows in self._refused_rows.items():
            if more := rows[_SHOWN_PER_COLUMN:]:
                where = f"{counted(len(more), 'more row')}: {listed(map(str, more), 30)}"
                problems.append(InputProblem(column, f"there are problems in {where}"))
        return problems

    @property
    def left_out(self) -> list[LeftOut]:
        """Everything in the files that takes no part, whether or not it is warned of."""
        return [*(own for own in self.warnings if isinstance(own, LeftOut)), *self._unwarned]

    def leave_out(
        self, what: Omitted, place: str, names: Iterable[str], reason: str, warning: str = ""
    ) -> None:
        """Note what takes no part. What the user chose to leave out needs no `warning`."""
        found = LeftOut(place, warning or reason, what, tuple(names), reason)
        if found.names:
            (self.warnings if warning else self._unwarned).append(found)

    def refuse(self, place: str, message: str) -> None:
        """Note a problem."""
        self._problems.append(InputProblem(place, message))

    def refuse_all(self, problems: Iterable[InputProblem]) -> None:
        """Note the problems of an error, each as the kind that it is."""
        self._problems += problems

    def advise(self, place: str, cause: str, advice: str) -> None:
        """Note a problem that an option can settle."""
        self._problems.append(Unsettled(place, f"{cause}; {advice}", cause))

    def refuse_cell(self, column: str, row: int, place: str, message: str) -> None:
        """Note a problem that may recur down a column."""
        self._refused_rows[column].append(row)
        if len(self._refused_rows[column]) <= _SHOWN_PER_COLUMN:
            self.refuse(place, message)

    def warn(self, place: str, message: str) -> None:
        """Note something that deserves a look."""
        self.warnings.append(InputProblem(place, message))

    def suggest(self, place: str, cause: str, advice: str) -> None:
        """Note something that deserves a look, and the option that would change it."""
        self.warnings.append(Unsettled(place, f"{cause}; {advice}", cause))

    def given(self, option: str, *subjects: str) -> str | None:
        """Return the answer for the first subject that has one, or else the option's value."""
        keys = [f"{option}:{subject}" for subject in subjects]
        answers = map(self.options.answers.get, (*keys, *map(lasting_key, keys)))
        return next(filter(None, answers), getattr(self.options, option, None))

    def ask(self, question: Question) -> str | None:
        """Return a question's answer; without one that fits, the question is a problem."""
        answer = self.given(question.option, question.subject)
        if answer not in question.readings:
            answer = None
            if question.key not in self.questions:
                self._problems.append(question.problem)
        self.questions.setdefault(question.key, question)
        return answer
