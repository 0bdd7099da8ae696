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
