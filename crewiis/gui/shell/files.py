"""Opening, importing, saving and recovering, without ever losing work."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QDialog, QFileDialog, QTableView, QWidget

from crewiis.files.disk import ABSENT, ChangedOnDisk, fingerprint, fingerprint_of, write_atomically
from crewiis.files.month.shared import write_beside
from crewiis.files.packets.recognition import is_packet
from crewiis.gui.shell.sharing import COPY, OVERWRITE, RELOAD, ask_about_change, ask_to_hand_out
from crewiis.gui.state.autosave import Autosave, Draft
from crewiis.gui.state.case import IMPORT_FILES, IMPORT_SUFFIXES, Case, read_case, read_sample
from crewiis.gui.state.jobs import Job, JobRunner, error_text
from crewiis.gui.state.preferences import Preferences
from crewiis.gui.state.session import Session
from crewiis.gui.widgets.dialogs import Role, ask, tell
from crewiis.month.month import Month
from crewiis.runtime.control import Stopped
from crewiis.runtime.errors import InputError
from crewiis.runtime.resources import asset_path

SAMPLE_TITLES = {
    "sample": "A month with conflicts",
    "feasible": "A month that works",
    "pilots": "Pilots with limits",
    "six-rotations": "Six rotations",
}
_MONTH_FILES = "Month files (*.json)"


class Files(QObject):
    """The File menu, but for Export. `announced` carries a line for the status bar."""

    recent_changed = Signal()
    announced = Signal(str)

    def __init__(self, window: QWidget, session: Session, preferences: Preferences) -> None:
        super().__init__(window)
        self.preferences = preferences
        self.autosave = Autosave(session, preferences.folder / "autosave")
        self._window, self._session = window, session
        self._loader = session.watch(JobRunner(self))
        self.autosave.failed.connect(self.announced)

    def choose_month(self) -> None:
        """Ask for a month file and open it."""
        kinds = f"{_MONTH_FILES};;All files (*)"
        name, _ = QFileDialog.getOpenFileName(self._window, "Open a month", self._folder(), kinds)
        if name:
            self.open_paths([Path(name)])

    def choose_tables(self) -> None:
        """Ask for spreadsheets and bid packets, and import them."""
        if paths := self._chosen_exports("Import spreadsheets and bid packets"):
            self._import(paths)

    def update_from_export(self) -> None:
        """Ask for a newer export, and take its data with the month's decisions, as one step."""
        self._finish_typing()
        self._session.kept.hold()
        if paths := self._chosen_exports("Update from export"):
            self._import(paths, self._session.month)

    def start_next_month(self, paths: Sequence[Path] = ()) -> None:
        """Ask for next month's files, and open a month that follows on from this one."""
        self._finish_typing()
        self._session.kept.hold()
        if not self._session.month.roster:
            advice = (
                "It says who flew what, and who is still away. Keep the roster, then try again."
            )
            tell(self._window, "Next month needs this month’s roster.", advice, alarming=False)
        elif paths := paths or self._chosen_exports("Start next month: choose its files"):
            self._import(paths, after=self._session.month)

    def _chosen_exports(self, title: str) -> list[Path]:
        names, _ = QFileDialog.getOpenFileNames(self._window, title, self._folder(), IMPORT_FILES)
        return [Path(name) for name in names]

    def choose_target(self, title: str, kind: str, suffix: str, ending: str = "") -> Path | None:
        """Ask where to write a file, suggesting the case's name with an ending."""
        case = self._session.case
        dialog = QFileDialog(self._window, title, self._folder(), f"{kind} (*{suffix})")
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(suffix)
        dialog.selectFile(f"{case.path.stem if case.path else 'month'}{ending}{suffix}")
        chosen = Path(dialog.selectedFiles()[0]) if dialog.exec() else None
        dialog.deleteLater()
        if chosen is None:
            return None
        self.preferences.remember("folder", str(chosen.parent))
        return chosen if chosen.suffix.lower() == suffix else self._with_suffix(chosen, suffix)

    def _with_suffix(self, path: Path, suffix: str) -> Path | None:
        """Complete a name such as "plan v1.2", of which the dialog took ".2" for the suffix."""
        path = path.with_name(path.name + suffix)
        answers = {"Replace": Role.AcceptRole, "Cancel": Role.RejectRole}
        if path.exists() and ask(self._window, f"Replace {path.name}?", answers) != Role.AcceptRole:
            return None
        return path

    def open_paths(self, paths: Sequence[Path]) -> None:
        """Import spreadsheets, or open a month file."""
        if any(
            path.suffix.lower() in IMPORT_SUFFIXES or path.is_dir() or is_packet(path)
            for path in paths
        ):
            self._import(paths)
        else:
            self._load(paths[0].name, partial(read_case, paths[0]), self.adopt)

    def open_sample(self, name: str) -> None:
        """Open one of the made-up months."""
        self._load("the sample", partial(read_sample, name), self.adopt)

    def adopt(self, case: Case | None) -> bool:
        """Turn to a case, or to none, unless the user wants to stay with unsaved changes."""
        present, seen = self._session.case, self._session.case.seen
        if not self.may_leave():
            return False
        if case and present.seen != seen and present.is_from(case.path) and not case.modified:
            return True  # It was read before the save that the user has just asked for.
        self._session.open(case)
        if case and case.path and not case.modified:
            self._note_recent(case.path)
        return True

    def may_leave(self) -> bool:
        """Ask about unsaved changes, and about a month whose file is gone."""
        self._finish_typing()
        case = self._session.case
        if case.modified:
            question = f"Save the changes to “{case.title}”?"
        elif self._found_on_disk() == ABSENT:
            question = f"“{case.title}” is no longer where it was on disk. Save this month?"
        else:
            return True
        answers = {"&Save": Role.AcceptRole, "&Don’t save": Role.DestructiveRole}
        answer = ask(self._window, question, answers | {"Cancel": Role.RejectRole})
        return self.save() if answer == Role.AcceptRole else answer == Role.DestructiveRole

    def save(self) -> bool:
        """Save, and tell whether that was done."""
        path = self._session.case.path
        return self._save_to(path) if path else self.save_as()

    def save_as(self) -> bool:
        """Save under a name that the user gives."""
        path = self.choose_target("Save the month", "Month files", ".json")
        return path is not None and self._save_to(path)

    def settle_change(self) -> None:
        """Offer the ways out, now, if the file has changed on disk."""
        self._finish_typing()
        if (path := self._session.case.path) and (found := self._found_on_disk()):
            self._save_despite(path, found)
        self._session.sharing.look()

    def may_hand_out(self) -> bool:
        """Ask first if the file has changed, as it may hold a newer roster."""
        found = self._found_on_disk()
        return found is None or ask_to_hand_out(self._window, self._session, found)

    def save_template(self) -> None:
        """Give the user an empty workbook to fill in and import."""
        if path := self.choose_target("Save a template", "Excel workbooks", ".xlsx", "-template"):
            try:
                write_atomically(path, asset_path("template.xlsx").read_bytes())
            except OSError as error:
                tell(self._window, "The template was not saved.", error_text(error))
            else:
                self.announced.emit(f"Saved {path}")

    def offer_recovery(self) -> None:
        """Offer what a window that crashed had not saved."""
        answers = {"&Recover": Role.AcceptRole, "&Discard": Role.DestructiveRole}
        for draft in self.autosave.orphans():
            name = f"“{draft.origin.name}”" if draft.origin else "a month that was never saved"
            question = f"crewiis did not close properly. Recover the unsaved changes to {name}?"
            answer = ask(self._window, question, answers | {"&Later": Role.RejectRole})
            if answer == Role.DestructiveRole:
                draft.delete()
            elif answer == Role.AcceptRole:
                self._load("the autosaved month", draft.recover, partial(self._recover, draft))
                return

    def _recover(self, draft: Draft, case: Case) -> None:
        if self.adopt(case):
            self.autosave.take_over(draft)

    def _load(self, name: str, read: Callable[[], Case], then: Callable[[Case], object]) -> None:
        def work(job: Job) -> Case:
            case = read()
            job.control.checkpoint()
            return case

        def fail(error: Exception) -> None:
            if not isinstance(error, Stopped):
                tell(self._window, f"Could not open {name}.", error_text(error))

        self._loader.start(work, then, fail, message=f"Opening {name}")

    def _import(
        self, paths: Sequence[Path], update_of: Month | None = None, after: Month | None = None
    ) -> None:
        from crewiis.gui.dialogs.importing import NEXT_MONTH, ImportDialog

        self.preferences.remember("folder", str(paths[0].parent))
        try:
            dialog = ImportDialog(paths, self._window, update_of=update_of, after=after)
        except InputError as error:
            tell(self._window, "Nothing was imported.", error_text(error))
            return
        if (result := dialog.exec()) == NEXT_MONTH:
            self.start_next_month(dialog.paths)
        elif result == QDialog.DialogCode.Accepted and dialog.month is not None:
            warnings = tuple(dialog.attempt.warnings) if dialog.attempt else ()
            if update_of is None:
                self.adopt(Case(dialog.month, None, warnings, unsaved=True))
            elif dialog.month.with_originals(update_of.originals) == update_of:
                self.announced.emit("The export changes nothing.")
            else:
                self._session.case.warnings = warnings
                self._session.change(dialog.month, "update from export", by_hand=False)
        dialog.deleteLater()

    def _finish_typing(self) -> None:
        """End the edit of a table's cell, so that it counts as a change."""
        editor = self._window.focusWidget()
        for table in self._window.findChildren(QTableView):
            if editor is not None and table.viewport().isAncestorOf(editor):
                table.setFocus()

    def _found_on_disk(self) -> str | None:
        """Return the file's fingerprint, unless it is as the case saw it or can't be read."""
        case = self._session.case
        with suppress(OSError):
            if case.path and (found := fingerprint(case.path)) != (case.seen or ABSENT):
                return found
        return None

    def _save_despite(self, path: Path, found: str) -> bool:
        answer = ask_about_change(self._window, self._session, found)
        if answer == COPY:
            copy = self.choose_target("Save a copy", "Month files", ".json", "-copy")
            return copy is not None and self._save_to(copy)
        if answer == RELOAD:
            self._reload(path)
        return answer == OVERWRITE and self._save_to(path, found)

    def _reload(self, path: Path) -> None:
        given_up = self._session.month

        def turn_to(case: Case) -> None:
            if self._session.month is given_up:
                self._session.open(case)
            else:  # What was done during the reading has not been given up.
                self.adopt(case)

        self._load(path.name, partial(read_case, path), turn_to)

    def _save_to(self, path: Path, over: str | None = None) -> bool:
        self._finish_typing()
        try:
            remark = _set_aside(path, over) if over else ""
            self._session.save(path, over)
        except ChangedOnDisk as change:
            return self._save_despite(path, change.found)
        except OSError as error:
            advice = "Your changes are still in this window. Use Save as to put them elsewhere."
            tell(self._window, "The month was not saved.", f"{error_text(error)}\n{advice}")
            return False
        self._note_recent(path)
        self.announced.emit(f"Saved {path}{remark}")
        return True

    def _note_recent(self, path: Path) -> None:
        self.preferences.add_recent(path)
        self.preferences.remember("folder", str(path.parent))
        self.recent_changed.emit()

    def _folder(self) -> str:
        return self.preferences.text("folder", str(Path.cwd()))


def _set_aside(path: Path, expected: str) -> str:
    """Copy a file that is to be overwritten, since its author was not asked, and say where to."""
    if expected == ABSENT or not path.is_file():
        return ""
    content = path.read_bytes()
    if (found := fingerprint_of(content)) != expected:
        raise ChangedOnDisk(path, found)
    return f". The version that it replaced is in {write_beside(path, 'replaced', content).name}"
