"""Lets Bibster go on sharing from the tray while its window is closed."""

import sys

from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMenu, QWidget

from bibster.gui import tray_icon
from bibster.gui.menus import action
from bibster.gui.raising import come_forward
from bibster.gui.standing import about_company
from bibster.gui.widgets import literal, shortened
from bibster.gui.workspace import Workspace
from bibster.model.text import one_line

_MOST_NAMED = 10
_LOGIN_MILLISECONDS = 10_000
"""At login, the desktop's panel may come up after Bibster."""


class Tray(QObject):
    def __init__(self, window: QWidget, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._workspace = window, workspace
        self.menu = workspace.tray_icon.menu = QMenu(window)
        self._open = action(self, "&Open Bibster", self._come_forward)
        self._quit = action(self, "&Quit Bibster", window.close)
        self._lines: list[str] = []
        workspace.tray_icon.clicked.connect(self._come_forward)
        workspace.tray_icon.notice_clicked.connect(self._come_forward)
        workspace.choices_changed.connect(self._follow_choices)
        workspace.neighbourhood_changed.connect(self._fill)
        if sys.platform == "darwin" and isinstance(
            application := QGuiApplication.instance(), QGuiApplication
        ):
            application.applicationStateChanged.connect(self._follow_dock)
        self._fill()
        self._follow_choices()

    @property
    def can_hold(self) -> bool:
        """Asked each time, since a window that hides with no tray could not be found again."""
        return self._workspace.choices.stays_in_tray and tray_icon.has_tray()

    def start_hidden(self) -> None:
        """Shows the window after all, unless the tray is wanted and turns out to be there."""
        if self._workspace.choices.stays_in_tray and self._workspace.overview.is_named:
            QTimer.singleShot(_LOGIN_MILLISECONDS, self, self._show_if_lost)
        else:
            self._window.show()

    def _show_if_lost(self) -> None:
        if not self.can_hold:
            self._window.show()

    def _come_forward(self) -> None:
        come_forward(self._window)

    def _follow_dock(self, state: Qt.ApplicationState) -> None:
        if state == Qt.ApplicationState.ApplicationActive and self.can_hold and not self._window.isVisible():
            self._come_forward()

    def _follow_choices(self) -> None:
        self._workspace.tray_icon.stay(self._workspace.choices.stays_in_tray)

    def _fill(self) -> None:
        """Beforehand, since some desktops draw the menu themselves and do not say when."""
        online = self._workspace.neighbourhood.online
        lines = [about_company(self._workspace.neighbourhood) or "No colleague is online"]
        lines += [f"    {literal(shortened(one_line(each.name), 40))}" for each in online[:_MOST_NAMED]]
        lines += [f"    and {len(online) - _MOST_NAMED:,} more"] * (len(online) > _MOST_NAMED)
        if lines != self._lines:
            self._lines = lines
            self.menu.clear()
            self.menu.addAction(self._open)
            self.menu.addSeparator()
            for line in lines:
                self.menu.addAction(line).setEnabled(False)
            self.menu.addSeparator()
            self.menu.addAction(self._quit)
