"""A field declared on its record, and nowhere else, works everywhere."""

import shutil
import subprocess
import sys
from pathlib import Path

import crewiis

NESTED = """
@dataclass(frozen=True)
class Stop(Record):
    from_: Annotated[str, Field("From", value_types.ID)]
    start: Start
    end: End

"""
PERSON = """
    max_tea: Annotated[int | None, Field("Max tea", value_types.MINUTES, "tea cap", since=2)] = None
    stops: Annotated[tuple[Stop, ...], Field("Stops", value_types.nested(Stop, 9), since=2)] = ()
    due: Annotated[
        Mapping[str, date], Field("Due", value_types.mapping("dates", value_types.DATE), since=2)
    ] = field(default_factory=dict, hash=False)
"""


def test_made_up_fields_of_version_2(tmp_path):
    package = Path(crewiis.__file__).parent
    shutil.copytree(package, tmp_path / "crewiis", ignore=shutil.ignore_patterns("*.nb?"))
    records = tmp_path / "crewiis" / "month" / "records.py"
    opening = "@dataclass(frozen=True)\nclass Person"
    before, person = records.read_text("utf-8").split(opening)
    person = person.replace("\n    @property", f"{PERSON}\n    @property", 1)
    records.write_text(before + NESTED + opening + person, "utf-8")
    script = shutil.copy(Path(__file__).with_name("use_new_fields.py"), tmp_path)
    done = subprocess.run(
        [sys.executable, script], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
