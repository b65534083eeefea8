"""Whose libraries to search."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QAction, QMouseEvent
from PySide6.QtWidgets import QMenu, QWidget

from bibster.gui.standing import flagged
from bibster.gui.view import Scope
from bibster.gui.widgets import literal
from bibster.gui.workspace import Workspace


class ScopeMenu(QMenu):
    chosen = Signal(object)

    def __init__(self, workspace: Workspace, parent: QWidget) -> None:
        super().__init__(parent)
        self._workspace = workspace
        self._scope: Scope = None
        self._mine, self._all = self._offer("My library"), self._offer("All colleagues")
        self._mine.triggered.connect(lambda: self.chosen.emit(None))
        self._all.triggered.connect(lambda: self.chosen.emit(()))
        self._groups: dict[QAction, str] = {}
        self._after_groups = self.addSeparator()
        self._heading = self.addAction("Only these colleagues:")
        self._heading.setEnabled(False)
        self._colleagues: dict[QAction, str] = {}
        self.aboutToShow.connect(self._list_groups)
        self.aboutToShow.connect(self._list_colleagues)

    def show_scope(self, scope: Scope) -> None:
        self._scope = scope
        self._mine.setChecked(scope is None)
        self._all.setChecked(scope == ())
        for action, id in (self._groups | self._colleagues).items():
            action.setChecked(id in (scope or ()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """Stays open while colleagues are ticked."""
        if (action := self.actionAt(event.position().toPoint())) and action in self._colleagues:
            action.trigger()
        else:
            super().mouseReleaseEvent(event)

    def _list_groups(self) -> None:
        for action in self._groups:
            self.removeAction(action)
            action.deleteLater()
        self._groups = {}
        for group in self._workspace.overview.groups:
            action = QAction(literal(f"Members of “{group.name}”"), self, checkable=True)
            action.triggered.connect(lambda _=False, group=group: self.chosen.emit((group.audience,)))
            self.insertAction(self._after_groups, action)
            self._groups[action] = group.audience

    def _list_colleagues(self) -> None:
        for action in self._colleagues:
            self.removeAction(action)
            action.deleteLater()
        around = self._workspace.neighbourhood
        known = sorted(around.colleagues, key=lambda colleague: colleague.name)
        offered = {*(self._scope or ()), *(c.id for c in around.listed if c.online or c.id in around.on_call)}
        self._colleagues = {self._offer(flagged(c)): c.id for c in known if c.id in offered}
        for action in self._colleagues:
            action.triggered.connect(self._ticked)
        self._heading.setVisible(bool(self._colleagues))
        self.show_scope(self._scope)

    def _offer(self, name: str) -> QAction:
        action = self.addAction(literal(name))
        action.setCheckable(True)
        return action

    def _ticked(self) -> None:
        self.chosen.emit(tuple(id for action, id in self._colleagues.items() if action.isChecked()) or None)
