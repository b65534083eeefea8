"""One group: its members, its invitation, and what is shared with it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from bibster.app.groups import MyGroup, replace_invitation
from bibster.gui import standing
from bibster.gui.dialogs import Panel
from bibster.gui.directory_dialog import DirectoryDialog
from bibster.gui.invitation_box import InvitationBox
from bibster.gui.rows import Row, Rows
from bibster.gui.widgets import button, column, confirm, frame, label, row, say
from bibster.gui.workspace import Workspace
from bibster.model.peers import display_name, distinct_names
from bibster.model.text import fold

if TYPE_CHECKING:
    from bibster.gui.colleague_actions import ColleagueActions

_MOST_NAMED = 30
_IS_NEW = "The invitation above is the new one."


class GroupDialog(Panel):
    def __init__(
        self, parent: QWidget, workspace: Workspace, group: MyGroup, actions: "ColleagueActions"
    ) -> None:
        super().__init__(parent, "Group")
        self._workspace, self._group, audience = workspace, group, group.audience
        self._names: dict[str, str] = {}
        self._title, self._trouble = label(role="heading", scale=1.2), label(role="error")
        self._index, self._index_trouble, self._nodes = label(), label(role="error"), label(role="muted")
        self._roll = label(role="section")
        self._directories = button("", lambda: self._ask_for_directories(actions))
        self._rejoin = button("Join again…", lambda: actions.join_group(parent=self))
        self._members, self._warning = Rows("Members"), label(role="error")
        self._members.itemSelectionChanged.connect(self._offer_removal)
        self._remove = button("Remove from the group…", lambda: self._ask_to_renew(self._members.chosen))
        replace = button("Replace the invitation…", lambda: self._ask_to_renew(None))
        self._outcome, self._shared = label(), label()
        self._outcome.hide()
        invitation = InvitationBox(workspace, group)
        founders = frame("", row(self._remove, replace, None))
        others = label("Only the founder can remove a member or replace the invitation.", "muted")
        (others if group.is_mine else founders).hide()
        self._inside = frame(
            "",
            column(
                label("Invitation", "section"),
                invitation,
                self._roll,
                self._members,
                self._warning,
                founders,
                others,
                self._outcome,
            ),
        )
        sharing = row(self._shared, button("Change…", lambda: actions.share_with_group(audience, self)))
        sharing.setStretch(0, 1)
        head = column(self._title, self._index, self._index_trouble, self._nodes, spacing=4)
        body = column(head, self._trouble, row(self._rejoin, None))
        body.addWidget(self._inside, 1000)
        body.addLayout(sharing)
        body.addStretch(1)
        leave = button("Leave the group…", lambda: actions.leave_group(audience, self))
        self.lay_out(body, [leave, self._directories], 580, 570 if group.directories else 520)
        workspace.library_changed.connect(self._show)
        workspace.neighbourhood_changed.connect(self._show)
        self._show()
        (self._rejoin if group.trouble else invitation.copy).setFocus()

    def _show(self) -> None:
        overview = self._workspace.overview
        if not (group := overview.group(self._group.audience)):
            self.reject()
            return
        self._group = group
        self._title.setText(group.name)
        say(self._trouble, group.trouble)
        self._rejoin.setVisible(bool(group.trouble))
        self._inside.setVisible(not group.trouble)
        self._show_index(group)
        self._members.show_rows(rows := list(self._rows(group)))
        self._names = {each.key: each.name for each in rows[1:]}
        say(self._warning, standing.CHECK_FIRST if any(each.alarm for each in rows) else "")
        levels = overview.granted_to(group.audience)
        self._shared.setText(f"You share {standing.about_levels(levels, overview)} with this group.")
        self._offer_removal()

    def _show_index(self, group: MyGroup) -> None:
        index, nodes = self._workspace.neighbourhood.index_in([group.audience]), ", ".join(group.directories)
        say(self._index, "".join(each.text for each in index if not each.is_trouble))
        say(self._index_trouble, "".join(each.text for each in index if each.is_trouble))
        say(self._nodes, nodes and f"It spans institutions, through the directory at {nodes}")
        self._roll.setText("Members whom you have met" if nodes else "Members")
        self._directories.setText("Directory nodes…" if nodes else "Span institutions…")
        self._directories.setVisible(group.is_mine and not group.trouble)

    def _ask_for_directories(self, actions: "ColleagueActions") -> None:
        def changed(_: MyGroup) -> None:
            say(self._outcome, _IS_NEW)

        DirectoryDialog(self, self._workspace, self._group, changed, actions.manual_wanted.emit).open()

    def _rows(self, group: MyGroup) -> Iterator[Row]:
        yield Row("", f"{self._workspace.overview.name} (you)", "Founder" * group.is_mine, standing.ONLINE)
        names = distinct_names({each.id: display_name(each.name) for each in group.members})
        around = self._workspace.neighbourhood
        known = {each.id: each for each in around.colleagues}
        for member in sorted(group.members, key=lambda each: (each.id != group.founder, fold(each.name))):
            roles = ["Founder"] * (member.id == group.founder) + ["Hub"] * member.hub
            if colleague := known.get(member.id):
                remark = " · ".join([*roles, standing.presence_of(colleague, around)])
                mark = standing.mark_of(colleague, around)
                yield Row(member.id, colleague.name, remark, mark, alarm=colleague.new_key)
            else:
                yield Row(member.id, names[member.id], " · ".join([*roles, "Offline"]), standing.OFFLINE)

    def _offer_removal(self) -> None:
        self._remove.setEnabled(bool(self._members.chosen))

    def _ask_to_renew(self, leaving: str | None) -> None:
        home, group, name = self._workspace.home, self._group, self._names.get(leaving or "")
        staying = [each for id, each in self._names.items() if id != leaving]
        listed = ", ".join(["you", *staying[:_MOST_NAMED]])
        listed += f" and {len(staying) - _MOST_NAMED:,} more" * (len(staying) > _MOST_NAMED)
        lines = [
            f"Remove {name} from “{group.name}”? This also replaces the invitation."
            if name
            else f"Replace the invitation to “{group.name}”?",
            f"These stay in: {listed}." if staying else "Only you stay in.",
            "Earlier invitations stop working. A member who is not listed here will need the new one.",
            "It takes effect for each member when they next meet you, or a member who has.",
        ]

        def done(_: MyGroup) -> None:
            say(self._outcome, f"{name} is removed. " * bool(name) + _IS_NEW)

        def renew() -> None:
            without = [leaving] if leaving else []
            self._workspace.write(
                lambda job: replace_invitation(home, group.id, without), done, self.refuse, self
            )

        confirm(self, "\n\n".join(lines), "Remove" if name else "Replace", renew)
