"""The random months of Paroz's thesis (2009), sections 8.4.1.2, 8.4.1.3 and 8.4.2.

Each person bids for some rotations and may fly only those. As in the thesis, all seats can be
filled if qualifications and credit are ignored: here the bids are drawn around a hidden roster.
"""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from random import Random

import numpy as np

from crewiis.generate.network import DAY, HOUR, check_size
from crewiis.month.month import Month
from crewiis.month.records import Person, Roster, Rotation
from crewiis.runtime.errors import InputError

_LANGUAGES = ("DE", "EL", "ES", "FR", "IT", "NL", "PT", "SV", "JA", "KO", "TR")
_FIRST_MIDNIGHT = datetime(2027, 1, 1, tzinfo=UTC)
_LENGTH = 30 * DAY
_CREDIT_A_DAY = 4 * HOUR
# The thesis does not say how common a qualification is. This gives its numbers of requirements.
_HOLDER_SHARE = 0.4


@dataclass(frozen=True)
class _Shape:
    start: int
    end: int
    credit: int


def _in_days(random: Random) -> _Shape:
    days = random.randint(1, 5)
    start = random.randint(0, _LENGTH // DAY - days) * DAY
    return _Shape(start, start + days * DAY, days * _CREDIT_A_DAY)


def _in_minutes(random: Random) -> _Shape:
    duration = round(random.triangular(360, 8950, 1440))
    start = random.randint(0, _LENGTH - duration)
    credit = round(duration * random.uniform(0.18, 0.34))
    return _Shape(start, start + duration, min(max(credit, 135), 2335))


@dataclass(frozen=True)
class Bids:
    """A recipe. `seats` and `requirements` are the most that a rotation has.

    Where `crew` is None, there are as many people as put the mean credit midway between the limits.
    Requirements are those of a team with `overreach` more people than the rotation has seats.
    """

    draw: Callable[[Random], _Shape]
    rotations: int
    crew: int | None
    seats: int = 7
    bids: int = 20
    qualifications: int = 8
    requirements: int = 4
    credit_limits: tuple[int, int] | None = None
    overreach: int = 0


# With 40 bidders a rotation and no credit limits, conflicts need requirements that overreach.
PLAIN = Bids(_in_days, 100, 200, overreach=1)
DAYS = Bids(_in_days, 300, 200, credit_limits=(15 * _CREDIT_A_DAY, 20 * _CREDIT_A_DAY))
MINUTES = Bids(
    _in_minutes, 300, None, qualifications=11, requirements=5, credit_limits=(3900, 5100)
)


def bids_month(recipe: Bids, seed: int) -> tuple[Month, Roster]:
    """Make a month, and a roster that fills its seats but heeds no other rule."""
    random = Random(seed)
    shapes = [recipe.draw(random) for _ in range(recipe.rotations)]
    seats = [random.randint(1, recipe.seats) for _ in shapes]
    head_count = _head_count(recipe, shapes, seats)
    check_size(len(shapes), head_count)
    crew = _draw_crew(recipe, head_count, random)
    teams = _hidden_teams(shapes, seats, len(crew), random)
    rotations, roster = [], {}
    for index, bidders in enumerate(_draw_bids(teams, len(crew), recipe.bids, random)):
        shape, team, eligible = shapes[index], teams[index], [crew[person] for person in bidders]
        rotation = Rotation(
            f"R{index + 1:03}",
            _FIRST_MIDNIGHT + timedelta(minutes=shape.start),
            _FIRST_MIDNIGHT + timedelta(minutes=shape.end),
            shape.credit,
            seats=len(team),
            requires=_draw_requirements(recipe, len(team), eligible, random),
            eligible=tuple(person.id for person in eligible),
        )
        rotations.append(rotation)
        roster[rotation.id] = [crew[person].id for person in team]
    return Month(tuple(crew), tuple(rotations), name=f"Made-up bids, seed {seed}"), roster


def _head_count(recipe: Bids, shapes: list[_Shape], seats: list[int]) -> int:
    if recipe.crew is not None:
        return recipe.crew
    flying = sum(shape.credit * count for shape, count in zip(shapes, seats, strict=True))
    return max(3 * recipe.seats, round(2 * flying / sum(recipe.credit_limits or ())))


def _draw_crew(recipe: Bids, count: int, random: Random) -> list[Person]:
    minimum, maximum = recipe.credit_limits or (0, None)
    codes = _LANGUAGES[: recipe.qualifications]
    return [
        Person(
            f"C{number:03}",
            qualifications=tuple(code for code in codes if random.random() < _HOLDER_SHARE),
            min_credit=minimum,
            max_credit=maximum,
        )
        for number in range(1, count + 1)
    ]


def _hidden_teams(
    shapes: list[_Shape], seats: list[int], people: int, random: Random
) -> list[list[int]]:
    """Seat free people in order of time. A rotation that finds too few loses its other seats."""
    free_from = np.zeros(people, np.int64)
    teams: list[list[int]] = [[] for _ in shapes]
    for index in sorted(range(len(shapes)), key=lambda index: shapes[index].start):
        free = np.flatnonzero(free_from <= shapes[index].start)
        if not len(free):
            fault = f"{people:,} are too few to fly {len(shapes):,} rotations"
            raise InputError.at("crew", f"{fault}; ask for more crew or fewer rotations")
        picks = random.sample(range(len(free)), min(seats[index], len(free)))
        teams[index] = free[picks].tolist()
        free_from[teams[index]] = shapes[index].end
    return teams


def _draw_bids(teams: list[list[int]], people: int, bids: int, random: Random) -> list[list[int]]:
    """List each rotation's bidders: its hidden team, and others up to each person's number."""
    wishes: list[set[int]] = [set() for _ in range(people)]
    for index, team in enumerate(teams):
        for person in team:
            wishes[person].add(index)
    bidders: list[list[int]] = [[] for _ in teams]
    for person, wished in enumerate(wishes):
        drawn = random.sample(range(len(teams)), min(bids, len(teams)))
        others = [index for index in drawn if index not in wished]
        for index in (*wished, *others[: max(0, bids - len(wished))]):
            bidders[index].append(person)
    return bidders


def _draw_requirements(
    recipe: Bids, seats: int, eligible: list[Person], random: Random
) -> dict[str, int]:
    """Ask for what some team of bidders has: without overreach, no rotation fails by itself."""
    team = random.sample(eligible, min(len(eligible), seats + recipe.overreach))
    holders = Counter(code for person in team for code in person.qualifications)
    count = min(len(holders), random.randint(0, recipe.requirements))
    return {code: min(holders[code], seats) for code in random.sample(sorted(holders), count)}
