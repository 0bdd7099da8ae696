"""Every way to make up a month, the samples included, behind one function."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import fields, replace
from datetime import UTC, datetime, timedelta
from typing import Any

from crewiis.generate import bids as thesis
from crewiis.generate.airline import Airline, airline_month
from crewiis.generate.causes import Cause
from crewiis.generate.draft import BREAK_DAYS
from crewiis.generate.natural import Natural, natural_month
from crewiis.generate.network import MORE_GIVEN_NAMES, PERIOD
from crewiis.generate.wishes import with_made_up_bids
from crewiis.month import size_limits
from crewiis.month.month import Month
from crewiis.month.policy import Policy
from crewiis.month.records import Person, Rotation
from crewiis.month.validation import size_problems
from crewiis.month.words import listed
from crewiis.runtime.errors import InputError, InputProblem

_EXAMPLE_AIR = Airline(rotations=68, crew=62, days_off=11, run=6, reserves=2)
_EXAMPLE_PILOTS = Airline(
    rotations=120,
    crew=26,
    seats=1,
    days_off=12,
    run=6,
    reserves=2,
    breaks=2,
    pilots=True,
    limits="far117",
    plant=(Cause.LIMIT,),
)
_SEED = 0
_BIDS = {"bids-plain": thesis.PLAIN, "bids-days": thesis.DAYS, "bids-minutes": thesis.MINUTES}
_RANGES = {
    "rotations": (1, size_limits.ROTATIONS),
    "crew": (1, size_limits.CREW),
    "bases": (1, 100),
    "seats": (1, size_limits.SEATS),
    "days_off": (0, PERIOD.days - 1),
    "run": (1, PERIOD.days),
    "reserves": (0, size_limits.CREW),
    "bids": (1, 100),
    "breaks": (0, PERIOD.days // BREAK_DAYS),
}


def _named(airline: Airline, name: str) -> Month:
    """Make a month with bids, in which no two people share a first name."""
    month, _ = airline_month(airline, _SEED)
    crew, seen, spare = [], set(), iter(MORE_GIVEN_NAMES)
    for person in month.crew:
        given, family = person.name.split()
        crew.append(replace(person, name=f"{next(spare)} {family}") if given in seen else person)
        seen.add(given)
    return with_made_up_bids(replace(month, crew=tuple(crew), name=name, policy=Policy()), _SEED)


def _sample() -> Month:
    airline = replace(_EXAMPLE_AIR, plant=(Cause.STACK, Cause.CEILING, Cause.FLOOR))
    return _named(airline, "Example Air cabin crew, January 2027 (made up)")


def _feasible() -> Month:
    airline = replace(_EXAMPLE_AIR, rotations=80)
    return _named(airline, "Example Air cabin crew, a month that works (made up)")


def _pilots() -> Month:
    return _named(_EXAMPLE_PILOTS, "Example Air captains, January 2027 (made up)")


def _six_rotations() -> Month:
    """Write out example 7.2.1 of Paroz's thesis, with 5:00 of credit a day."""
    languages = {"1": ("PT", "IT"), "2": ("IT", "DE"), "3": ("FR", "DE")}
    trips = {"A": (1, 3, "PT"), "B": (4, 6, "IT"), "C": (6, 9, "IT")}
    trips |= {"D": (0, 2, "FR"), "E": (2, 5, "DE"), "F": (5, 7, "DE")}
    mornings = [datetime(2027, 1, 1, 6, tzinfo=UTC) + timedelta(days=day) for day in range(10)]
    crew = tuple(
        Person(person_id, qualifications=spoken, min_credit=1200, max_credit=1500)
        for person_id, spoken in languages.items()
    )
    rotations = tuple(
        Rotation(name, mornings[start], mornings[end], 300 * (end - start), requires={language: 1})
        for name, (start, end, language) in trips.items()
    )
    name = "Six rotations (a made-up example from the thesis)"
    return Month(crew, rotations, name=name, policy=Policy())


SAMPLE_MAKERS: Mapping[str, Callable[[], Month]] = {
    "sample": _sample,
    "feasible": _feasible,
    "pilots": _pilots,
    "six-rotations": _six_rotations,
}
_OPTIONS: Mapping[str, Sequence[str]] = {
    "airline": ("seed", *(field.name for field in fields(Airline))),
    "natural": ("seed", *(field.name for field in fields(Natural))),
    **dict.fromkeys(_BIDS, ("seed", "rotations", "crew", "seats", "bids")),
    **dict.fromkeys(SAMPLE_MAKERS, ()),
}
RECIPES = tuple(_OPTIONS)


def generate_month(
    recipe: str = "airline",
    *,
    seed: int | None = None,
    rotations: int | None = None,
    crew: int | None = None,
    seats: int | None = None,
    bases: int | None = None,
    days_off: int | None = None,
    run: int | None = None,
    reserves: int | None = None,
    plant: Sequence[str] = (),
    bids: int | None = None,
    breaks: int | None = None,
    pilots: bool = False,
    limits: str | None = None,
    slack: float | None = None,
    with_bids: bool = False,
) -> Month:
    """Make up a month by one of `RECIPES`. The same arguments give the same month.

    An option left at None takes the recipe's own value. Raises `InputError` for an option that the
    recipe does not have, and for sizes that don't go together. `with_bids` adds made-up
    seniorities and bid lines to any recipe; `bids` is a size of the thesis's recipes.
    """
    sizes = {"rotations": rotations, "crew": crew, "seats": seats, "bases": bases, "bids": bids}
    rules = {"days_off": days_off, "run": run, "reserves": reserves, "plant": plant or None}
    duties = {"breaks": breaks, "pilots": pilots or None, "limits": limits}
    offered = {"seed": seed, "slack": slack, **sizes, **rules, **duties}
    options: dict[str, Any] = {name: value for name, value in offered.items() if value is not None}
    if problems := list(_option_problems(recipe, options)):
        raise InputError(problems)
    options.pop("seed", None)
    if recipe in SAMPLE_MAKERS:
        month = SAMPLE_MAKERS[recipe]()
    elif recipe in _BIDS:
        month, _ = thesis.bids_month(replace(_BIDS[recipe], **options), seed or 0)
    elif recipe == "natural":
        month = natural_month(Natural(**options), seed or 0)
    else:
        options["plant"] = [Cause(name) for name in plant]
        if pilots:
            options.setdefault("seats", 1)
        month, _ = airline_month(Airline(**options), seed or 0)
    if problems := list(size_problems(month)):
        raise InputError(problems)
    lacks_bids = with_bids and not any(person.bid for person in month.crew)
    return with_made_up_bids(month, seed or 0) if lacks_bids else month


def _option_problems(recipe: str, options: Mapping[str, Any]) -> Iterator[InputProblem]:
    if recipe not in _OPTIONS:
        yield InputProblem("recipe", f"{recipe!r} is not one of {listed(RECIPES, 10, 'or')}")
        return
    for name, value in options.items():
        if name not in _OPTIONS[recipe]:
            yield InputProblem(name, f"the recipe {recipe} has no such option")
        elif name in _RANGES and not _RANGES[name][0] <= value <= _RANGES[name][1]:
            low, high = _RANGES[name]
            yield InputProblem(name, f"expected {low} to {high:,}, got {value}")
    for name in options.get("plant", ()):
        if name not in tuple(Cause):
            yield InputProblem("plant", f"{name!r} is not one of {listed(Cause, 10, 'or')}")
