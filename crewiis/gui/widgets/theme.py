"""Light and dark, from the charts' palettes, and line icons that are sharp at any density."""

# ruff: noqa: E501

from functools import cache
from string import Template

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from crewiis.charts.surface import DARK, LIGHT, Palette
from crewiis.runtime.resources import asset_path

THEMES = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}

_STYLE = Template("""
QToolBar { background: $panel; border: 0; border-bottom: 1px solid $line; padding: 4px; spacing: 2px; }
QToolBar::separator { background: $line; width: 1px; margin: 10px 4px; }
QToolButton { border: 1px solid transparent; border-radius: 4px; padding: 3px; }
QToolBar QToolButton { padding: 5px 4px; }
QToolButton:hover { background: $hover; }
QToolButton:checked { background: $selected; border-color: $accent; }
QToolButton:focus { border-color: $accent; }
QMenu { border: 1px solid $faint; }
/* Qt's own file dialog has black icons in either theme. */
QFileDialog QToolButton { background: $paper; }
QToolButton::menu-indicator { image: none; }
QPushButton { background: $background; border: 1px solid $border; border-radius: 4px; padding: 4px 10px; }
QPushButton:hover { background: $hover; }
QPushButton:checked { background: $selected; border-color: $accent; }
QPushButton[role="primary"] { background: $accent; border-color: $accent; color: $background; }
QPushButton[role="fix"] { background: $selected; border-color: $accent; color: $ink; }
QPushButton[role="link"] { background: transparent; border-color: transparent; color: $accent; padding: 2px 4px; }
QPushButton[role="fix"]:hover { background: $accent; color: $background; }
QPushButton[role="link"]:hover { background: $hover; }
QPushButton:focus, QPushButton[role]:focus { border: 1px dashed $ink; outline: 0; }
QPushButton:disabled, QPushButton[role]:disabled { background: transparent; border-color: $line; color: $faint; }
QLineEdit { background: $background; border: 1px solid $border; border-radius: 4px; padding: 3px 4px; }
QLineEdit:focus { border-color: $accent; }
QTableView QLineEdit, QAbstractSpinBox QLineEdit { border-radius: 0; padding: 0 2px; }
QCheckBox::indicator:unchecked, QTableView::indicator:unchecked { width: 12px; height: 12px; background: $background; border: 1px solid $faint; border-radius: 2px; }
QRadioButton::indicator { width: 12px; height: 12px; background: $background; border: 1px solid $muted; border-radius: 7px; }
QRadioButton::indicator:checked { width: 6px; height: 6px; border: 4px solid $accent; }
QLabel[role="muted"] { color: $muted; }
QLabel[role="error"] { color: $conflict; }
QLabel[role="heading"] { color: $muted; font-weight: bold; }
QLabel[role="title"] { font-size: ${title}pt; font-weight: bold; }
QLabel[role="lead"] { font-size: ${lead}pt; }
QLabel[role="strong"] { font-weight: bold; }
QFrame[role="card"] { background: $background; border: 1px solid $line; border-radius: 6px; }
QFrame[role="card"][current="true"] { border-color: $accent; background: $wash; }
QFrame[role="bar"] { background: $background; border: 0; border-bottom: 1px solid $line; }
QFrame[role="accent"] { background: $selected; border: 0; border-bottom: 1px solid $line; }
QFrame[role="warning"] { background: $caution; border: 0; border-bottom: 1px solid $line; }
QFrame[role="ruled"] { border: 0; border-bottom: 1px solid $line; }
QFrame[role="page"] { background: $background; border: 0; }
QScrollArea, QListWidget { border: 0; background: transparent; }
QTableView { border: 0; gridline-color: $hover; selection-background-color: $selected; selection-color: $ink; }
QHeaderView { background: $panel; }
QHeaderView::section { background: $panel; color: $muted; border: 0; border-right: 1px solid $line; border-bottom: 1px solid $line; padding: 4px 6px; }
QTabWidget::pane { border: 0; border-top: 1px solid $line; top: -1px; }
QTabBar::tab { background: transparent; color: $muted; border: 0; border-bottom: 3px solid transparent; padding: 8px 13px 6px; }
QTabBar::tab:selected { color: $ink; border-bottom-color: $accent; }
QTabBar::tab:hover, QTabBar::tab:focus { background: $hover; }
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
QSplitter::handle { background: $line; }
QStatusBar { border-top: 1px solid $line; }
QStatusBar::item { border: 0; }
QProgressBar { background: $line; border: 0; border-radius: 3px; max-height: 6px; }
QProgressBar::chunk { background: $accent; border-radius: 3px; }
QScrollBar { background: $panel; border: 0; }
QScrollBar:vertical { width: 12px; }
QScrollBar:horizontal { height: 12px; }
QScrollBar::handle { background: $border; border-radius: 4px; margin: 2px; }
QScrollBar::handle:vertical { min-height: 28px; }
QScrollBar::handle:horizontal { min-width: 28px; }
QScrollBar::handle:hover { background: $muted; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: none; }
QToolTip { background: $background; color: $ink; border: 1px solid $border; padding: 4px; }
""")
# A grey that stands out from both the light and the dark background.
_GREY = "#6f7f94"
_PATHS = {
    "open": "M3 19V5h6l2 3h8v3M3 19l3-8h16l-3 8z",
    "save": "M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-7h8v7",
    "diagnose": "M7 4l13 8-13 8z",
    "stop": "M6 6h12v12H6z",
    "undo": "M9 4L4 9l5 5M4 9h10a5.5 5.5 0 0 1 0 11h-4",
    "redo": "M15 4l5 5-5 5M20 9H10a5.5 5.5 0 0 0 0 11h4",
    "export": "M12 15V3M8 7l4-4 4 4M4 13v7h16v-7",
    "advanced": "M3 7h10M19 7h2M3 17h2M11 17h10M13 4h6v6h-6zM5 14h6v6H5z",
    "locked": "M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4M12 15v2",
    "unlocked": "M3 11h14v10H3zM13 11V7a4 4 0 0 1 8 0v2",
    "edit": "M4 20l1-5L16 4l4 4L9 19zM13.5 6.5l4 4",
    "zoom-in": "M12 5v14M5 12h14",
    "zoom-out": "M5 12h14",
    "fit": "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
    "previous": "M15 5l-7 7 7 7",
    "next": "M9 5l7 7-7 7",
    "down": "M5 9l7 7 7-7",
    "cross": "M6 6l12 12M18 6L6 18",
    "tick": "M5 13l5 5 9-11",
    "question": "M8 9a4 4 0 1 1 6 3.4c-1.3 .8-2 1.3-2 2.8M12 19.4v.1",
    "dots": "M5 12h.1M12 12h.1M19 12h.1",
}


def colours() -> Palette:
    """Return the palette in use."""
    return DARK if QGuiApplication.palette().window().color().lightness() < 128 else LIGHT


def apply_theme(name: str) -> None:
    """Restyle the whole application with one of `THEMES`."""
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    system_is_dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    palette = DARK if name == "dark" or (name != "light" and system_is_dark) else LIGHT
    sheet = _style_sheet(palette, app.font().pointSizeF())
    if sheet != app.styleSheet():
        if not app.styleSheet():
            app.setStyle("Fusion")
        app.setPalette(_qt_palette(palette))
        app.setStyleSheet(sheet)


def _style_sheet(palette: Palette, points: float) -> str:
    return _STYLE.substitute(
        vars(palette),
        border=palette.tint(palette.muted, 0.45),
        faint=palette.tint(palette.muted, 0.65),
        hover=palette.tint(palette.muted, 0.16),
        selected=palette.tint(palette.accent, 0.16),
        wash=palette.tint(palette.accent, 0.07),
        caution=palette.tint(palette.warning, 0.16),
        paper=LIGHT.panel,
        title=max(points, 9) + 3,
        lead=max(points, 9) + 1,
    )


def _qt_palette(palette: Palette) -> QPalette:
    role = QPalette.ColorRole
    result = QPalette(QColor(palette.panel), QColor(palette.panel))
    for roles, colour in (
        ((role.Base, role.ToolTipBase, role.HighlightedText), palette.background),
        ((role.AlternateBase,), palette.tint(palette.panel, 0.6)),
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), palette.ink),
        ((role.Highlight, role.Link, role.Accent), palette.accent),
        ((role.PlaceholderText,), palette.muted),
    ):
        for each in roles:
            result.setColor(each, QColor(colour))
    faint = QColor(palette.tint(palette.muted, 0.65))
    for each in (role.WindowText, role.Text, role.ButtonText):
        result.setColor(QPalette.ColorGroup.Disabled, each, faint)
    return result


@cache
def _renderer(name: str, colour: str, weight: float) -> QSvgRenderer:
    source = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path d="{_PATHS[name]}" '
        f'fill="none" stroke="{colour}" stroke-width="{weight}" stroke-linecap="round" '
        'stroke-linejoin="round"/></svg>'
    )
    return QSvgRenderer(QByteArray(source.encode()))


def paint_icon(painter: QPainter, name: str, box: QRectF, colour: str, weight: float = 2) -> None:
    """Draw an icon into a rectangle."""
    _renderer(name, colour, weight).render(painter, box)


@cache
def icon(name: str) -> QIcon:
    """Return an icon for a button or an action."""
    return _rendered(_renderer(name, _GREY, 2.1), (16, 24, 32, 48))


@cache
def app_icon() -> QIcon:
    """Return the application's own icon."""
    return _rendered(QSvgRenderer(str(asset_path("icon.svg"))), (16, 32, 64, 128, 256))


def _rendered(renderer: QSvgRenderer, sizes: tuple[int, ...]) -> QIcon:
    result = QIcon()
    for size in sizes:
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        result.addPixmap(pixmap)
    return result
