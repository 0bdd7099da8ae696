"""Finds and explains why an airline crew month has no legal roster.

The names in `__all__` are the public interface; everything else may change.
"""

import importlib
from typing import TYPE_CHECKING, Any

from crewiis.version import __version__

if TYPE_CHECKING:
    from crewiis.explain.explain import explain_conflict
    from crewiis.explain.explanation import Explanation
    from crewiis.files.dimacs import load_formula
    from crewiis.files.gerad import load_gerad
    from crewiis.files.graph import load_graph
    from crewiis.files.month.next_month import NextMonth
    from crewiis.files.month.reader import load_month
    from crewiis.files.month.writer import save_month
    from crewiis.files.tables.export.workbook import export_workbook
    from crewiis.files.tables.importer import import_tables, start_next_month
    from crewiis.files.tables.options import ImportOptions
    from crewiis.generate.recipes import generate_month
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
    from crewiis.month.results.plans import Plan
    from crewiis.month.results.repairs import Goal, Repair, RepairResult
    from crewiis.month.results.reserves import Reserves
    from crewiis.report.handouts.notices import Notice, who_to_tell
    from crewiis.report.write import write_report
    from crewiis.runtime.control import Control, Progress
    from crewiis.runtime.errors import InputError, InputWarning
    from crewiis.runtime.resources import sample_path
    from crewiis.runtime.status import Status
    from crewiis.somedifferent.graph import Graph
    from crewiis.somedifferent.results import GraphFilter, MonthFilter
    from crewiis.thesis.sat.formula import Formula, SatResult
    from crewiis.workflows.absent import Absence, absent
    from crewiis.workflows.ask import ask
    from crewiis.workflows.award import award
    from crewiis.workflows.cover import Cover, cover
    from crewiis.workflows.diagnose import diagnose
    from crewiis.workflows.filter import filter_graph, filter_month
    from crewiis.workflows.moves import even_roster, move
    from crewiis.workflows.offers import least_fixes
    from crewiis.workflows.plan import plan
    from crewiis.workflows.repair import repair
    from crewiis.workflows.reserves import reserves
    from crewiis.workflows.sat import find_sat_iis
    from crewiis.workflows.trips import cancel_trip, retime_trip, split_trip
    from crewiis.workflows.ways import Way

# Loaded at first use, so that no command waits for the libraries of the others.
_LAZY = {
    "explain.explain": ("explain_conflict",),
    "explain.explanation": ("Explanation",),
    "files.dimacs": ("load_formula",),
    "files.gerad": ("load_gerad",),
    "files.graph": ("load_graph",),
    "files.month.next_month": ("NextMonth",),
    "files.month.reader": ("load_month",),
    "files.month.writer": ("save_month",),
    "files.tables.export.workbook": ("export_workbook",),
    "files.tables.importer": ("import_tables", "start_next_month"),
    "files.tables.options": ("ImportOptions",),
    "generate.recipes": ("generate_month",),
    "month.checker": ("check_roster",),
    "month.duties": ("Clock", "Duty", "DutyKind", "Leg", "Limit", "Night"),
    "month.month": ("Month",),
    "month.policy": ("Policy",),
    "month.records": (
        "Activity",
        "Breaks",
        "Grant",
        "OpenTime",
        "Period",
        "Person",
        "Relaxation",
        "Rotation",
    ),
    "month.results.awards": ("Award",),
    "month.results.diagnosis": ("Conflict", "Diagnosis", "Fix", "Level", "Method"),
    "month.results.plans": ("Plan",),
    "month.results.repairs": ("Goal", "Repair", "RepairResult"),
    "month.results.reserves": ("Reserves",),
    "report.handouts.notices": ("Notice", "who_to_tell"),
    "report.write": ("write_report",),
    "runtime.control": ("Control", "Progress"),
    "runtime.errors": ("InputError", "InputWarning"),
    "runtime.resources": ("sample_path",),
    "runtime.status": ("Status",),
    "somedifferent.graph": ("Graph",),
    "somedifferent.results": ("GraphFilter", "MonthFilter"),
    "thesis.sat.formula": ("Formula", "SatResult"),
    "workflows.absent": ("absent", "Absence"),
    "workflows.ask": ("ask",),
    "workflows.award": ("award",),
    "workflows.cover": ("cover", "Cover"),
    "workflows.diagnose": ("diagnose",),
    "workflows.filter": ("filter_graph", "filter_month"),
    "workflows.moves": ("even_roster", "move"),
    "workflows.offers": ("least_fixes",),
    "workflows.plan": ("plan",),
    "workflows.repair": ("repair",),
    "workflows.reserves": ("reserves",),
    "workflows.sat": ("find_sat_iis",),
    "workflows.trips": ("cancel_trip", "retime_trip", "split_trip"),
    "workflows.ways": ("Way",),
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


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
