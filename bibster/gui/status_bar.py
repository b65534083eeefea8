"""The bottom of the window: what has just happened, the import under way, and who is online."""

from collections.abc import Callable

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar, QWidget

from bibster.app.sharing import describe
from bibster.gui import look
from bibster.gui.files import Files
from bibster.gui.standing import about_company
from bibster.gui.widgets import OneLine, button, frame, label, literal, row, tip
from bibster.gui.workspace import Workspace

_MESSAGE_MILLISECONDS = 10_000
_SLOW_MILLISECONDS = 300
"""A change that is over sooner would only make the bar flicker."""
_LONGEST = 70
"""Beyond so many characters, groups are counted rather than named."""


class StatusBar(QStatusBar):
    def __init__(
        self,
        workspace: Workspace,
        files: Files,
        share: Callable[[], None],
        browse: Callable[[], None],
        undo: Callable[[str], None],
        diagnose: Callable[[], None],
    ) -> None:
        super().__init__(sizeGripEnabled=False)
        self._workspace = workspace
        self._message = OneLine()
        self._fade = QTimer(self, singleShot=True, interval=_MESSAGE_MILLISECONDS)
        self._fade.timeout.connect(lambda: self._say(""))
        self._undoable = ""
        self._undo = button("Undo", lambda: undo(self._undoable), "link", "undo")
        self._undo.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # It is about to vanish.
        self._doing, spinner = label(wrap=False), QProgressBar(textVisible=False, maximum=0)
        spinner.setFixedSize(80, 10)
        self._busy = frame("", row(self._doing, spinner))
        self._slow = QTimer(self, singleShot=True, interval=_SLOW_MILLISECONDS)
        self._slow.timeout.connect(self._show_busy)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedSize(160, 10)
        self._bar.setAccessibleName("Progress of the import")
        spinner.setAccessibleName("Working")
        self._progress = QWidget()
        self._progress.setLayout(
            row(label("Importing…", wrap=False), self._bar, button("Cancel", files.cancel, "link"))
        )
        self._sharing, self._online = button("", share, "link"), button("", browse, "link")
        self._connections = button("", diagnose, "link")
        self._connections.setAccessibleName("Check connections")
        everything = QWidget()
        news = (self._progress, self._busy, self._message, self._undo)
        line = row(*news, None, self._sharing, self._online, self._connections, spacing=14)
        line.setStretchFactor(self._message, 1000)
        line.setContentsMargins(8, 0, 8, 0)
        everything.setLayout(line)
        self.addPermanentWidget(everything, 1)
        for each in (self._progress, self._busy, self._undo):
            each.hide()
        files.progressed.connect(self._show_progress)
        files.ended.connect(self._progress.hide)
        workspace.said.connect(self._say)
        workspace.did.connect(self._offer_undo)
        workspace.working.connect(self._show_work)
        workspace.library_changed.connect(self._refresh)
        workspace.neighbourhood_changed.connect(self._refresh)
        self._refresh()

    def _say(self, text: str) -> None:
        self._message.setText(text)
        self._message.setToolTip(tip(text) if text else "")
        self._message.setMaximumWidth(self.fontMetrics().horizontalAdvance(text[:500]) + 4)
        self._undo.hide()
        if text:
            self._fade.start()

    def _offer_undo(self, text: str) -> None:
        self._say(text)
        self._undoable = self._workspace.undoable
        self._undo.setVisible(bool(self._undoable))

    def _show_work(self, doing: str) -> None:
        self._doing.setText(doing)
        if not doing:
            self._slow.stop()
            self._busy.hide()
        elif not self._slow.isActive():
            self._slow.start()

    def _show_busy(self) -> None:
        if self._busy.isHidden():
            self._say("")
            self._busy.show()

    def _show_progress(self, done: float) -> None:
        self._bar.setValue(round(100 * done))
        self._progress.show()

    def _refresh(self) -> None:
        if self._workspace.overview.undo != self._undoable:
            self._undo.hide()
        grants, neighbourhood = self._workspace.overview.grants, self._workspace.neighbourhood
        text = _about_sharing(grants, self._workspace.overview.whom)
        if neighbourhood.paused:
            text = "Sharing with everyone has paused on this network"
        self._sharing.setText(literal(text) if len(text) <= _LONGEST else _about_sharing(grants, describe))
        self._sharing.setToolTip(tip(text, "Choose who may search your library"))
        self._sharing.setIcon(look.icon("share-variant-outline" if grants else "lock-outline", "accent"))
        online, company, index = neighbourhood.online, about_company(neighbourhood), neighbourhood.index
        is_connecting = any(each.is_connecting for each in index)
        self._online.setText(company or ("Connecting…" if is_connecting else "No colleague online"))
        self._online.setIcon(look.icon("circle-medium", "good" if company else "muted"))
        address = " or ".join(neighbourhood.own_addresses)
        lines = [*(each.name for each in online[:20]), *(each.line for each in index)]
        self._online.setToolTip(tip(*lines, address and f"Your address: {address}"))
        troubles = [each.line for each in index if each.is_trouble]
        unreachable = sum(each.state == "seen but unreachable" for each in neighbourhood.findings)
        alarm = "Directory trouble" if troubles else f"{unreachable:,} unreachable" * bool(unreachable)
        alarm = "Network trouble" if neighbourhood.trouble else alarm
        self._connections.setText(alarm or "Connections")
        self._connections.setIcon(look.icon("alert-outline", "bad") if alarm else look.icon("lan", "accent"))
        self._connections.setToolTip(
            tip(neighbourhood.trouble, *troubles, "Find out why a colleague is missing")
        )


def _about_sharing(grants: dict[int | None, set[str]], whom: Callable[[set[str]], str]) -> str:
    whole = grants.get(None, set())
    wider = set().union(*grants.values())
    if whom(wider) == whom(whole):
        return f"Sharing with {whom(whole)}"
    return f"Sharing {f'with {whom(whole)}, ' * bool(whole)}in part with {whom(wider - whole)}"
