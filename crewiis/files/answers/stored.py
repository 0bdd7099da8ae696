"""An answer's JSON read back, for `verify` to check."""

import msgspec

from crewiis.files.disk import PathLike, read_json
from crewiis.month import size_limits
from crewiis.month.results.awards import Outcome
from crewiis.month.results.diagnosis import Level
from crewiis.month.results.repairs import Goal
from crewiis.runtime.errors import InputError
from crewiis.runtime.status import Status

_Roster = dict[str, list[str]]
_ANSWER_BYTES = 8 * size_limits.FILE_BYTES  # A conflict has a whole roster for each of its rules.


class StoredConflict(msgspec.Struct):
    """A conflict as it is claimed."""

    rules: list[str]
    irreducible: bool = False
    minimum: bool = False
    witnesses: dict[str, _Roster] = {}


class StoredRelaxation(msgspec.Struct):
    """A relaxation as it is claimed."""

    rule: str
    by: int | None = None
    for_: list[str] | None = msgspec.field(default=None, name="for")


class StoredRepair(msgspec.Struct):
    """A repair as it is claimed."""

    relaxations: list[StoredRelaxation]
    roster: _Roster
    optimal: bool = False
    harm: int | None = None
    least_harm: bool = False


class StoredStep(msgspec.Struct):
    """A step of an award as it is claimed."""

    id: str
    outcome: Outcome
    conflict: list[str] = []


class StoredAnswer(msgspec.Struct):
    """What `diagnose`, `repair` or `award` printed with `--json`, or what claims to be that."""

    status: Status | None = None
    level: Level = Level.RULES
    roster: _Roster | None = None
    conflicts: list[StoredConflict] = []
    repairs: list[StoredRepair] | None = None
    costs: dict[str, float] = {}
    goal: Goal = Goal.FEWEST_RULES
    harm_scale: int = 1
    without: list[str] = []
    steps: list[StoredStep] | None = None
    complete: bool | None = None
    key: str = ""

    @property
    def is_award(self) -> bool:
        """Whether it awards bids. No other answer with a roster says if it is complete."""
        return self.steps is not None or (self.complete is not None and self.roster is not None)


def load_answer(path: PathLike) -> StoredAnswer:
    """Read a stored answer. Raises `InputError` if it has not the form of one."""
    document = read_json(path, _ANSWER_BYTES)
    wanted = "not an answer of `diagnose`, `repair` or `award` with `--json`"
    try:
        answer = msgspec.convert(document, StoredAnswer)
    except msgspec.ValidationError as error:
        raise InputError.at(path, f"{wanted}: {error}") from error
    is_foreign = document.keys() & {"removed", "domains", "clauses", "model"} and not answer.roster
    if is_foreign or (answer.status is None and answer.repairs is None):
        raise InputError.at(path, wanted)
    return answer
