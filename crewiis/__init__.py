"""Finds and explains why an airline crew month has no legal roster.

    month = load_month(sample_path())
    for conflict in diagnose(month, find_all=True).conflicts:
        print(explain(month, conflict).text)

The names in `__all__` are the public interface; everything else may change.
"""

from crewiis.control import Control, Progress
from crewiis.errors import InputError, InputWarning
from crewiis.files.month_reader import load_month
from crewiis.files.month_writer import save_month
from crewiis.month.checker import check_roster
from crewiis.month.month import Month
from crewiis.month.records import Activity, Period, Person, Relaxation, Rotation
from crewiis.resources import sample_path
from crewiis.rostering.diagnose import diagnose
from crewiis.rostering.fixes import least_fixes
from crewiis.rostering.repair import repair
from crewiis.rostering.results import Conflict, Diagnosis, Fix, Level, Method, Repair, RepairResult
from crewiis.status import Status
from crewiis.version import __version__

__all__ = [
    "Activity",
    "Conflict",
    "Control",
    "Diagnosis",
    "Fix",
    "InputError",
    "InputWarning",
    "Level",
    "Method",
    "Month",
    "Period",
    "Person",
    "Progress",
    "Relaxation",
    "Repair",
    "RepairResult",
    "Rotation",
    "Status",
    "__version__",
    "check_roster",
    "diagnose",
    "least_fixes",
    "load_month",
    "repair",
    "sample_path",
    "save_month",
]
