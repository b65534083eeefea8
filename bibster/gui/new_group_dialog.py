"""Founds a group."""

from collections.abc import Callable

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from bibster.app import groups
from bibster.app.groups import MyGroup
from bibster.app.index_state import why_unavailable
from bibster.gui.dialogs import Dialog
from bibster.gui.directory_fields import DirectoryFields, manual_link
from bibster.gui.widgets import label, row, say
from bibster.gui.workspace import Workspace
from bibster.model.errors import BibsterError
from bibster.model.peers import MAX_NAME

_ASK = "A group lets a lab or a community share among its members. What is its name?"


class NewGroupDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        founded: Callable[[MyGroup], None],
        show_manual: Callable[[], None],
    ) -> None:
        name, wide = QLineEdit(maxLength=MAX_NAME), QCheckBox("Members are at other institutions")
        name.setAccessibleName("New group")
        nodes, reason = DirectoryFields(), label(role="muted")
        parts = (label(_ASK), name, row(wide, None, manual_link(show_manual)), reason, nodes)
        super().__init__(parent, "New group", "Create", *parts)
        self._workspace, self._founded = workspace, founded
        self._name, self._wide, self._nodes = name, wide, nodes
        say(reason, why_unavailable())
        wide.setEnabled(not reason.text())
        wide.toggled.connect(self._unfold)
        nodes.hide()
        name.setFocus()

    def submit(self) -> None:
        home, name = self._workspace.home, self._name.text()
        try:
            nodes = self._nodes.typed() if self._wide.isChecked() else []
        except BibsterError as error:
            self.refuse(error)
        else:
            self.write(self._workspace, lambda: groups.create(home, name, nodes), self._founded)

    def _unfold(self, is_wide: bool) -> None:
        self._nodes.setVisible(is_wide)
        self.refuse(BibsterError(""))
        if is_wide:
            self._nodes.line.setFocus()
        elif layout := self.layout():
            layout.activate()
            self.resize(self.width(), layout.totalMinimumHeightForWidth(self.width()))
