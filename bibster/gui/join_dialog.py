"""Takes an invitation, and says which group it is for before joining."""

from collections.abc import Callable

from PySide6.QtWidgets import QLineEdit, QWidget

from bibster.app import groups
from bibster.app.groups import MyGroup
from bibster.gui.dialogs import Dialog
from bibster.gui.widgets import label, say
from bibster.gui.workspace import Workspace
from bibster.model.errors import BibsterError

_ASK = "Paste the invitation that a member sent you"
_WHAT_FOLLOWS = (
    "Its members will see your name and your address, and the searches that you send them. "
    "Joining shares none of your entries: you choose that next."
)
_CONTACT = (
    "This group spans institutions. While you are in it, Bibster contacts {} on the internet, and the other "
    "computers of that directory. Those outside the group see your address, but cannot read what you share "
    "or search for."
)


class JoinDialog(Dialog):
    def __init__(
        self, parent: QWidget, workspace: Workspace, text: str, joined: Callable[[MyGroup], None]
    ) -> None:
        question, line = label(_ASK, "heading"), QLineEdit(placeholderText="bibster-invitation-…")
        line.setAccessibleName("Invitation")
        contact, follows = label(), label(_WHAT_FOLLOWS, "muted")
        super().__init__(parent, "Join a group", "Join", question, line, contact, follows)
        self._contact = contact
        contact.hide()
        self._workspace, self._joined, self._question, self._line = workspace, joined, question, line
        line.textChanged.connect(self._read)
        line.setText(text)
        line.setCursorPosition(0)
        line.setFocus()

    def submit(self) -> None:
        home, text = self._workspace.home, self._line.text()
        self.write(self._workspace, lambda: groups.join(home, text), self._joined)

    def _read(self, text: str) -> None:
        nodes = []
        try:
            nodes = groups.directories_in(text)
            question, cause = f"Join the group “{groups.invited_to(text)}”?", ""
        except BibsterError as error:
            question, cause = _ASK, str(error) if groups.is_invitation(text) else ""
        self._question.setText(question)
        say(self._contact, _CONTACT.format(" and ".join(nodes)) * bool(nodes))
        self.refuse(BibsterError(cause))
