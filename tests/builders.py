"""Short ways to write small months."""

from datetime import UTC, datetime, timedelta

from crewiis.month.month import Month
from crewiis.month.records import Activity, Person, Rotation

NEW_YEAR = datetime(2027, 1, 1, tzinfo=UTC)


def at(day):
    """Return the instant `day` days, perhaps fractional, after the start of 2027."""
    return NEW_YEAR + timedelta(minutes=round(day * 24 * 60))


def person(id, *qualifications, **fields):
    return Person(id, qualifications=qualifications, **fields)


def rotation(id, start, end, credit=600, **fields):
    return Rotation(id, at(start), at(end), credit, **fields)


def activity(id, crew, start, end, **fields):
    return Activity(id, crew, at(start), at(end), **fields)


def month(crew, rotations, activities=(), **fields):
    return Month(tuple(crew), tuple(rotations), tuple(activities), **fields)


def six_rotations():
    """Return example 7.2.1 of the thesis, with 5:00 of credit a day."""
    languages = {"1": ("PT", "IT"), "2": ("IT", "DE"), "3": ("FR", "DE")}
    trips = {"A": (1, 3, "PT"), "B": (4, 6, "IT"), "C": (6, 9, "IT")}
    trips |= {"D": (0, 2, "FR"), "E": (2, 5, "DE"), "F": (5, 7, "DE")}
    return month(
        [person(id, *spoken, min_credit=1200, max_credit=1500) for id, spoken in languages.items()],
        [
            rotation(id, start, end, 300 * (end - start), requires={language: 1})
            for id, (start, end, language) in trips.items()
        ],
    )


def stack():
    """Two rotations need Japanese at once, and one of the two speakers is in training."""
    return month(
        [person("P1", "JA"), person("P2", "JA"), person("P3")],
        [
            rotation("R1", 1, 3, requires={"JA": 1}, rest=720),
            rotation("R2", 2, 4, requires={"JA": 1}),
            rotation("R3", 8, 9),
        ],
        [activity("A1", "P2", 2, 3, kind="training")],
    )


def ceiling():
    """The only person has 20:00 to fly and may take 19:15."""
    return month([person("P1", max_credit=1155)], [rotation("R1", 1, 2), rotation("R2", 4, 5)])


def rostered():
    """A flies R1 and R3, B flies R2, which overlaps R1, C is free, and D is of another base."""
    crew = [*(person(name, base="YUL") for name in "ABC"), person("D", base="YYZ")]
    trips = [rotation(*each, base="YUL") for each in (("R1", 1, 3), ("R2", 1, 4), ("R3", 8, 9))]
    return month(crew, trips).with_roster({"R1": ["A"], "R2": ["B"], "R3": ["A"]})
