"""The roster that crewiis writes as CSV imports back."""

from dataclasses import replace

import pytest

from crewiis.cli.main import main
from crewiis.files.month.writer import save_month
from crewiis.files.tables.importer import import_tables
from crewiis.month.month import Month
from crewiis.month.records import Person, Relaxation, Rotation
from tests.tables.helpers import utc

CREW = Person("007", "Zoé Fictive", "CDG", "FA"), Person("-a b", "=B", "CDG", "FA")
TRIPS = (
    Rotation("=T1", utc(3, 6), utc(5, 18), 1630, 0, 3, "CDG-NRT", "CDG", "FA", block=1500),
    Rotation("T2", utc(9, 6), utc(9, 18), 300, assigned=("007",)),
)


@pytest.mark.parametrize(("zone", "has_crew"), [("America/Toronto", False), ("UTC", True)])
def test_the_roster_imports_back(tmp_path, zone, has_crew):
    month = Month(CREW, TRIPS, timezone=zone).relax(Relaxation("cover:=T1", 1))
    save_month(month, tmp_path / "m.json")
    paths = [tmp_path / "roster.csv"]
    assert main(["report", str(tmp_path / "m.json"), "-o", str(paths[0])]) == 0
    header = paths[0].read_text("utf-8-sig").splitlines()[0]
    assert header.endswith('"Credit","Seat","Crew","Name","Status","Legal","Block"')
    if has_crew:
        paths.append(tmp_path / "crew.csv")
        paths[1].write_text("id,name\n007,Zoé Fictive\n-a b,=B\n", "utf-8")
    back = import_tables(paths, on_warning=lambda _: None)
    first, second = back.rotations
    assert (replace(first, assigned=()), second) == TRIPS
    assert set(first.assigned) == {"007", "-a b"}
    assert {(p.id, p.name) for p in back.crew} == {(p.id, p.name) for p in CREW}
    assert back.timezone == zone
