"""The Help menu: the manual, the log, and what this Bibster is."""

from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from bibster import __version__
from bibster.app import manual
from bibster.gui.error_dialogs import LogDialog
from bibster.gui.menus import action
from bibster.gui.raising import come_forward
from bibster.gui.standing import spaced_id
from bibster.gui.widgets import tip

if TYPE_CHECKING:
    from bibster.gui.manual_window import ManualWindow
    from bibster.gui.window import Window

_SHORTCUTS = manual.Spot("docs/organising.md", "shortcuts")
_QUERIES = manual.Spot("docs/queries.md", "in-the-window")
_WIDE_GROUPS = manual.Spot("docs/wide-groups.md")


class HelpMenu(QMenu):
    def __init__(self, window: "Window") -> None:
        super().__init__("&Help", window.menuBar())
        self._window = window
        self._manual: ManualWindow | None = None
        read = action(
            self, "&Manual", self._open, QKeySequence.StandardKey.HelpContents, "help-circle-outline"
        )
        window.addAction(read)  # For the welcome page, which has no menus.
        self.addActions([read, action(self, "&Keyboard shortcuts", lambda: self._open(_SHORTCUTS))])
        window.advanced.manual_wanted.connect(lambda: self._open(_QUERIES))
        window.colleague_actions.manual_wanted.connect(lambda: self._open(_WIDE_GROUPS))
        self.addSeparator()
        self.addAction(action(self, "Show the &log", lambda: LogDialog(window, window.workspace).open()))
        self.addAction(about := action(self, "&About Bibster", self._about))
        about.setMenuRole(QAction.MenuRole.AboutRole)

    def _open(self, spot: manual.Spot | None = None) -> None:
        def show(pages: list[manual.Page]) -> None:
            from bibster.gui.manual_window import ManualWindow

            if not self._manual:
                self._manual = ManualWindow(pages)
                self._window.destroyed.connect(self._manual.deleteLater)
            come_forward(self._manual)
            if spot:
                self._manual.go_to(spot)

        self._window.workspace.jobs.start("reading", self, lambda job: manual.pages(), show)

    def _about(self) -> None:
        home = self._window.workspace.home
        text = tip(
            f"Bibster {__version__}",
            "A reference manager that searches your colleagues’ libraries. MIT licence.",
            "Topics are from the 1998 ACM Computing Classification System, © ACM.",
            "Citation styles are from the CSL project, https://citationstyles.org/, under CC BY-SA 3.0.",
            f"Your library is in {home.path}",
            f"Your ID is {spaced_id(home.identity.id)}",
        )
        QMessageBox.about(self._window, "About Bibster", text)
