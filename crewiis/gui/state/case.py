"""A month being worked on: its file, and every version of it for undo and redo."""

from dataclasses import dataclass, replace
from pathlib import Path

from crewiis.files.disk import ABSENT, fingerprint_of, write_atomically
from crewiis.files.month.reader import load_month
from crewiis.files.month.shared import is_same_file, load_with_fingerprint
from crewiis.files.month.writer import month_bytes
from crewiis.month.history import Key, touched
from crewiis.month.month import Month
from crewiis.runtime.errors import InputProblem
from crewiis.runtime.resources import sample_path

IMPORT_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".dat", ".pdf")
_PATTERNS = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in IMPORT_SUFFIXES)
IMPORT_FILES = f"Spreadsheets and bid packets ({_PATTERNS});;All files (*)"


@dataclass(frozen=True)
class _Version:
    month: Month
    step: str
    touched: frozenset[Key] = frozenset()


class Case:
    """`path` is where Save writes; a sample or an import has none.

    `unsaved` marks a month that is on no disk yet, such as an import or a recovered case.
    `seen` is the fingerprint of the file as it was opened or last saved, if that is known.
    """

    def __init__(
        self,
        month: Month,
        path: Path | None = None,
        warnings: tuple[InputProblem, ...] = (),
        *,
        unsaved: bool = False,
        is_sample: bool = False,
        seen: str | None = None,
    ) -> None:
        self.path, self.seen = path, seen
        self.warnings = warnings
        self.is_sample = is_sample
        self._versions = [_Version(month, "")]
        self._position = 0
        self._saved = None if unsaved else month
        self._was_written = False

    @property
    def month(self) -> Month:
        """The present version."""
        return self._versions[self._position].month

    @property
    def title(self) -> str:
        """What the case is called in the title bar and in questions."""
        return self.path.name if self.path else self.month.name or "Untitled month"

    @property
    def modified(self) -> bool:
        """Whether closing would lose something."""
        return self.month is not self._saved

    @property
    def undo_step(self) -> str:
        """The name of what `undo` would take back; empty if there is nothing."""
        return self._versions[self._position].step

    @property
    def redo_step(self) -> str:
        """The name of what `redo` would do again; empty if there is nothing."""
        later = self._versions[self._position + 1 :]
        return later[0].step if later else ""

    def steps_by_key(self) -> dict[Key, int]:
        """Number the step that last touched each field and decision, up to the present one."""
        taken = enumerate(self._versions[: self._position + 1])
        return {key: number for number, version in taken for key in version.touched}

    def change(self, month: Month, step: str) -> None:
        """Make a month the present version, and forget what had been undone."""
        version = _Version(month, step, frozenset(touched(self.month, month)))
        self._position += 1
        self._versions[self._position :] = [version]

    def keep_roster(self, month: Month) -> None:
        """Replace the present version by the same month with the roster that was found for it.

        That is no step, and finding the roster of a file that was merely opened is no change.
        """
        if not self.modified and not self._was_written:
            self._saved = month
        self._versions[self._position] = replace(self._versions[self._position], month=month)

    def undo(self) -> None:
        """Go back one version, if there is one."""
        self._position = max(0, self._position - 1)

    def redo(self) -> None:
        """Go forward one version, if there is one."""
        self._position = min(len(self._versions) - 1, self._position + 1)

    def is_from(self, path: Path | None) -> bool:
        """Tell whether a path leads to this case's own file."""
        return path is not None and self.path is not None and is_same_file(path, self.path)

    def save(self, path: Path, over: str | None = None) -> None:
        """Write the present version. On OSError, the file and the case are as they were.

        That is `ChangedOnDisk` if its own file is not as it was seen, or as `over` says.
        """
        content = month_bytes(self.month)
        expected = (self.seen or ABSENT) if self.is_from(path) else None
        write_atomically(path, content, over=over or expected)
        self.seen = fingerprint_of(content)
        self.path, self._saved, self.is_sample = path, self.month, False
        self._was_written = True


def read_case(path: Path) -> Case:
    """Read a month file. Raises `InputError`."""
    warnings: list[InputProblem] = []
    month, seen = load_with_fingerprint(path, warnings.append)
    return Case(month, path.absolute(), tuple(warnings), seen=seen)


def read_sample(name: str) -> Case:
    """Read a sample, which Save must not write over."""
    return Case(load_month(sample_path(name)), is_sample=True)
