"""Why each colleague is or is not reached, and what to try."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QWidget

from bibster.app.diagnosis import NOBODY_SEEN, Finding, State
from bibster.gui import look, standing
from bibster.gui.address_dialog import AddressDialog
from bibster.gui.dialogs import Panel
from bibster.gui.widgets import OneLine, Part, button, clear, column, frame, label, row, say, sheet
from bibster.gui.workspace import Workspace

if TYPE_CHECKING:
    from bibster.gui.colleague_actions import ColleagueActions

_SECTIONS: dict[State, tuple[str, standing.Mark]] = {
    "lacks OpenDHT": ("This Bibster cannot reach other institutions", standing.ALARM),
    "directory trouble": ("Trouble with a group’s directory", standing.ALARM),
    "seen but unreachable": ("Seen, but unreachable", standing.ALARM),
    "shares nothing with you": ("Connected, but sharing nothing with you", ("lock-outline",)),
    "not seen": ("Not seen", standing.OFFLINE),
    "blocked": ("Blocked", ("cancel", "muted")),
    "connecting": ("Connecting", ("timer-sand", "muted")),
    "fine": ("Connected", ("check-circle-outline", "good")),
    "called when needed": (standing.CALLED_WHEN_NEEDED, standing.ON_CALL),
}
_MOST_IN_SECTION = 50


class DiagnosisDialog(Panel):
    def __init__(self, parent: QWidget, workspace: Workspace, actions: "ColleagueActions") -> None:
        super().__init__(parent, "Connections")
        self._workspace, self._actions = workspace, actions
        self._shown: tuple[Sequence[Finding], set[str]] | None = None
        self._own, self._trouble = label(), label(role="error")
        self._own.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._sections = column(spacing=20)
        findings = sheet("Findings", column(self._sections, None, margin=14))
        commands = [
            button("Add by address…", lambda: AddressDialog(self, workspace).open()),
            button("Join a group…", lambda: actions.join_group(parent=self)),
        ]
        self.lay_out(column(self._own, self._trouble, findings, spacing=10), commands, 660, 560)
        workspace.neighbourhood_changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        workspace, neighbourhood = self._workspace, self._workspace.neighbourhood
        addresses = " or ".join(neighbourhood.own_addresses) or "not known"
        id = standing.spaced_id(workspace.home.identity.id)
        self._own.setText(
            f"Colleagues see you as {workspace.overview.name}\nYour address is {addresses}\nYour ID is {id}"
        )
        say(self._trouble, neighbourhood.trouble)
        doubtful = {each.id for each in neighbourhood.colleagues if each.new_key}
        if (shown := (neighbourhood.findings, doubtful)) == self._shown:
            return
        self._shown = shown
        clear(self._sections)
        alike: dict[tuple[State, str], list[Finding]] = {}
        for finding in neighbourhood.findings:
            alike.setdefault((finding.state, finding.advice), []).append(finding)
        for (state, advice), found in alike.items():
            lines: list[Part] = [self._line(each, each.id in doubtful) for each in found[:_MOST_IN_SECTION]]
            if rest := len(found[_MOST_IN_SECTION:]):
                lines.append(label(f"And {rest:,} more.", "muted"))
            self._add(*_SECTIONS[state], lines, advice)
        if all(advice != NOBODY_SEEN for _, advice in alike):  # One who was never seen has no finding.
            heading = "Is someone else missing?" if alike else "No colleague has been seen"
            self._add(heading, ("help-circle-outline", "muted"), [], NOBODY_SEEN)

    def _add(self, heading: str, mark: standing.Mark, lines: list[Part], advice: str) -> None:
        picture = QLabel()
        picture.setPixmap(look.icon(*mark).pixmap(20))
        words = column(label(heading, "heading", 1.1), *lines, spacing=6)
        if advice:
            words.addWidget(frame("note", column(label(advice), margin=8)))
        section = row()
        section.addWidget(picture, 0, Qt.AlignmentFlag.AlignTop)
        section.addLayout(words, 1)
        self._sections.addLayout(section)

    def _line(self, finding: Finding, doubtful: bool) -> Part:
        name = (
            OneLine(f"{finding.name} – {standing.NEW_KEY.lower()}", "error")
            if doubtful
            else OneLine(finding.name)
        )
        line = row()
        line.addLayout(column(name, label(finding.detail, "muted"), spacing=0), 1)
        if finding.state == "blocked":
            line.addWidget(unblock := button("Unblock", partial(self._actions.unblock, finding.id)))
            unblock.setAccessibleName(f"Unblock {finding.name}")
        return line
