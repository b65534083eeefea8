"""The full list of what is like an entry, a selection or a collection."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabBar

from bibster.app.recommending import similar_from_colleagues, similar_in_library
from bibster.app.results import Work
from bibster.gui.captions import Advice, Step
from bibster.gui.feed import Ranking
from bibster.gui.jobs import Job
from bibster.gui.likeness import Likeness
from bibster.gui.no_works import for_nothing_shared
from bibster.gui.view import Like, View
from bibster.gui.widgets import button, column, literal, row, shortened
from bibster.gui.works_table import WorksTable
from bibster.gui.workspace import Workspace
from bibster.library.search import Shelf
from bibster.model.query import Query
from bibster.model.text import counted
from bibster.semantics.interests import MAX_ENTRIES


class Similar(Ranking):
    scope_chosen = Signal(object)
    back_wanted = Signal()

    def __init__(self, workspace: Workspace, table: WorksTable) -> None:
        super().__init__(workspace, table)
        self._where = QTabBar(expanding=False, drawBase=False)
        self._where.setAccessibleName("Where to look")
        self._where.addTab("From colleagues")
        self._where.addTab("In your library")
        self._where.currentChanged.connect(lambda tab: self.scope_chosen.emit(None if tab else ()))
        self._back = button("", self.back_wanted.emit, "link", "arrow-left")
        layout = column(row(self._where, None, self._back), Likeness(workspace))
        layout.setContentsMargins(12, 0, 12, 8)
        self.setLayout(layout)

    @property
    def steps(self) -> tuple[Step, ...]:
        return () if self._is_local else ("refresh",)

    @property
    def _is_local(self) -> bool:
        return bool(self._view and self._view.scope is None)

    def show_view(self, view: View) -> None:
        self._where.blockSignals(True)
        self._where.setCurrentIndex(view.scope is None)
        self._where.blockSignals(False)
        super().show_view(view)

    def offer_return(self, whence: str) -> None:
        self._back.setText(literal(f"Back to {shortened(whence, 24)}"))

    def caption(self) -> str:
        if not self.works:
            return ""
        number = counted(len(self.works), "entry" if self._is_local else "work")
        order = "Refresh for the latest order" if self._held_back else "Most alike first"
        return f"{number} {'of your own' if self._is_local else 'that you lack'} · {order}"

    def advice(self) -> Advice:
        workspace = self._workspace
        if self._trouble:
            return Advice("alert-outline", "Nothing could be compared", self._trouble, ("refresh",))
        if self.running:
            return Advice("timer-sand", "Comparing…")
        is_alone = not self._is_local and not workspace.neighbourhood.stock
        if is_alone and (advice := for_nothing_shared(workspace)):
            return advice
        where = "else in your library" if self._is_local else "that you lack"
        text = "Choose another kind of likeness above, or lower “At least” under Weights."
        return Advice("approximately-equal", f"Nothing {where} is so alike", text)

    def _question(self) -> object:
        return self._view, self._workspace.overview.preferences.weights

    def _rank(self, job: Job, view: View, asks: bool) -> list[Work]:
        home, like = self._workspace.home, view.like or Like("")
        library, weights = home.library, self._workspace.overview.preferences.weights
        shelf = Shelf("collection", like.collection)
        ids = library.search.find(Query(), shelf) if like.collection else list(like.ids)
        entries = [*like.entries, *(each.entry for each in library.entries.get(ids[-MAX_ENTRIES:]))]
        if not entries:
            return []
        if view.scope is None:
            return similar_in_library(library, entries, ids, weights)
        return similar_from_colleagues(home, entries, weights, job.stopped)
