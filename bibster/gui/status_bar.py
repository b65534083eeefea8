"""The bottom of the window: what has just happened, the import under way, and who is online."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar, QWidget

from bibster.app.sharing import describe
from bibster.gui import look
from bibster.gui.files import Files
from bibster.gui.widgets import OneLine, button, label, row, tip
from bibster.gui.workspace import Workspace
from bibster.model.text import counted

_MESSAGE_MILLISECONDS = 10_000


class StatusBar(QStatusBar):
    def __init__(
        self, workspace: Workspace, files: Files, share: Callable[[], None], browse: Callable[[], None]
    ) -> None:
        super().__init__(sizeGripEnabled=False)
        self._workspace = workspace
        self._message = OneLine()
        self._fade = QTimer(self, singleShot=True, interval=_MESSAGE_MILLISECONDS)
        self._fade.timeout.connect(self._message.clear)
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedSize(160, 10)
        self._progress = QWidget()
        self._progress.setLayout(
            row(label("Importing…", wrap=False), self._bar, button("Cancel", files.cancel, "link"))
        )
        self._sharing, self._online = button("", share, "link"), button("", browse, "link")
        self._sharing.setToolTip("Choose who may search your library")
        everything = QWidget()
        line = row(self._progress, self._message, self._sharing, self._online, spacing=14)
        line.setStretch(1, 1)
        line.setContentsMargins(8, 0, 8, 0)
        everything.setLayout(line)
        self.addPermanentWidget(everything, 1)
        self._progress.hide()
        files.progressed.connect(self._show_progress)
        files.ended.connect(self._progress.hide)
        workspace.said.connect(self._say)
        workspace.library_changed.connect(self._refresh)
        workspace.neighbourhood_changed.connect(self._refresh)
        self._refresh()

    def _say(self, text: str) -> None:
        self._message.setText(text)
        self._fade.start()

    def _show_progress(self, done: float) -> None:
        self._bar.setValue(round(100 * done))
        self._progress.show()

    def _refresh(self) -> None:
        grants, neighbourhood = self._workspace.overview.grants, self._workspace.neighbourhood
        whole = grants.get(None, set())
        wider = set().union(*grants.values())
        text = f"Sharing with {describe(whole)}"
        if neighbourhood.paused:
            text = "Sharing with everyone has paused on this network"
        elif describe(wider) != describe(whole):
            text = f"Sharing in part with {describe(wider)}"
        self._sharing.setText(text)
        self._sharing.setIcon(look.icon("share-variant-outline" if grants else "lock-outline", "accent"))
        online = neighbourhood.online
        self._online.setText(
            f"{counted(len(online), 'colleague')} online" if online else "No colleague online"
        )
        trouble = neighbourhood.trouble
        self._online.setIcon(
            look.icon("alert-outline", "bad")
            if trouble
            else look.icon("circle-medium", "good" if online else "muted")
        )
        address = " or ".join(neighbourhood.own_addresses)
        self._online.setToolTip(
            tip(trouble, *(each.name for each in online[:20]), address and f"Your address: {address}")
        )
