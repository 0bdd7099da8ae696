"""The menus and the toolbar, and which of their commands make sense just now."""

from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QDialog, QMenu, QToolBar, QToolButton, QWidget

from crewiis.gui.dialogs.advanced import AdvancedDialog
from crewiis.gui.dialogs.limits import LimitsDialog
from crewiis.gui.dialogs.policy import PolicyDialog
from crewiis.gui.shell.exports import REPORTS, Exports, hand_out, show_who_to_tell
from crewiis.gui.shell.files import SAMPLE_TITLES, Files
from crewiis.gui.shell.help import show_about, show_guide
from crewiis.gui.shell.roster_commands import roster_commands
from crewiis.gui.shell.workbench import Workbench
from crewiis.gui.state.session import Session
from crewiis.gui.views.base import ZOOM_STEP
from crewiis.gui.widgets.dialogs import fit_on_screen
from crewiis.gui.widgets.text import menu_text
from crewiis.gui.widgets.theme import THEMES, apply_theme, icon

if TYPE_CHECKING:
    from crewiis.gui.shell.window import MainWindow

_Condition = Callable[[], object]
_TOOLBAR = ("open", "save"), ("diagnose", "stop"), ("undo", "redo")


class Commands(QObject):
    """`named` holds each command by its words, such as "save as". Its icon has the same name."""

    def __init__(
        self,
        window: "MainWindow",
        session: Session,
        bench: Workbench,
        files: Files,
        exports: Exports,
    ) -> None:
        super().__init__(window)
        self._window, self._session, self._bench = window, session, bench
        self._files, self._exports = files, exports
        self.named: dict[str, QAction] = {}
        self._conditions: dict[QAction, _Condition] = {}
        bar = window.menuBar()
        self._fill_file_menu(bar.addMenu("&File"))
        self._fill_edit_menu(bar.addMenu("&Edit"))
        self._fill_month_menu(bar.addMenu("&Month"))
        self._fill_roster_menu(bar.addMenu("&Roster"))
        self._fill_view_menu(bar.addMenu("&View"))
        self._fill_help_menu(bar.addMenu("&Help"))
        self.toolbar = self._make_toolbar()
        for signal in (
            session.month_changed,
            session.activity_changed,
            session.analysis.changed,
            session.asking.changed,
            session.selection.item_changed,
            session.selection.block_changed,
            bench.tabs.currentChanged,
        ):
            signal.connect(self._update)
        self._update()

    def _add(
        self,
        menu: QMenu,
        text: str,
        run: Callable[[], object],
        *keys: str,
        when: _Condition | None = None,
    ) -> QAction:
        action = QAction(text, self._window)
        action.triggered.connect(lambda: run())
        action.setShortcuts([QKeySequence(key) for key in keys])
        menu.addAction(action)
        if when:
            self._conditions[action] = lambda: self._session.is_open and when()
        self.named[text.replace("&", "").rstrip("…").lower()] = action
        return action

    def _fill_file_menu(self, menu: QMenu) -> None:
        files, always = self._files, lambda: True
        self._add(menu, "&Open…", files.choose_month, "Ctrl+O")
        recent = menu.addMenu("Open &recent")
        menu.aboutToShow.connect(partial(self._list_recent, recent))
        samples = menu.addMenu("Open a sa&mple")
        for name, title in SAMPLE_TITLES.items():
            self._add(samples, title, partial(files.open_sample, name))
        menu.addSeparator()
        self._add(menu, "&Import spreadsheets…", files.choose_tables, "Ctrl+I")
        self._add(menu, "&Update from export…", files.update_from_export, "Ctrl+U", when=always)
        self._add(menu, "Start &next month…", files.start_next_month, when=always)
        self._add(menu, "Save a &template workbook…", files.save_template)
        menu.addSeparator()
        self._add(menu, "&Save", files.save, "Ctrl+S", when=always)
        self._add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S", when=always)
        self._export_menu = menu.addMenu(icon("export"), "&Export")
        self._fill_export_menu(self._export_menu)
        self._add(
            menu,
            "&Hand out the roster…",
            self._hand_out,
            "Ctrl+Shift+E",
            when=lambda: self._session.rostered(),
        )
        menu.addSeparator()
        self._add(menu, "&Close", lambda: files.adopt(None), "Ctrl+W", when=always)
        self._add(menu, "&Quit", self._window.close, "Ctrl+Q").setMenuRole(
            QAction.MenuRole.QuitRole
        )

    def _fill_export_menu(self, menu: QMenu) -> None:
        session, exports = self._session, self._exports

        def idle() -> bool:
            return not exports.runner.running

        def can_report(suffix: str) -> bool:
            has_roster = bool(session.rostered() or session.repairs.suggestions)
            return idle() and bool(session.analysis.diagnosis) and (has_roster or suffix != ".csv")

        for suffix, (text, *_) in REPORTS.items():
            keys = ["Ctrl+E"] if suffix == ".pdf" else []
            run = partial(exports.report, suffix)
            self._add(menu, text, run, *keys, when=partial(can_report, suffix))
        self._add(menu, "&Month as an Excel workbook…", exports.workbook, when=idle)
        menu.addSeparator()
        for text, suffix in (("This view as P&NG…", ".png"), ("This view as &SVG…", ".svg")):
            self._add(menu, text, partial(self._export_view, suffix), when=idle)
        self._conditions[menu.menuAction()] = lambda: session.is_open
        session.repairs.changed.connect(self._update)

    def _fill_edit_menu(self, menu: QMenu) -> None:
        session = self._session
        self._add(menu, "&Undo", session.undo, "Ctrl+Z", when=lambda: session.case.undo_step)
        redo_keys = "Ctrl+Shift+Z", "Ctrl+Y"
        self._add(menu, "&Redo", session.redo, *redo_keys, when=lambda: session.case.redo_step)
        menu.addSeparator()
        self._add(menu, "&Find", self._find, "Ctrl+F", when=lambda: True)

    def _fill_month_menu(self, menu: QMenu) -> None:
        session, analysis = self._session, self._session.analysis

        def diagnosed() -> bool:
            return bool(analysis.findings and analysis.diagnosis)

        def idle() -> bool:
            return not analysis.runner.running

        self._add(menu, "&Diagnose", session.diagnose, "F5", "Ctrl+R", when=idle)
        stop = self._add(menu, "&Stop", session.stop, "Esc", "Ctrl+.")
        self._conditions[stop] = lambda: session.busy
        menu.addSeparator()
        for text, key, step in (
            ("&Next conflict", "F8", 1),
            ("&Previous conflict", "Shift+F8", -1),
        ):
            self._add(menu, text, partial(self._step, step), key, when=lambda: analysis.findings)
        self._add(
            menu,
            "Find the s&mallest conflict",
            lambda: analysis.find_smallest(session.options),
            when=diagnosed,
        )
        self._add(menu, "Find &repairs", session.find_repairs, when=diagnosed)
        menu.addSeparator()
        limits, policy = partial(self._open, LimitsDialog), partial(self._open, PolicyDialog)
        self._add(menu, "Repair p&olicy…", policy, "Ctrl+Shift+P", when=lambda: True)
        self._add(menu, "Flight and duty &limits…", limits, "Ctrl+Shift+L", when=lambda: True)
        self._add(menu, "&Advanced…", partial(self._open, AdvancedDialog), "Ctrl+,")

    def _fill_roster_menu(self, menu: QMenu) -> None:
        for group in roster_commands(self._window, self._session, self._bench):
            menu.addSeparator()
            for text, run, keys, when in group:
                self._add(menu, text, run, keys, when=when)
        menu.addSeparator()
        self._add(
            menu,
            "&Who must be told…",
            partial(show_who_to_tell, self._window),
            "Ctrl+T",
            when=lambda: self._session.month.published and self._session.month.roster is not None,
        )

    def _open(self, make: Callable[[QWidget, Session], QDialog]) -> None:
        dialog = make(self._window, self._session)
        if dialog.testAttribute(Qt.WidgetAttribute.WA_Resized):
            fit_on_screen(dialog)
        dialog.open()

    def _fill_view_menu(self, menu: QMenu) -> None:
        bench, always = self._bench, lambda: True
        for number, view in enumerate(bench.views, 1):
            self._add(
                menu, view.title, partial(bench.show_view, view), f"Ctrl+{number}", when=always
            )
        self._add(menu, "Next &panel", bench.focus_next_panel, "F6", when=always)
        menu.addSeparator()
        for text, run, keys in (
            ("Zoom &in", lambda: bench.view.zoom(ZOOM_STEP), ("Ctrl++", "Ctrl+=")),
            ("Zoom &out", lambda: bench.view.zoom(1 / ZOOM_STEP), ("Ctrl+-",)),
            ("Show &everything", lambda: bench.view.fit(), ("Ctrl+0",)),
        ):
            self._add(menu, text, run, *keys, when=lambda: bench.view.zooms)
        menu.addSeparator()
        themes, group = menu.addMenu("&Theme"), QActionGroup(self)
        for name, title in THEMES.items():
            action = group.addAction(self._add(themes, title, partial(self._set_theme, name)))
            action.setCheckable(True)
            action.setChecked(name == self._files.preferences.text("theme", "system"))
        self._add(menu, "&Reset the layout", lambda: bench.reset_layout(self._window.width()))

    def _fill_help_menu(self, menu: QMenu) -> None:
        self._add(menu, "Quick &guide", partial(show_guide, self._window), "F1")
        self._add(menu, "&Welcome", lambda: self._files.adopt(None))
        about = self._add(menu, "&About crewiis", partial(show_about, self._window))
        about.setMenuRole(QAction.MenuRole.AboutRole)

    def _make_toolbar(self) -> QToolBar:
        toolbar = self._window.addToolBar("Commands")
        toolbar.setMovable(False)
        toolbar.toggleViewAction().setVisible(False)
        toolbar.setIconSize(QSize(22, 16))
        for name in (*chain(*_TOOLBAR), "advanced"):
            self.named[name].setIcon(icon(name))
            self.named[name].setIconText(self.named[name].iconText().rstrip("…"))
        for group in _TOOLBAR:
            toolbar.addActions([self.named[name] for name in group])
            toolbar.addSeparator()
        toolbar.addActions([self._export_menu.menuAction(), self.named["advanced"]])
        export = toolbar.widgetForAction(self._export_menu.menuAction())
        assert isinstance(export, QToolButton)
        export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        return toolbar

    def _update(self) -> None:
        for action, condition in self._conditions.items():
            action.setEnabled(bool(condition()))
        case = self._session.case
        self.named["undo"].setText(f"&Undo {case.undo_step}".strip())
        self.named["redo"].setText(f"&Redo {case.redo_step}".strip())

    def _list_recent(self, menu: QMenu) -> None:
        menu.clear()
        for path in self._files.preferences.recent_files():
            text = menu_text(f"{path.name}  ({path.parent})")
            menu.addAction(text, partial(self._files.open_paths, [path]))
        menu.setEnabled(not menu.isEmpty())

    def _hand_out(self) -> None:
        self._session.kept.hold()
        hand_out(self._window)

    def _export_view(self, suffix: str) -> None:
        self._exports.picture(self._bench.view, suffix)

    def _find(self) -> None:
        if self._bench.view.search is None:
            self._bench.show_view(self._bench.timeline)
        if search := self._bench.view.search:
            search.setFocus()
            search.selectAll()

    def _step(self, step: int) -> None:
        findings, selection = self._session.analysis.findings, self._session.selection
        here = findings.index(selection.finding) if selection.finding in findings else -step
        selection.choose(findings[(here + step) % len(findings)])

    def _set_theme(self, name: str) -> None:
        self._files.preferences.remember("theme", name)
        apply_theme(name)
