"""The things that a month lists. Durations are minutes; times carry their offset from UTC.

Each field is declared here alone: the file, spreadsheets, editor and validation follow from it.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Annotated, ClassVar

from crewiis.month import size_limits, value_types
from crewiis.month.duties import STANDBY, Duty, Timed
from crewiis.month.duties import epoch_minutes as epoch_minutes
from crewiis.month.fields import Field, Record, each, either_order
from crewiis.month.intervals import Span

Roster = Mapping[str, Sequence[str]]
"""Rotation ids, each with the ids of its crew in seat order."""

# Headers of spreadsheets, in English and French.
_ID = "identifier|identifiant"
_NUMBER = "|id|no|nr|num|number|code"
_PERSON = (
    each("employee|emp|staff|crew|crew member|crewmember|person|personnel|payroll", _NUMBER)
    + f"|matricule|badge|{each('|no|n|numero|id', 'employe|salarie|agent|matricule')}"
)
_NAME = "full name|employee name|crew name|last name|surname|family name|nom|" + each(
    "nom", "complet|famille|prenom"
)
_BASE = "domicile|dom|home base|crew base|base code|station|base affectation"
_POSITION = "pos|rank|role|seat|function|crew position|poste|fonction|grade"
_SKILLS = (
    "qualifications|qualification|quals|qual|languages|language|lang|langs|skills|skill|langues"
    "|langue|competences"
)
_HELD = f"{_SKILLS}|languages spoken|spoken languages|langues parlees"
_CREDIT = "credit|credits|credit time|temps credit|heures credit|heures creditees"
_MIN = f"min|minimum|guarantee|garantie|{either_order('min|minimum', f'{_CREDIT}|hours|heures')}"
_MAX = f"max|maximum|cap|plafond|{either_order('max|maximum', f'{_CREDIT}|hours|heures')}"
_BLOCK = (
    "block|block time|block hours|total block|blk|blh|flight time|flight hours|flying time"
    "|flying hours|temps vol|heures vol"
)
_MAX_BLOCK = either_order("max|maximum|cap|limit", _BLOCK)
_FLEET = (
    "fleet|fleets|fleet type|fleet code|equipment|equipment type|equip|eqp|eqpt|eq|aircraft"
    "|aircraft type|ac|acft|ac type|type rating|type ratings|flotte|appareil|type avion"
)
_DAYS_OFF = either_order(
    "|min|minimum|guaranteed|garantis", "days off|off days|jours repos|jours conge|jours off"
)
_RUN = either_order(
    "|max|maximum",
    "consecutive days|consecutive work days|consecutive working days|consecutive duty days"
    "|days in a row|days on|jours consecutifs|jours suite|jours affilee",
)
_OTHER_POSITIONS = each("other|second|secondary|alternate|alt", "position|rank|seat|ranks")
_SENIOR = each("seniority|sen|snr", "|no|nr|number|rank") + "|anciennete|rang anciennete"
_BID = "bids|bid line|bid lines|bid text"
_RESERVE = "is reserve|on reserve|rsv|standby|reserviste|en reserve"
_PAIRING = (
    each("pairing|rotation|trip|sequence|seq|pattern", _NUMBER)
    + f"|{each('|no|n|numero|code|id', 'rotation|courrier')}"
)
_START = (
    "start|starts|begin|from|report|check in|sign on|show|departure|depart|dep|debut|du"
    "|presentation|prise service"
)
_END = (
    "end|ends|finish|to|until|release|check out|sign off|arrival|arr|return|fin|au|retour"
    "|arrivee|liberation|fin service"
)
_EARNED = f"{_CREDIT}|total credit|pairing credit|trip credit"
_REST = (
    "rest time|rest after|min rest|minimum rest|post rest|home rest|base rest|required rest"
    "|repos|temps repos|repos min|repos minimum|repos apres"
)
_SEATS = (
    "crew|crew required|required crew|crew needed|crew size|crew count|headcount|positions"
    "|complement|crew complement|effectif|effectif requis|places|sieges|postes|equipage"
    "|composition|composition equipage"
)
_ROUTE = "route|routing|description|itinerary|nom|itineraire|trajet|libelle"
_REQUIRES = f"required|requirements|exigences|requis|{_SKILLS}|" + either_order(
    _SKILLS, "required|req|needed|requises|requise|exigees"
)
_ASSIGNED = (
    "pre assigned|assigned to|assigned crew|pre assigned crew|pre assignment|pre assignments"
    "|preaffecte|preaffectes|preaffectation|affecte|affectes"
)
_ELIGIBLE = "eligible crew|bidders|eligibles|admissibles|candidats"
_ACTIVITY = f"{each('activity|absence', 'id|no|number')}|id activite"
_KIND = (
    "type|code|reason|activity|absence|activity type|activity code|absence type|absence code"
    "|leave type|activite|motif|nature|type activite|type absence"
)
_WORK = "is work|working|worked|duty|work day|counts as work|is duty|on duty|travail|travaille"

Base = Annotated[str, Field("Base", value_types.CODE, _BASE, family="base")]
Position = Annotated[str, Field("Position", value_types.CODE, _POSITION, family="position")]
Start = Annotated[datetime, Field("Start", value_types.TIME, _START)]
End = Annotated[datetime, Field("End", value_types.TIME, _END)]
Duties = Annotated[
    tuple[Duty, ...],
    Field("Duties", value_types.nested(Duty, size_limits.DUTIES), since=2, copied=False),
]
_BY_MONTH = value_types.ValueType(
    'minutes of flight time by calendar month, such as {"2026-11": 4500}',
    lambda value: (
        value_types.mapping("", value_types.whole("", 0, 28 * 24 * 60)).holds(value)
        and all(re.fullmatch(r"(19|2[01])\d\d-(0[1-9]|1[0-2])", key, re.ASCII) for key in value)
    ),
)
_LAST_DAYS = value_types.mapping(
    'last days by qualification, such as {"JA": "2027-01-15"}', value_types.DATE
)
_DEPTH = "a number of seats from {0} to {1}"
_ORDINAL = value_types.whole("a whole number, 1 or more", 1, 10**9)


@dataclass(frozen=True)
class Breaks(Record):
    """So many separate spans of so many days in a row without work."""

    days: Annotated[
        int,
        Field("Days", value_types.whole("whole days from {0} to {1}", 1, size_limits.PERIOD_DAYS)),
    ]
    count: Annotated[int, Field("Count", value_types.DAYS)]


@dataclass(frozen=True)
class Person(Record):
    """A crew member."""

    id: Annotated[str, Field("Id", value_types.ID, f"{_ID}|{_PERSON}", leads=True, copied=False)]
    name: Annotated[str, Field("Name", value_types.TEXT, _NAME, leads=True, copied=False)] = ""
    base: Base = ""
    position: Position = ""
    qualifications: Annotated[
        tuple[str, ...],
        Field("Qualifications", value_types.CODES, _HELD, family="skill", copied=False),
    ] = ()
    min_credit: Annotated[
        int, Field("Min credit", value_types.MINUTES, _MIN, blank="no minimum")
    ] = 0
    max_credit: Annotated[
        int | None, Field("Max credit", value_types.MINUTES, _MAX, blank="no maximum")
    ] = None
    min_days_off: Annotated[
        int | None, Field("Days off", value_types.DAYS, _DAYS_OFF, blank="no rule")
    ] = None
    max_consecutive_days: Annotated[
        int | None, Field("Days in a row", value_types.DAYS, _RUN, blank="no limit")
    ] = None
    reserve: Annotated[bool, Field("Reserve", value_types.FLAG, _RESERVE, copied=False)] = False
    max_block: Annotated[
        int | None, Field("Max block", value_types.MINUTES, _MAX_BLOCK, since=2, blank="no maximum")
    ] = None
    fleets: Annotated[
        tuple[str, ...],
        Field("Fleets", value_types.CODES, _FLEET, since=2, family="fleet", blank="any"),
    ] = ()
    other_positions: Annotated[
        tuple[str, ...],
        Field("Other positions", value_types.CODES, _OTHER_POSITIONS, since=2, family="position"),
    ] = ()
    expires: Annotated[Mapping[str, date], Field("Expires", _LAST_DAYS, since=2, copied=False)] = (
        field(default_factory=dict, hash=False)
    )
    breaks: Annotated[Breaks | None, Field("Breaks", value_types.nested(Breaks), since=2)] = None
    seniority: Annotated[
        int | None, Field("Seniority", _ORDINAL, _SENIOR, since=2, copied=False)
    ] = None
    bid: Annotated[
        tuple[str, ...], Field("Bid", value_types.TEXTS, _BID, since=2, copied=False)
    ] = ()
    flown: Annotated[Mapping[str, int], Field("Flown", _BY_MONTH, since=3, copied=False)] = field(
        default_factory=dict, hash=False
    )

    def holds(self, qualification: str, day: date) -> bool:
        """Tell whether the person has a qualification until the end of a day."""
        return qualification in self.qualifications and day <= self.expires.get(qualification, day)

    def fits(self, base: str = "", position: str = "", fleet: str = "") -> bool:
        """Tell whether base, position and fleet each agree wherever both sides give one."""
        positions = (self.position, *self.other_positions)
        return (
            (not base or not self.base or base == self.base)
            and (not position or position in positions or not any(positions))
            and (not fleet or not self.fleets or fleet in self.fleets)
        )

    @property
    def label(self) -> str:
        """How the person is named in a sentence."""
        if self.name:
            return f"{self.name} ({self.id})"
        # In "only 2 and 3 can", such ids would read as counts.
        return f"#{self.id}" if self.id.isdigit() and len(self.id) <= 2 else self.id


@dataclass(frozen=True)
class Rotation(Record, Timed):
    """A pairing: flights from a base back to it, then rest. `name` is its route, say."""

    id: Annotated[str, Field("Id", value_types.ID, f"{_ID}|{_PAIRING}", leads=True, copied=False)]
    start: Start
    end: End
    credit: Annotated[int, Field("Credit", value_types.MINUTES, _EARNED)]
    rest: Annotated[int, Field("Rest", value_types.MINUTES, _REST)] = 0
    seats: Annotated[int, Field("Seats", value_types.SEATS, _SEATS, family="position")] = 1
    name: Annotated[str, Field("Name", value_types.TEXT, _ROUTE, leads=True, copied=False)] = ""
    base: Base = ""
    position: Position = ""
    requires: Annotated[
        Mapping[str, int], Field("Requires", value_types.HEAD_COUNTS, _REQUIRES, family="skill")
    ] = field(default_factory=dict, hash=False)
    assigned: Annotated[
        tuple[str, ...], Field("Pre-assigned", value_types.PEOPLE, _ASSIGNED, copied=False)
    ] = ()
    eligible: Annotated[
        tuple[str, ...] | None,
        Field("Eligible", value_types.PEOPLE, _ELIGIBLE, blank="everyone of its base and position"),
    ] = None
    block: Annotated[int | None, Field("Block", value_types.MINUTES, _BLOCK, since=2)] = None
    pairing: Annotated[
        str, Field("Copy of", value_types.TEXT, "copy of", since=2, copied=False)
    ] = ""
    fleet: Annotated[str, Field("Fleet", value_types.CODE, _FLEET, since=2, family="fleet")] = ""
    duties: Duties = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.eligible, tuple):
            with suppress(TypeError):  # Validation names what is no id.
                vars(self)["eligible"] = tuple(dict.fromkeys(self.eligible))

    @property
    def label(self) -> str:
        """How the rotation is named in a sentence."""
        return f"{self.id} ({self.name})" if self.name else self.id

    @property
    def pool_key(self) -> tuple[str, str, str]:
        """Its base, position and fleet, which say who may fly it unless it has a list."""
        return self.base, self.position, self.fleet

    @cached_property
    def flight_minutes(self) -> int:
        """Its `block`, or else the time of its legs that are not deadheads."""
        flown = (span for duty in self.duties for span in duty.counted("flight"))
        return sum(end - start for start, end in flown) if self.block is None else self.block

    @cached_property
    def span(self) -> Span:
        """The time for which it occupies its crew, rest included."""
        return epoch_minutes(self.start), epoch_minutes(self.end) + self.rest


@dataclass(frozen=True)
class Activity(Record, Timed):
    """Leave, training or anything else that keeps a person from flying."""

    id: Annotated[str, Field("Id", value_types.ID, f"{_ID}|{_ACTIVITY}", leads=True, copied=False)]
    crew: Annotated[str, Field("Person", value_types.PERSON, _PERSON, leads=True)]
    start: Start
    end: End
    kind: Annotated[str, Field("Kind", value_types.TEXT, _KIND, family="kind", leads=True)] = ""
    credit: Annotated[int, Field("Credit", value_types.MINUTES, _CREDIT)] = 0
    work: Annotated[bool, Field("Counts as work", value_types.FLAG, _WORK)] = False
    rest: Annotated[int, Field("Rest", value_types.MINUTES, _REST, since=2)] = 0
    counts_as_rest: Annotated[bool, Field("Counts as rest", value_types.FLAG, since=2)] = False
    duties: Duties = ()
    standby: Annotated[str | None, Field("Standby", STANDBY, since=3)] = None

    @property
    def is_work(self) -> bool:
        """Whether its days are working days, as those on call always are."""
        return self.work or self.standby is not None

    @cached_property
    def span(self) -> Span:
        """The time for which it occupies its person, rest included."""
        return epoch_minutes(self.start), epoch_minutes(self.end) + self.rest


@dataclass(frozen=True)
class Flown(Activity):
    """A rotation that has begun, as one of its crew has it. It is in no file."""

    trip: Rotation = field(kw_only=True, repr=False)


@dataclass(frozen=True)
class DayOnCall(Rotation):
    """A day's need for reserves, as seats. Limits count it as standby. It is in no file."""

    standby: ClassVar[str] = "home"


@dataclass(frozen=True)
class Relaxation(Record):
    """A rule loosened `by` an amount in its own unit, or dropped if there is no amount.

    With `for_`, an activity or a reserve gives way to those rotations alone.
    """

    rule: Annotated[str, Field("Rule", value_types.RULE, "relaxed rule|regle")]
    by: Annotated[int | None, Field("By", value_types.AMOUNT, "amount|montant")] = None
    note: Annotated[str, Field("Note", value_types.TEXT, "notes|comment|commentaire")] = ""
    for_: Annotated[tuple[str, ...] | None, Field("For", value_types.CODES, since=2)] = None

    @property
    def substance(self) -> tuple[object, ...]:
        """What it does, whatever its note and the order of its rotations."""
        return self.rule, self.by, self.for_ and frozenset(self.for_)


@dataclass(frozen=True)
class OpenTime(Record):
    """Lets seats stay open, up to `depth` at any instant, on rotations that have these codes."""

    depth: Annotated[int, Field("Depth", value_types.whole(_DEPTH, 0, size_limits.CREW))]
    base: Base = ""
    position: Position = ""
    fleet: Annotated[str, Field("Fleet", value_types.CODE, _FLEET, family="fleet")] = ""

    @property
    def key(self) -> tuple[str, str, str]:
        """Its base, position and fleet. An empty one stands for any."""
        return self.base, self.position, self.fleet

    def matches(self, rotation: Rotation) -> bool:
        """Tell whether a rotation has each code that is given."""
        return all(own in ("", its) for own, its in zip(self.key, rotation.pool_key, strict=True))


@dataclass(frozen=True)
class Request(Record):
    """Makes a rule of one `step` of a bid `line`, which has that `place` in its person's bid.

    An `avoid` allows what the filters of `except_` match. The two halves of a move have no line,
    but a rotation that the person `takes` or `gives_up`.
    """

    crew: Annotated[str, Field("Person", value_types.PERSON)]
    line: Annotated[str, Field("Bid line", value_types.TEXT)] = ""
    place: Annotated[int, Field("Place", _ORDINAL)] = 1
    step: Annotated[int, Field("Step", _ORDINAL)] = 1
    except_: Annotated[tuple[str, ...], Field("Except", value_types.TEXTS)] = ()
    takes: Annotated[str, Field("Takes", value_types.TEXT)] = ""
    gives_up: Annotated[str, Field("Gives up", value_types.TEXT)] = ""


@dataclass(frozen=True)
class Grant(Record):
    """What an award promised: a bid `line` of one step. An `avoid` allows what `except_` match."""

    id: Annotated[str, Field("Id", value_types.ID, leads=True, copied=False)]
    crew: Annotated[str, Field("Person", value_types.PERSON, leads=True)]
    line: Annotated[str, Field("Bid line", value_types.TEXT)]
    except_: Annotated[tuple[str, ...], Field("Except", value_types.TEXTS)] = ()


@dataclass(frozen=True)
class Period(Record):
    """The days being rostered, both ends included."""

    start: Annotated[date, Field("Period start", value_types.DATE, "debut periode")]
    end: Annotated[date, Field("Period end", value_types.DATE, "fin periode")]

    @property
    def days(self) -> int:
        """How many days it has."""
        return (self.end - self.start).days + 1
