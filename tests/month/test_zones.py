"""Time zones are the same on every system, and airports have the right ones."""

import copy
import pickle
import zoneinfo
from datetime import datetime
from importlib.resources import files

import pytest

from crewiis.month import value_types
from crewiis.month.stations import airport, station_zone
from crewiis.month.value_types import find_zone
from tests.builders import month


def test_the_systems_zone_files_are_not_read(tmp_path):
    (tmp_path / "Asia").mkdir()
    (tmp_path / "Asia/Thimphu").write_bytes(files("tzdata").joinpath("zoneinfo/UTC").read_bytes())
    value_types._packaged_zone.cache_clear()
    before = zoneinfo.TZPATH
    zoneinfo.reset_tzpath([str(tmp_path)])
    try:
        zone = month([], [], timezone="Asia/Thimphu").calendar.zone
    finally:
        zoneinfo.reset_tzpath(before)
    assert datetime(2027, 1, 1, tzinfo=zone).utcoffset().seconds == 6 * 3600


def test_a_zone_keeps_its_key_and_can_be_copied():
    zone = find_zone("America/Toronto")
    assert zone.key == "America/Toronto"
    assert zone is copy.deepcopy(zone) is pickle.loads(pickle.dumps(zone))
    assert zone is find_zone("america/toronto")


@pytest.mark.parametrize("name", ["", "America", "localtime", "../zones", "zone.tab", None, []])
def test_what_is_no_zone_is_refused(name):
    with pytest.raises(ValueError, match="unknown time zone"):
        find_zone(name)


@pytest.mark.parametrize(
    ("code", "zone"),
    [
        ("CUU", "America/Chihuahua"),
        ("mmcu", "America/Chihuahua"),
        ("CJS", "America/Ciudad_Juarez"),
        ("MAM", "America/Matamoros"),
        ("FEN", "America/Noronha"),
        ("GXQ", "America/Coyhaique"),
        ("ERN", "America/Eirunepe"),
        ("YCB", "America/Cambridge_Bay"),
        ("YRT", "America/Rankin_Inlet"),
        ("REX", "America/Matamoros"),
        ("UUS", "Asia/Sakhalin"),
        ("YRB", "America/Resolute"),
        ("LHR", "Europe/London"),
    ],
)
def test_an_airports_zone(code, zone):
    assert station_zone(code).key == airport(code)["tz"] == zone
