"""Lets a founder change a group's directory nodes, or give it its first."""

from collections.abc import Callable

from PySide6.QtWidgets import QWidget

from bibster.app.groups import MyGroup, replace_invitation
from bibster.app.index_state import why_unavailable
from bibster.gui.dialogs import Dialog
from bibster.gui.directory_fields import DirectoryFields, manual_link
from bibster.gui.widgets import label, row
from bibster.gui.workspace import Workspace
from bibster.model.errors import BibsterError
from bibster.model.text import counted


class DirectoryDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        workspace: Workspace,
        group: MyGroup,
        changed: Callable[[MyGroup], None],
        show_manual: Callable[[], None],
    ) -> None:
        nodes = DirectoryFields(group.directories)
        staying = f"You stay in, with {counted(len(group.members), 'other member')} whom you have met."
        effect = (
            "This replaces the invitation, and earlier ones stop working. "
            f"{staying if group.members else 'Only you stay in.'} Anyone else will need the new one."
        )
        parts = (nodes, row(manual_link(show_manual), None), label(effect))
        super().__init__(parent, "Directory nodes", "Replace the invitation", *parts)
        self._workspace, self._group, self._changed, self._nodes = workspace, group, changed, nodes
        self.refuse(BibsterError(why_unavailable()))
        nodes.line.setFocus()

    def submit(self) -> None:
        home, id = self._workspace.home, self._group.id
        try:
            nodes = self._nodes.typed()
        except BibsterError as error:
            self.refuse(error)
            return
        if tuple(nodes) == self._group.directories:
            self.refuse(BibsterError("These are its directory nodes already."))
        else:
            self.write(self._workspace, lambda: replace_invitation(home, id, (), nodes), self._changed)
