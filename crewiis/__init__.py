"""Finds and explains why an airline crew month has no legal roster.

The names in `__all__` are the public interface; everything else may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from crewiis.explain.explain import explain_conflict
from crewiis.explain.explanation import Explanation
from crewiis.files.month.reader import load_month
from crewiis.files.month.writer import save_month
from crewiis.month.checker import check_roster
from crewiis.month.duties import Clock, Duty, DutyKind, Leg, Limit, Night
from crewiis.month.month import Month
from crewiis.month.policy import Policy
from crewiis.month.records import (
    Activity,
    Breaks,
    Grant,
    OpenTime,
    Period,
    Person,
    Relaxation,
    Rotation,
)
from crewiis.month.results.awards import Award
from crewiis.month.results.diagnosis import Conflict, Diagnosis, Fix, Level, Method
from crewiis.month.results.repairs import Goal, Repair, RepairResult
from crewiis.runtime.control import Control, Progress
from crewiis.runtime.errors import InputError, InputWarning
from crewiis.runtime.resources import sample_path
from crewiis.runtime.status import Status
from crewiis.version import __version__
from crewiis.workflows.ask import ask
from crewiis.workflows.award import award
from crewiis.workflows.diagnose import diagnose
from crewiis.workflows.moves import even_roster, move
from crewiis.workflows.offers import least_fixes
from crewiis.workflows.repair import repair
from crewiis.workflows.ways import Way

if TYPE_CHECKING:
    from crewiis.files.dimacs import load_formula
    from crewiis.files.gerad import load_gerad
    from crewiis.files.graph import load_graph
    from crewiis.files.month.next_month import NextMonth
    from crewiis.files.tables.export.workbook import export_workbook
    from crewiis.files.tables.importer import import_tables, start_next_month
    from crewiis.files.tables.options import ImportOptions
    from crewiis.generate.recipes import generate_month
    from crewiis.month.results.plans import Plan
    from crewiis.month.results.reserves import Reserves
    from crewiis.report.handouts.notices import Notice, who_to_tell
    from crewiis.report.write import write_report
    from crewiis.somedifferent.graph import Graph
    from crewiis.somedifferent.results import GraphFilter, MonthFilter
    from crewiis.thesis.sat.formula import Formula, SatResult
    from crewiis.workflows.absent import Absence, absent
    from crewiis.workflows.cover import Cover, cover
    from crewiis.workflows.filter import filter_graph, filter_month
    from crewiis.workflows.plan import plan
    from crewiis.workflows.reserves import reserves
    from crewiis.workflows.sat import find_sat_iis
    from crewiis.workflows.trips import cancel_trip, retime_trip, split_trip

# Loaded at first use, so that no command waits for the libraries of the others.
_LAZY = {
    "files.dimacs": ("load_formula",),
    "files.gerad": ("load_gerad",),
    "files.graph": ("load_graph",),
    "files.tables.export.workbook": ("export_workbook",),
    "files.month.next_month": ("NextMonth",),
    "files.tables.importer": ("import_tables", "start_next_month"),
    "files.tables.options": ("ImportOptions",),
    "generate.recipes": ("generate_month",),
    "report.handouts.notices": ("Notice", "who_to_tell"),
    "report.write": ("write_report",),
    "workflows.plan": ("plan",),
    "workflows.absent": ("absent", "Absence"),
    "workflows.trips": ("cancel_trip", "retime_trip", "split_trip"),
    "workflows.cover": ("cover", "Cover"),
    "month.results.plans": ("Plan",),
    "workflows.reserves": ("reserves",),
    "month.results.reserves": ("Reserves",),
    "workflows.sat": ("find_sat_iis",),
    "thesis.sat.formula": ("Formula", "SatResult"),
    "workflows.filter": ("filter_graph", "filter_month"),
    "somedifferent.graph": ("Graph",),
    "somedifferent.results": ("GraphFilter", "MonthFilter"),
}

__all__ = [
    "Absence",
    "Activity",
    "Award",
    "Breaks",
    "Clock",
    "Conflict",
    "Control",
    "Cover",
    "Diagnosis",
    "Duty",
    "DutyKind",
    "Explanation",
    "Fix",
    "Formula",
    "Goal",
    "Grant",
    "Graph",
    "GraphFilter",
    "ImportOptions",
    "InputError",
    "InputWarning",
    "Leg",
    "Level",
    "Limit",
    "Method",
    "Month",
    "MonthFilter",
    "NextMonth",
    "Night",
    "Notice",
    "OpenTime",
    "Period",
    "Person",
    "Plan",
    "Policy",
    "Progress",
    "Relaxation",
    "Repair",
    "RepairResult",
    "Reserves",
    "Rotation",
    "SatResult",
    "Status",
    "Way",
    "__version__",
    "absent",
    "ask",
    "award",
    "cancel_trip",
    "check_roster",
    "cover",
    "diagnose",
    "even_roster",
    "explain_conflict",
    "export_workbook",
    "filter_graph",
    "filter_month",
    "find_sat_iis",
    "generate_month",
    "import_tables",
    "least_fixes",
    "load_formula",
    "load_gerad",
    "load_graph",
    "load_month",
    "move",
    "plan",
    "repair",
    "reserves",
    "retime_trip",
    "sample_path",
    "save_month",
    "split_trip",
    "start_next_month",
    "who_to_tell",
    "write_report",
]


def __getattr__(name: str) -> Any:
    for module, names in _LAZY.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
