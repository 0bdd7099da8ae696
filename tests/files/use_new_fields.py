"""Run by `test_new_fields`, beside a copy of the package whose `Person` has made-up fields."""

import json
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest
from openpyxl import load_workbook

from crewiis import InputError, export_workbook, import_tables, load_month, save_month
from crewiis.files.editor_cells import edit_cell
from crewiis.files.editor_columns import COLUMNS
from crewiis.files.month.reader import month_from_dict
from crewiis.month.edits import Table

STOP = {"from": "YUL", "start": "2027-01-01T08:00Z", "end": "2027-01-01T09:00Z"}
ANA = {"id": "Ana", "max_tea": 90, "stops": [STOP], "due": {"JA": "2027-01-15"}}
EDITOR = {column.field: column for column in COLUMNS[Table.CREW]}
warned = []


def read(version, person):
    return month_from_dict({"version": version, "crew": [person], "rotations": []}, warned.append)


def saved(month):
    save_month(month, "m.json")
    document = json.loads(Path("m.json").read_bytes())
    return document["version"], document["crew"][0]


def exported_headers(month):
    export_workbook(month, "m.xlsx")
    assert import_tables(["m.xlsx"], on_warning=warned.append) == month
    return {cell.value for cell in load_workbook("m.xlsx")["Crew"][1]}


def edited(month, field, text):
    return edit_cell(month, Table.CREW, month.crew[0], EDITOR[field], text)


new = read(2, ANA)
assert (new.crew[0].max_tea, new.crew[0].due) == (90, {"JA": date(2027, 1, 15)})
assert new.crew[0].stops[0].from_ == "YUL"
assert saved(new) == (2, ANA)
assert exported_headers(new) >= ANA.keys()
assert not [warning for warning in warned if "no rows" not in warning.message]
warned.clear()
assert saved(read(2, {"id": "Ana"}))[0] == 1

for field in ("max_tea", "stops", "due"):
    assert edited(new, field, EDITOR[field].text(new.crew[0], new)) == new
    assert not getattr(edited(new, field, "").crew[0], field)
assert edited(new, "max_tea", "2:00").crew[0].max_tea == 120

with pytest.raises(InputError, match=r"\(Ana\).stops\[0\].end: the end .* is before"):
    read(2, ANA | {"stops": [STOP | {"end": "2026-01-01"}]})
with pytest.raises(InputError, match="max_tea: expected whole minutes"):
    saved(replace(new, crew=[replace(new.crew[0], max_tea=-1)]))

Path("crew.csv").write_text("id,Tea cap\nAna,1:30\n")
Path("trips.csv").write_text("id,start,end,credit\nR,2027-01-01 08:00,2027-01-01 09:00,1:00\n")
assert import_tables(["crew.csv", "trips.csv"]).crew[0].max_tea == 90

# In version 1 they are unknown keys, and they never start to bind.
old = read(1, ANA)
assert old.crew[0].max_tea is None
assert '"max_tea" is kept but not used; to use it, give the file "version": 2' in str(warned[0])
assert saved(old) == (1, ANA)
assert exported_headers(old) & ANA.keys() == {"id"}
later = edited(old, "max_tea", "2:00")
assert "max_tea" in exported_headers(later)
assert saved(later)[0] == 2
person = load_month("m.json", warned.append).crew[0]
assert (person.max_tea, person.stops, person.due) == (120, (), {})
assert person.extra == {f"{key}_unused": value for key, value in ANA.items() if key != "id"}
