"""Watched: what the watched searches have found, until it is kept or dismissed."""

from msgspec.structs import replace
from PySide6.QtGui import QGuiApplication

from bibster.app.inbox import Item, mark_seen
from bibster.app.offering import Mark, marks
from bibster.app.standing_searches import catch_up
from bibster.gui.captions import Advice, Step
from bibster.gui.feed import Feed
from bibster.gui.jobs import Latest
from bibster.gui.view import View
from bibster.gui.watch_names import watch_at, watch_name
from bibster.gui.widgets import a_few, column, label, say, shortened
from bibster.gui.works_table import WorksTable
from bibster.gui.workspace import Workspace
from bibster.model.errors import BibsterError
from bibster.model.text import counted
from bibster.model.watches import Watch

_FROM_NOW_ON = (
    "Only entries that colleagues share from now on arrive here, including those added while you are away."
)
_HOW = (
    "Search for anything, or open a topic or an author’s page, and press “Watch this search” at the top. "
    "Each matching entry that a colleague adds from then on arrives here."
)


class Watched(Feed):
    dismissal = "Dismiss"

    def __init__(self, workspace: Workspace, table: WorksTable) -> None:
        super().__init__(workspace, table)
        self._items: list[Item] = []
        self._fresh: set[Mark] = set()
        self._checking = Latest(workspace.jobs, self)
        self._unwatchable = label(role="muted")
        self._layout = column(self._unwatchable)
        self.setLayout(self._layout)
        workspace.inbox_changed.connect(self._read)
        workspace.library_changed.connect(self._follow_undo)
        workspace.neighbourhood_changed.connect(self._name_unwatchable)
        application = QGuiApplication.instance()
        assert isinstance(application, QGuiApplication)
        application.focusWindowChanged.connect(self._mark_seen)

    @property
    def fresh(self) -> set[Mark]:
        return self._fresh

    @property
    def steps(self) -> tuple[Step, ...]:
        offered: dict[Step, object] = {
            "stop watching": self._watch,
            "dismiss all": self.works,
            "check now": self._workspace.overview.watches,
        }
        return tuple(step for step, applies in offered.items() if applies)

    @property
    def _watch(self) -> Watch | None:
        return watch_at(self._view.place, self._workspace) if self._view else None

    def show_view(self, view: View) -> None:
        if view != self._view:
            self._view, self._fresh, self._settled = view, set(), set()
        self._name_unwatchable()
        self._read()

    def rest(self) -> None:
        super().rest()
        self._checking.stop()

    def refresh(self) -> None:
        workspace = self._workspace

        def end(text: str) -> None:
            self.running = False
            workspace.said.emit(text)
            self.changed.emit()

        def done(behind: list[str]) -> None:
            if behind:
                end(f"More may come from {a_few(behind)} later.")
            elif asked := len(workspace.neighbourhood.online):
                end(f"Checked with {counted(asked, 'colleague')}.")
            elif workspace.neighbourhood.can_call():
                end("No member is connected just now. Bibster checks as soon as one is.")
            else:
                end("No colleague is online. Bibster checks as soon as one is.")

        def failed(error: BibsterError) -> None:
            end(str(error))

        self.running = True
        self._checking.start("asking", lambda job: catch_up(workspace.home, job.stopped), done, failed)
        self.changed.emit()

    def caption(self) -> str:
        if self.running:
            return "Checking with your colleagues…"
        watches, works = self._workspace.overview.watches, self.works
        new = sum(not self._fresh.isdisjoint(marks(work)) for work in works)
        found = f"{counted(len(works), 'work')}{f', {new:,} new' * bool(new)}" if works else ""
        watching = (
            f"Watching for {self._watch.query}"
            if self._watch
            else f"Watching {len(watches)} search{'es' * (len(watches) > 1)}"
        )
        return " · ".join(filter(None, [found, watching if watches else ""]))

    def advice(self) -> Advice:
        if not (watches := self._workspace.overview.watches):
            return Advice("bell-outline", "No search is watched", _HOW, ("ask colleagues",))
        text = _FROM_NOW_ON
        if self._watch or len(watches) == 1:
            return Advice("bell-check-outline", "Nothing new", text, ("search watched",))
        text += " To search for what is there already, choose a watched search on the left."
        return Advice("bell-check-outline", "Nothing new", text)

    def _read(self) -> None:
        if not self._view:
            return
        workspace, watch = self._workspace, self._watch
        self._items = [item for item in workspace.inbox if not watch or watch.query in item.queries]
        names = {
            query: f"matches your watched search “{shortened(watch_name(query, workspace))}”"
            for query in {query for item in self._items for query in item.queries}
        }
        self._listed = [
            replace(item.work, reasons=tuple(names[query] for query in item.queries)) for item in self._items
        ]
        self._settled &= {mark for work in self._listed for mark in marks(work)}
        self._fresh.update(*(marks(item.work) for item in self._items if item.unseen))
        self.changed.emit()
        self._mark_seen()

    def _follow_undo(self) -> None:
        """An undo can be so quick that the inbox is never read without the works."""
        if self._settled and self._workspace.overview.redo:
            self._settled = set()
            self.changed.emit()

    def _mark_seen(self) -> None:
        """Not behind another program's window, where nobody sees them."""
        unseen, library = [item for item in self._items if item.unseen], self._workspace.library
        if unseen and self._view and self._table.isActiveWindow():
            self._items = []
            self._workspace.write(lambda job: mark_seen(library, unseen), lambda _: None)

    def _name_unwatchable(self) -> None:
        neighbourhood = self._workspace.neighbourhood
        names = [each.name for each in neighbourhood.online if each.id in neighbourhood.unwatchable]
        text = f"Nothing arrives from {a_few(names)}, whose Bibster is too old to be watched."
        say(self._unwatchable, text if names else "")
        self._layout.setContentsMargins(12, 0, 12, 8 * bool(names))
