"""File > Import: previews tables, lets columns be mapped, and asks what the files leave open."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSettings, Qt, QTimer
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QRadioButton,
    QSplitter,
    QTabWidget,
    QWidget,
)

from crewiis.files.disk import PathLike
from crewiis.files.month.update import NEEDLESS_SECONDS, NextPeriod, Update, carry_over
from crewiis.files.tables.columns import REPEATED_FIELDS
from crewiis.files.tables.importer import Attempt, TableSource
from crewiis.files.tables.options import IGNORE, ImportOptions, LeftOut
from crewiis.files.tables.read.packets import ReadPacket
from crewiis.files.tables.remembered import remembered, shared_options
from crewiis.files.tables.table import Column, Table
from crewiis.gui.dialogs.import_findings import FindingsPanel, left_out_counts
from crewiis.gui.dialogs.import_panels import QuestionPanel, SummaryPanel
from crewiis.gui.dialogs.import_preview import TablePreview
from crewiis.gui.dialogs.import_settings import ImportSettings
from crewiis.gui.dialogs.import_values import ValuesDialog
from crewiis.gui.dialogs.packet_preview import PacketPreview
from crewiis.gui.state.case import IMPORT_FILES
from crewiis.gui.state.jobs import Job, JobRunner, error_text
from crewiis.gui.widgets.parts import button, column, framed, restyle, row
from crewiis.gui.widgets.text import label, menu_text
from crewiis.month.month import Month
from crewiis.month.records import Relaxation
from crewiis.month.words import counted, listed
from crewiis.runtime.errors import InputError, InputProblem

_REMEMBERED = "import/columns"
_TYPING_PAUSE_MS = 300
_UNSEEN = (
    "answers",
    "durations",
    "dates",
    "encoding",
    "end_dates",
    "clock_change",
    "requires_on",
    "leg_times",
)
NEXT_MONTH = 2
"""The dialog's result if the user would start next month from an update's files."""
_WORDS = {
    "": ("Import", "Import", ""),
    "update": ("Update from export", "Update", "What the update does"),
    "after": ("Start next month", "Start the month", "What follows on"),
}


def _remembered_columns() -> dict[str, str]:
    try:
        columns = json.loads(str(QSettings().value(_REMEMBERED, "{}")))
        return {str(header): str(field) for header, field in columns.items()}
    except (ValueError, AttributeError):
        return {}


def _attempt(
    source: TableSource, options: ImportOptions, old: Month | None, job: Job
) -> tuple[Attempt, Update | None]:
    attempt = source.attempt(options, job.control)
    if old is None or attempt.month is None:
        return attempt, None
    try:
        update = carry_over(old, attempt.month)
    except InputError as error:
        return replace(attempt, month=None, problems=error.problems), None
    return replace(attempt, month=update.month), update


def _needless(month: Month, job: Job) -> list[Relaxation]:
    from crewiis.workflows.repair import needless_relaxations

    return needless_relaxations(month, job.control.within(NEEDLESS_SECONDS))


class ImportDialog(QDialog):
    """Imports tables and bid packets. `month` is set once the dialog is accepted.

    With `update_of`, it has that month's decisions, and a summary of the changes is shown first.
    With `after`, it follows that month. Either starts from that month's options and answers.
    Other imports remember column mappings alone: the next file may differ. Raises `InputError`.
    """

    def __init__(
        self,
        paths: Iterable[PathLike],
        parent: QWidget | None = None,
        *,
        update_of: Month | None = None,
        after: Month | None = None,
    ) -> None:
        defaults = remembered(update_of or after)
        source = TableSource((), update_of or after, follows=after is not None)
        super().__init__(parent)
        title, self._verb, self._heading = _WORDS[
            "update" if update_of else "after" if after else ""
        ]
        self.setWindowTitle(title)
        self.month: Month | None = None
        self.attempt: Attempt | None = None
        self.previews: list[TablePreview] = []
        self.packet_pages: dict[Path, PacketPreview] = {}
        self._old = update_of
        self._source, self._defaults = source, defaults
        self._use([Path(path).absolute() for path in paths])
        self._options = replace(defaults, columns={**_remembered_columns(), **defaults.columns})
        self._reused = ""
        self._runner = JobRunner(self)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._start)
        self._judge = JobRunner(self)
        self.settings = settings = ImportSettings()
        settings.start_from(defaults, update_of)
        settings.changed.connect(self._settings_changed)
        self.setLayout(
            column(settings, self._make_body(), self._make_footer(), margin=14, spacing=10)
        )
        room = self.screen().availableGeometry()
        self.resize(min(1120, room.width() - 60), min(760, room.height() - 80))
        self._start()

    def _make_body(self) -> QWidget:
        self.tabs = QTabWidget()
        self.questions = QuestionPanel(self._shorten)
        self.questions.answered.connect(self._answer)
        self.findings = FindingsPanel(self._shorten)
        self.messages = self.findings.messages
        self.summary = SummaryPanel(self._heading)
        below = row(self.questions, self.summary, self.findings, spacing=12)
        for index in range(below.count()):
            below.setStretch(index, 1)
        self._body = body = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        body.addWidget(self.tabs)
        body.addWidget(framed("", below))
        body.setSizes([380, 620] if self._heading else [480, 520])
        body.setSizePolicy(self.tabs.sizePolicy())
        return body

    def _make_footer(self) -> QWidget:
        self.status = label()
        self.add = button("Add file…", self._choose_files)
        self.add.setAutoDefault(False)
        self.reread = button("Read again", self._start)
        self.reread.setToolTip("After you have corrected and saved a file.")
        self.reread.setAutoDefault(False)
        text = "Reset choices" if self._heading else "Reset columns"
        self.forget = button(text, self._forget)
        what = "column mapping and answer" if self._heading else "column mapping"
        self.forget.setToolTip(f"Forget every {what}, those of earlier imports too.")
        self.forget.setAutoDefault(False)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.confirm = buttons.addButton(self._verb, QDialogButtonBox.ButtonRole.AcceptRole)
        self.offer = buttons.addButton("Start next month…", QDialogButtonBox.ButtonRole.ActionRole)
        self.offer.clicked.connect(lambda: self.done(NEXT_MONTH))
        self.offer.hide()
        for primary in (self.confirm, self.offer):
            primary.setProperty("role", "primary")
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        footer = row(self.status, self.add, self.reread, self.forget, buttons, spacing=12)
        footer.setStretch(0, 1)
        return framed("", footer)

    @property
    def busy(self) -> bool:
        """Whether what is shown is about to be replaced."""
        return self._runner.running or self._pause.isActive()

    @property
    def answer_buttons(self) -> Mapping[str, Mapping[str, QRadioButton]]:
        """The buttons of each question, by its key and their values."""
        return self.questions.buttons

    @property
    def paths(self) -> list[Path]:
        """The files, with those that were added."""
        return self._source.sources.paths

    def accept(self) -> None:
        if not self.busy and self.attempt and self.attempt.month:
            self.month = self.attempt.month
            QSettings().setValue(_REMEMBERED, json.dumps(dict(self._options.columns)))
            super().accept()

    def add_files(self, paths: Iterable[PathLike]) -> None:
        """Import more files together with those that are shown."""
        self._use([*self.paths, *(Path(path).absolute() for path in paths)])
        self._start()

    def _use(self, files: list[Path]) -> None:
        self._source.sources.paths = files
        folders = {file if file.is_dir() else file.parent for file in files}
        self._folder = f"{folders.pop()}{os.sep}" if len(folders) == 1 else ""

    def _choose_files(self) -> None:
        folder = str(self.paths[-1].parent)
        names, _ = QFileDialog.getOpenFileNames(self, "Add files", folder, IMPORT_FILES)
        if names:
            self.add_files(names)

    def done(self, result: int) -> None:
        self._pause.stop()
        self._runner.discard()
        self._judge.discard()
        super().done(result)

    def _settings_changed(self) -> None:
        self._runner.discard()
        self._show_status("Checking…", "muted")
        self._pause.start()

    def _choose_kind(self, preview: TablePreview, kind: str) -> None:
        tables = {**self._options.tables, preview.table.place(): kind}
        self._start(replace(self._options, tables=tables))

    def _choose_field(self, preview: TablePreview, chosen: Column, field: str) -> None:
        """Map a column, and take the field away from the column that had it."""
        table, columns = preview.table, dict(self._options.columns)
        if field not in REPEATED_FIELDS:
            for other, box in zip(table.columns, preview.field_boxes, strict=True):
                if other.header and field == box.currentData() != IGNORE:
                    columns[f"{table.kind}:{other.header}"] = IGNORE
        columns[f"{table.kind}:{chosen.header}"] = field
        self._start(replace(self._options, columns=columns))

    def _answer(self, key: str, value: str) -> None:
        option, _, subject = key.partition(":")
        if option == "column":  # It is a mapping like any other, and so is remembered.
            self._start(replace(self._options, columns={**self._options.columns, subject: value}))
        else:
            self._start(replace(self._options, answers={**self._options.answers, key: value}))

    def _map_values(self, preview: TablePreview, position: int) -> None:
        editor = ValuesDialog(preview.table, position, self._options, self)
        editor.accepted.connect(lambda: self._start(replace(self._options, answers=editor.answers)))
        editor.finished.connect(editor.deleteLater)
        editor.open()

    def _forget(self) -> None:
        QSettings().remove(_REMEMBERED)
        self.questions.ask((), self._options)  # Their buttons must be made again.
        answers = {} if self._heading else self._options.answers
        self._start(ImportOptions(answers=answers, layout=self._options.layout))

    def _start(self, options: ImportOptions | None = None) -> None:
        self._options = options = options or self._options
        self._pause.stop()
        self._show_status("Reading…", "muted")
        unseen = any(getattr(options, name) for name in _UNSEEN) and self._heading
        self.forget.setEnabled(bool(options.columns or options.tables or unseen))
        self._judge.discard()
        try:
            options = replace(options, **self.settings.options())
        except InputError as error:
            self._runner.discard()
            tables = self.attempt.tables if self.attempt else ()
            packets = self.attempt.packets if self.attempt else {}
            self._show(Attempt(None, tables, error.problems, (), self.questions.asked, packets))
            return
        self._reused = shared_options(options, self._defaults)
        work = partial(_attempt, self._source, options, self._old)
        self._runner.start(work, lambda found: self._show(*found), self._fail)

    def _fail(self, error: Exception) -> None:
        self._show(Attempt(None, (), [InputProblem("", error_text(error))], (), ()))

    def _show(self, attempt: Attempt, update: Update | None = None) -> None:
        self.attempt = attempt
        self.settings.show_attempt(attempt)
        self._show_tables(attempt.tables)
        self._show_packets(attempt.packets)
        self.summary.setVisible(bool(update or attempt.following))
        is_later = any(isinstance(problem, NextPeriod) for problem in attempt.problems)
        self.offer.setVisible(is_later)
        self.confirm.setVisible(not is_later)
        if attempt.following:
            self.summary.show_sections(attempt.following.sections(), self._reused)
        if update:
            self._show_update(update, ())
            if update.month.relaxations:
                self._judge.start(
                    partial(_needless, update.month),
                    partial(self._show_update, update),
                    lambda _: None,
                )
        self.questions.ask(attempt.questions, self._options)
        asked = {question.problem for question in attempt.questions}
        problems = [problem for problem in attempt.problems if problem not in asked]
        warnings = [own for own in attempt.warnings if not isinstance(own, LeftOut)]
        self.findings.show_findings(problems, warnings, attempt.left_out)
        if attempt.month:
            self._show_month(attempt.month, len(warnings), attempt.left_out)
            return
        if is_later:
            self.findings.show_findings(problems, (), ())
            self._show_status(
                "This is no update. Start next month from these files instead?", "strong"
            )
            return
        open_questions = len(attempt.problems) - len(problems)
        tasks = (open_questions, "question", "answer"), (len(problems), "problem", "correct")
        left = [f"{counted(count, noun)} to {verb}" for count, noun, verb in tasks if count]
        self._show_status(f"Not ready: {' and '.join(left)}.", "error")

    def _show_update(self, update: Update, needless: Sequence[Relaxation]) -> None:
        self.summary.show_sections(update.sections(needless), self._reused)

    def _show_packets(self, packets: Mapping[Path, ReadPacket]) -> None:
        old, current = self.packet_pages, self.tabs.currentIndex()
        self.packet_pages = {}
        for path, (packet, _) in packets.items():
            page = old.get(path)
            if page is None or page.packet is not packet:
                page = PacketPreview(packet, page)
                page.layout_chosen.connect(self._choose_layout)
                page.needs_room.connect(lambda: self._body.setSizes([680, 320]))
                self.tabs.addTab(page, menu_text(path.name, 40))
            self.packet_pages[path] = page
        for page in set(old.values()) - set(self.packet_pages.values()):
            self.tabs.removeTab(self.tabs.indexOf(page))
            page.deleteLater()
        # The flying is what a user who drops a packet wants to see first.
        first = next((page for path, page in self.packet_pages.items() if path not in old), None)
        self.tabs.setCurrentIndex(self.tabs.indexOf(first) if first else current)

    def _choose_layout(self, path: str) -> None:
        self._start(replace(self._options, layout=path))

    def _show_month(self, month: Month, warnings: int, left_out: Sequence[LeftOut]) -> None:
        flying = counted(len(month.rotations), "rotation")
        away = counted(len(month.activities), "activity", "activities")
        text = f"Ready: {len(month.crew):,} crew, {flying}, {away}."
        if left_out:
            text += f" Left out: {listed(left_out_counts(left_out).values())}."
        if warnings:
            text += f" Read the {counted(warnings, 'warning')} first."
        self._show_status(text, "strong", ready=True)

    def _show_status(self, text: str, role: str, *, ready: bool = False) -> None:
        self.status.setText(text)
        restyle(self.status, "role", role)
        self.confirm.setEnabled(ready)

    def _show_tables(self, tables: Sequence[Table]) -> None:
        current, old = self.tabs.currentIndex(), self.previews
        self.previews = []
        for index, table in enumerate(tables):
            preview = next((preview for preview in old if preview.shows(table)), None)
            if preview is None:
                preview = TablePreview(table)
                preview.kind_chosen.connect(partial(self._choose_kind, preview))
                preview.field_chosen.connect(partial(self._choose_field, preview))
                preview.values_wanted.connect(partial(self._map_values, preview))
                self.tabs.insertTab(index, preview, menu_text(table.sheet.name, 40))
            preview.update_fields(table)
            self.previews.append(preview)
        for preview in old:
            if preview not in self.previews:
                self.tabs.removeTab(self.tabs.indexOf(preview))
                preview.deleteLater()
        self.tabs.setCurrentIndex(max(current, 0))

    def _shorten(self, place: str) -> str:
        return place.removeprefix(self._folder)
