"""What all parts of the window have in common: the home, the jobs, and the latest known state of both.

Other processes and other peers change things without telling the window, so it looks a few times a second.
"""

from collections.abc import Callable
from contextlib import ExitStack
from typing import Any, TypeVar

from msgspec.structs import replace
from PySide6.QtCore import QObject, QTimer, Signal

from bibster.app.desktop import Choices, recall, remember
from bibster.app.home import Home
from bibster.app.inbox import Item, inbox
from bibster.app.interests import note_search
from bibster.app.overview import Overview, overview
from bibster.app.preferences import preferences, set_preferences
from bibster.app.scouting import Scout
from bibster.gui.jobs import Failed, Job, Jobs
from bibster.gui.neighbourhood import Neighbourhood, look_around
from bibster.gui.tray_icon import TrayIcon
from bibster.model.errors import BibsterError

T = TypeVar("T")
_LOOK_MILLISECONDS = 300


class Workspace(QObject):
    library_changed = Signal()
    neighbourhood_changed = Signal()
    inbox_changed = Signal()
    choices_changed = Signal()
    searches_noted = Signal()
    """The recent searches, which the profile learns from, have changed."""
    said = Signal(str)
    """A word of confirmation."""
    did = Signal(str)
    """The same, for the change that has just been made. It comes with an offer to undo that."""
    working = Signal(str)
    """What the oldest unfinished change is doing. Empty when none is left."""
    saving_typed = Signal()
    """Emitted before something that should see the edit that is still being typed."""
    closing = Signal()
    """A job that is started for it in the writers' lane is still done."""

    def __init__(self, home: Home, parent: QObject) -> None:
        super().__init__(parent)
        self.home = home
        self.library = home.library
        self.jobs = Jobs(self)
        self.choices = recall(home.path, Choices)
        self.tray_icon = TrayIcon(self)
        self.is_throwaway = False
        self.overview = overview(home)
        self.neighbourhood = Neighbourhood()
        self.inbox: list[Item] = []
        self.searches_version = 0
        self.undoable = ""
        """The label of the window's latest change. Empty if it changed nothing."""
        self._online = False
        self._looking_around = False
        self._is_reading = self._is_writing = False
        self._may_scout = self._is_reading_inbox = False
        self._scout: ExitStack | None = None
        self._inbox_revision = -1
        self._doing: list[str] = []
        self._timer = QTimer(self, interval=_LOOK_MILLISECONDS)
        self._timer.timeout.connect(self._look)
        self._timer.start()

    def knows(self, whom: str) -> bool:
        """A colleague by ID, or a group by its audience."""
        return bool(self.neighbourhood.colleague(whom) or self.overview.group(whom))

    def go_online(self) -> None:
        self.home.peer.lasting = self._online = True
        self._look()

    def allow_errands(self) -> None:
        """Fetching and watching begin once the first rows are shown and the peer is serving."""
        self._may_scout = True

    def store_preferences(self, **changes: Any) -> None:
        """Off the GUI thread, inside a change."""
        set_preferences(self.library, replace(preferences(self.library), **changes))

    def choose(self, failed: Failed, **changes: Any) -> None:
        """It holds at once, even if it cannot be kept for the next start."""
        self.choices = chosen = replace(self.choices, **changes)
        self.choices_changed.emit()
        self.jobs.start("writing", self, lambda job: remember(self.home.path, chosen), lambda _: None, failed)

    def note_search(self, text: str) -> None:
        self.jobs.start("writing", self, lambda job: note_search(self.home, text), self._searches_changed)

    def forget_searches(self, queries: list[str]) -> None:
        cache = self.home.cache
        self.jobs.start("writing", self, lambda job: cache.forget_searches(queries), self._searches_changed)

    def change(
        self,
        work: Callable[[], T],
        done: Callable[[T], None] = lambda result: None,
        failed: Failed | None = None,
        owner: QObject | None = None,
        label: str = "",
        doing: str = "Saving…",
    ) -> None:
        """Makes one change to the library, after all those that were asked for before it.

        `label` is for "Undo <label>", if the first part of the work does not name the whole.
        """

        def whole(job: Job) -> T:
            with self.library.change(label):
                return work()

        self.write(whole, done, failed, owner)
        self._doing.append(doing)
        self.working.emit(self._doing[0])
        # Behind the change in its lane, and heard of even if the change's owner is gone by then.
        self.jobs.start("writing", self, lambda job: None, self._finish_doing)

    def write(
        self,
        work: Callable[[Job], T],
        done: Callable[[T], None],
        failed: Failed | None = None,
        owner: QObject | None = None,
    ) -> None:
        """`done` is called with the overview already up to date."""

        def run(job: Job) -> tuple[T, Overview, bool]:
            before, self._is_writing = self.library.history.position(), True
            try:
                return work(job), overview(self.home), self.library.history.position() != before
            finally:
                self._is_writing = False

        def finish(outcome: tuple[T, Overview, bool]) -> None:
            self._take_overview(outcome[1])
            self.undoable = self.overview.undo if outcome[2] else ""
            if self._online:
                self.jobs.start("asking", self, lambda job: self.home.peer.announce_changes(), lambda _: None)
            done(outcome[0])

        self.jobs.start("writing", owner or self, run, finish, failed)

    def close(self) -> None:
        self.closing.emit()
        self._timer.stop()
        self.tray_icon.stay(False)
        self.jobs.stop_all()
        self.home.peer.close()  # This also releases any job that waits for a colleague.
        if self._scout:
            self._scout.close()
        self.jobs.wait()

    def _searches_changed(self, _: None) -> None:
        self.searches_version += 1
        self.searches_noted.emit()

    def _finish_doing(self, _: None) -> None:
        del self._doing[0]
        self.working.emit(self._doing[0] if self._doing else "")

    def _look(self) -> None:
        if not self._is_reading:
            self._is_reading = True
            self.jobs.start("watching", self, self._read_overview, self._overview_read, self._unreadable)
        if self._online and not self._looking_around:
            self._looking_around = True
            self.jobs.start("watching", self, self._look_around, self._take_neighbourhood, self._offline)

    def _read_overview(self, job: Job) -> Overview:
        # A large change is visible while it still keeps the disk busy, and painting it then would stall.
        is_known = self._is_writing or self.library.revision == self.overview.revision
        return self.overview if is_known else overview(self.home)

    def _overview_read(self, latest: Overview) -> None:
        self._is_reading = False
        self._take_overview(latest)
        self._read_inbox()

    def _unreadable(self, error: BibsterError) -> None:
        self._is_reading = False
        self.said.emit(str(error))

    def _take_overview(self, latest: Overview) -> None:
        if latest.revision > self.overview.revision:
            self.overview = latest
            self.library_changed.emit()
            self._read_inbox()

    def _read_inbox(self) -> None:
        """One reading at a time, since a full inbox takes longer to read than the library does to change."""
        if self._is_reading_inbox or self._inbox_revision == self.overview.revision:
            return
        self._inbox_revision = self.overview.revision
        if self.overview.waiting or self.inbox:
            self._is_reading_inbox = True
            self.jobs.start(
                "reading", self, lambda job: inbox(self.library), self._take_inbox, self._keep_inbox
            )

    def _take_inbox(self, items: list[Item]) -> None:
        self._is_reading_inbox = False
        if items != self.inbox:
            self.inbox = items
            self.inbox_changed.emit()
        self._read_inbox()

    def _keep_inbox(self, error: BibsterError) -> None:
        self._is_reading_inbox = False
        self.said.emit(str(error))

    def _look_around(self, job: Job) -> Neighbourhood:
        return look_around(self.home, self.overview)

    def _offline(self, error: BibsterError) -> None:
        absent = tuple(replace(each, online=False) for each in self.neighbourhood.colleagues)
        self._take_neighbourhood(Neighbourhood(absent, trouble=str(error), stock=self.neighbourhood.stock))

    def _take_neighbourhood(self, latest: Neighbourhood) -> None:
        self._looking_around = False
        if self._may_scout and not self._scout:
            self._scout = ExitStack()
            self._scout.enter_context(Scout(self.home, recommends=True))
        if latest != self.neighbourhood:
            self.neighbourhood = latest
            self.neighbourhood_changed.emit()
