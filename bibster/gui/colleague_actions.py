"""What the user can do with colleagues and groups. The dialogs are imported late, to keep the start quick."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from bibster.app import groups
from bibster.app.colleagues import set_blocked
from bibster.app.groups import MyGroup
from bibster.gui.view import Place
from bibster.gui.widgets import confirm
from bibster.gui.workspace import Workspace

if TYPE_CHECKING:
    from bibster.gui.group_sharing import Occasion


class ColleagueActions(QObject):
    """A group is given by its audience. `parent` is the dialog that asks, if it is not the window."""

    manual_wanted = Signal()
    """Its page on groups that span institutions."""

    def __init__(self, window: QWidget, workspace: Workspace, go_to: Callable[[Place], None]) -> None:
        super().__init__(window)
        self._window, self._workspace, self._go_to = window, workspace, go_to
        self._home = workspace.home

    def diagnose(self) -> None:
        from bibster.gui.diagnosis_dialog import DiagnosisDialog

        DiagnosisDialog(self._window, self._workspace, self).open()

    def show_sight(self, id: str = "") -> None:
        from bibster.gui.sight_dialog import SightDialog

        SightDialog(self._window, self._workspace, id).open()

    def link_fields(self, id: str) -> None:
        from bibster.gui.custom_fields_dialog import CustomFieldsDialog

        CustomFieldsDialog(self._window, self._workspace, id).open()

    def new_group(self) -> None:
        from bibster.gui.new_group_dialog import NewGroupDialog

        founded = partial(self._entered, self._window, "founded")
        NewGroupDialog(self._window, self._workspace, founded, self.manual_wanted.emit).open()

    def join_group(self, invitation: str = "", parent: QWidget | None = None) -> None:
        from bibster.gui.join_dialog import JoinDialog

        parent = parent or self._window
        JoinDialog(parent, self._workspace, invitation, partial(self._entered, parent, "joined")).open()

    def show_group(self, audience: str) -> None:
        from bibster.gui.group_dialog import GroupDialog

        if group := self._workspace.overview.group(audience):
            GroupDialog(self._window, self._workspace, group, self).open()

    def share_with_group(self, audience: str, parent: QWidget | None = None) -> None:
        if group := self._workspace.overview.group(audience):
            self._offer_sharing(parent or self._window, "later", group)

    def leave_group(self, audience: str, parent: QWidget | None = None) -> None:
        if group := self._workspace.overview.group(audience):
            question = (
                f"Leave “{group.name}”? What you share with it ends, and you need an invitation to return."
            )
            if group.is_mine and group.members:
                question += "\n\nThe others stay in, but only you, its founder, can remove a member."
            leave = partial(
                self._do, lambda: groups.leave(self._home, group.id), f"You have left “{group.name}”."
            )
            confirm(parent or self._window, question, "Leave", leave)

    def block(self, id: str) -> None:
        question = (
            f"Block {self._name(id)}? Neither of you can then search the other, whatever you share.\n\n"
            "They can come back under a new identity, as one of everyone on this network or with a group’s "
            "invitation. A group’s founder can stop the latter by removing them."
        )
        said = f"Blocked {self._name(id)}."
        confirm(
            self._window,
            question,
            "Block",
            lambda: self._do(partial(set_blocked, self._home, id, True), said),
        )

    def unblock(self, id: str) -> None:
        self._do(partial(set_blocked, self._home, id, False), f"Unblocked {self._name(id)}.")

    def forget(self, id: str) -> None:
        self._do(partial(self._home.library.acquaintances.forget, id), f"Forgot {self._name(id)}.")

    def accept_key(self, id: str) -> None:
        """Forgetting the earlier key passes the name on to this one."""
        if colleague := self._workspace.neighbourhood.colleague(id):
            question = (
                f"Has {colleague.name} confirmed their ID to you?\n\n"
                f"Bibster then forgets {self._name(colleague.namesake)}, and ends what you shared with "
                "that key alone. Share it again with the new one if you wish."
            )
            confirm(self._window, question, "Trust the new key", lambda: self.forget(colleague.namesake))

    def _entered(self, parent: QWidget, occasion: "Occasion", group: MyGroup) -> None:
        self._go_to(Place("colleagues", group.audience))
        self._offer_sharing(parent, occasion, group)

    def _offer_sharing(self, parent: QWidget, occasion: "Occasion", group: MyGroup) -> None:
        from bibster.gui.group_sharing import GroupSharingDialog

        GroupSharingDialog(parent, self._workspace, group, occasion).open()

    def _do(self, work: Callable[[], None], said: str) -> None:
        self._workspace.write(lambda job: work(), lambda _: self._workspace.said.emit(said))

    def _name(self, id: str) -> str:
        colleague = self._workspace.neighbourhood.colleague(id)
        return colleague.name if colleague else "this colleague"
