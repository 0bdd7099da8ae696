"""A program written against the released names, flags and JSON keeps working."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass, field, replace
from pathlib import Path

import pytest

import crewiis
from tests.builders import activity, person
from tests.pilots import CAP
from tests.released import interface
from tests.released.interface import FIRST, RELEASES, breaks

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def released(release, name):
    return json.loads((release / f"{name}.json").read_bytes())


ANSWERS = {
    f"{release.name} {line}": (release, line, pinned)
    for release in RELEASES
    for line, pinned in released(release, "answers").items()
}


@each_release
def test_names_parameters_and_fields(release):
    pinned = released(release, "names")
    if release == FIRST:
        # The second release gave its place to `limits`. The next test has both in that place.
        assert pinned["Month"]["positional"].pop().startswith("superseded,")
    assert breaks(pinned, interface.names()) == []


def test_superseded_is_taken_as_before_and_always_empty():
    gone, first_eight = activity("A", "P", 1, 2), ((person("P"),), (), (), (), (), "", "UTC", None)
    plain = crewiis.Month(*first_eight)
    assert crewiis.Month(*first_eight, ()) == replace(plain, superseded=()) == plain
    for positional, keywords in (((), {"superseded": (gone,)}), (((gone,),), {})):
        with pytest.warns(DeprecationWarning, match="superseded"):
            month = crewiis.Month(*first_eight, *positional, **keywords)
        assert (month, month.superseded) == (plain, ())
    assert crewiis.Month(*first_eight, (CAP,)).limits == (CAP,)


@each_release
def test_flags_and_choices(release):
    assert breaks(released(release, "flags"), interface.flags(release)) == []


def as_program(words):
    """The window takes over the process's garbage collector, so it gets a process of its own."""
    pytest.importorskip("PySide6.QtWidgets", exc_type=ImportError)
    variables = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
    command = [sys.executable, "-m", "crewiis", *words]
    ended = subprocess.run(command, env=variables, capture_output=True, timeout=120)
    return ended.returncode, ended.stdout


@pytest.mark.parametrize(("release", "line", "pinned"), ANSWERS.values(), ids=ANSWERS)
def test_exit_status_and_json_keys(release, line, pinned, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    interface.write_inputs(tmp_path, release)
    answer = interface.answer(line, as_program if line.startswith("gui") else None)
    assert answer["exit"] == pinned["exit"]
    assert [key for key in pinned["keys"] if key not in answer["keys"]] == []


@pytest.fixture
def is_break(monkeypatch):
    def described(thing):
        monkeypatch.setattr(crewiis, "__all__", ["thing"])
        monkeypatch.setattr(crewiis, "thing", thing, raising=False)
        return interface.names()

    return lambda old, new: bool(breaks(described(old), described(new)))


@pytest.mark.parametrize(
    ("changed", "expected"),
    [
        (lambda a, b=1, d=0, *, e=0, c=2: None, False),
        (lambda a, d=0, b=1, *, c=2: None, True),
        (lambda a, b=1, *, c=2, e: None, True),
        (lambda a, b=3, *, c=2: None, True),
        (lambda a, *, b=1, c=2: None, True),
        (lambda renamed, b=1, *, c=2: None, True),
        (lambda a, b=1: None, True),
    ],
)
def test_only_additions_to_a_function_pass(changed, expected, is_break):
    assert is_break(lambda a, b=1, *, c=2: None, changed) is expected


def test_only_additions_to_a_record_pass(is_break):
    @dataclass
    class Old:
        a: int = 0
        b: int = 0

    @dataclass
    class Longer:
        a: int = 0
        named: int = field(default=0, kw_only=True)
        b: int = 0
        c: int = 0

    @dataclass
    class Reordered:
        b: int = 0
        a: int = 0

    assert [is_break(Old, Longer), is_break(Old, Reordered), is_break(Longer, Old)] == [
        False,
        True,
        True,
    ]


def test_only_additions_to_the_flags_pass():
    old = {"sat --of": {"choices": ["a", "c"]}}
    assert not breaks(old, {"sat --of": {"choices": ["a", "b", "c"]}, "sat --new": {}})
    assert breaks(old, {"sat --of": {"choices": ["a"]}})
    assert breaks(old, {})
