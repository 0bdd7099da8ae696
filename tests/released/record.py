"""Writes a release's folder of `data/` with that release's code. Never renew it with later code.

From an empty folder, with the released checkout on PYTHONPATH:

python PROJECT/tests/released/record.py COMMIT
"""

import json
import os
import sys
from dataclasses import replace
from pathlib import Path

import interface
from interface import DATA, FIRST

import crewiis

MONTH = {
    "name": "Made-up month with every field of version 1",
    "timezone": "America/Toronto",
    "period": {"start": "2027-03-01", "end": "2027-03-31", "bid_round": 3},
    "crew": [
        {"id": "007", "name": "Zoë Placeholder", "base": "YOW", "position": "FA"}
        | {"qualifications": ["JA", "CAT:3"], "min_credit": 900, "max_credit": 2100}
        | {"min_days_off": 10, "max_consecutive_days": 6, "seniority": 12},
        {"id": "008", "name": "=Ada Example", "base": "YOW", "reserve": True},
        {"id": "009", "max_credit": 300, "max_block": "unknown in version 1"},
    ],
    "rotations": [
        {"id": "T1", "name": "YOW–NRT–YOW", "start": "2027-03-13T22:15", "end": "2027-03-16T18:40Z"}
        | {"credit": 1500, "rest": 720, "seats": 2, "base": "YOW", "position": "FA"}
        | {"requires": {"JA": 1, "CAT:3": 1}, "assigned": ["007"], "block": 1380},
        {"id": "T2", "start": "2027-03-20T09:00+01:00", "end": "2027-03-20T15:00+01:00"}
        | {"credit": 300, "eligible": ["007", "009"]},
    ],
    "activities": [
        {"id": "A1", "crew": "007", "kind": "training", "start": "2027-03-02", "end": "2027-03-04"}
        | {"credit": 690, "work": True, "room": "B"},
        {"id": "A2", "crew": "007", "kind": "leave", "start": "2027-03-20", "end": "2027-03-22"},
    ],
    "relaxations": [
        {"rule": "max:007", "by": 90, "note": "Agreed", "ticket": 41},
        {"rule": "reserve:008"},
    ],
    "locked": ["qual:T1:CAT%3A3"],
    "exported_by": {"system": "another program"},
}
GRAPH = {
    "format": "crewiis-graph",
    "version": 1,
    "domains": {"u": [1], "v": [1, 3], "w": [3, "red"]},
    "edges": [["u", "v"], ["v", "w"]],
}


def record_window(month, release):
    from PySide6.QtWidgets import QApplication

    from crewiis.gui.shell.window import MainWindow
    from crewiis.gui.state.autosave import Draft
    from crewiis.gui.state.preferences import Preferences

    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    app, folder = QApplication([]), release / "config"
    preferences = Preferences(folder)
    window = MainWindow(preferences)
    window.resize(780, 590)
    window.show()
    app.processEvents()
    preferences.remember("theme", "dark")
    preferences.remember("folder", "/months")
    if release != FIRST:
        preferences.save_policy(month.policy)
    for name in ("february.json", "märz.json"):
        preferences.add_recent(Path("/months", name))
    window.close()
    (folder / "autosave").mkdir(exist_ok=True)
    Draft(folder / "autosave" / "crashed.json").write(month, Path("/months/märz.json"))


def record_hand_out(release):
    """Three made-up bidders with a kept roster, their award, and what they were handed."""
    from crewiis.files.award_answers import award_json

    from crewiis.cli.main import main
    from tests.bids.months import contested

    award = crewiis.award(contested(), on_warning=lambda _: None)
    crewiis.save_month(contested().with_roster(award.roster), release / "kept.json")
    (release / "award.json").write_text(json.dumps(award_json(award)) + "\n")
    main(["roster", str(release / "kept.json"), "--hand-out", str(release / "hand-out")])


def second_month():
    """Every field of version 2, with the note of an edit."""
    from crewiis.month.history import with_edits_noted

    month = crewiis.load_month(DATA.parents[1] / "files" / "month-version-2.json", lambda _: None)
    first, *others = month.crew
    return with_edits_noted(month, replace(month, crew=(replace(first, name="Zoë"), *others)))


def main():
    release = DATA / sys.argv[1]
    release.mkdir(exist_ok=True)
    if release == FIRST:
        Path("typed.json").write_text(json.dumps(MONTH))
        month = crewiis.load_month("typed.json", lambda _: None)
        (release / "graph.json").write_text(json.dumps(GRAPH) + "\n")  # It only reads graphs.
    else:
        month = second_month()
        record_hand_out(release)
    crewiis.save_month(month, release / "month.json")
    crewiis.export_workbook(month, release / "month.xlsx")
    record_window(month, release)
    interface.write_inputs(".", release)
    answers = {line: interface.answer(line) for line in interface.COMMAND_LINES[release]}
    for name, described in (
        ("names", interface.names()),
        ("flags", interface.flags(release)),
        ("answers", answers),
    ):
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in described.items())
        (release / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
