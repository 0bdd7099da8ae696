"""Finds and explains why an airline crew month has no legal roster.

>>> month = load_month(sample_path())
>>> for conflict in diagnose(month, find_all=True).conflicts:
...     print(explain(month, conflict).text)
"""

from crewiis.control import Control, Progress
from crewiis.errors import InputError, InputWarning
from crewiis.files.month_reader import load_month
from crewiis.files.month_writer import save_month
from crewiis.month.checker import check_roster
from crewiis.month.month import Month
from crewiis.month.records import Activity, Period, Person, Relaxation, Rotation
from crewiis.resources import sample_path
from crewiis.status import Status
from crewiis.version import __version__
