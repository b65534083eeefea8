"""The middle pane: a heading, and under it entries, works, duplicates, problems or advice."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QSplitter, QStackedWidget, QTableView, QWidget

from bibster.app.duplicates import Group, groups_in
from bibster.gui import captions, no_works
from bibster.gui.duplicates_page import DuplicatesPage
from bibster.gui.feed import Feed
from bibster.gui.files import Files
from bibster.gui.focus_ring import FocusRing
from bibster.gui.inquiry import Inquiry
from bibster.gui.jobs import Job, Latest
from bibster.gui.library_table import PAGE, Found, LibraryTable, Reveal
from bibster.gui.notices import STEPS, AdvicePage
from bibster.gui.overview_page import OverviewPage
from bibster.gui.problems import ProblemsPage
from bibster.gui.view import ADVANCED, DUPLICATES, OVERVIEW, PROBLEMS, TRASH, Selection, View
from bibster.gui.widgets import OneLine, button, column, frame, row, tip
from bibster.gui.work_rows import Explaining
from bibster.gui.works_table import WorksTable
from bibster.gui.workspace import Workspace
from bibster.model.errors import Problem
from bibster.model.query import parse

_BESIDE_HEADING: dict[captions.Step, tuple[str, str]] = {
    "save search": ("link", "bookmark-plus-outline"),
    "change search": ("link", "pencil-outline"),
    "put back": ("", "restore"),
    "delete for good": ("", ""),
    "empty trash": ("", ""),
    "stop watching": ("link", "bell-off-outline"),
    "dismiss all": ("link", "notification-clear-all"),
    "check now": ("", "refresh"),
    "refresh": ("", "refresh"),
}
_ROOM_FOR_LINKS = 600


class Listing(QFrame):
    selection_changed = Signal()
    step_taken = Signal(str)
    experts_wanted = Signal()
    shown = Signal()
    """The rows of the present view have arrived, or have changed."""

    def __init__(self, workspace: Workspace, files: Files, being_edited: Callable[[], int | None]) -> None:
        super().__init__()
        self._workspace, self._files = workspace, files
        self._being_edited = being_edited
        self._view = View()
        self._shown: View | None = None
        self._reveal: Reveal = None
        self._finding = Latest(workspace.jobs, self)
        self.inquiry = Inquiry(workspace, self)
        self.entries = LibraryTable(workspace)
        self.works = WorksTable("Colleagues’ works", ("title", "author", "year", "venue", "keep", "dismiss"))
        self.problems = ProblemsPage(workspace)
        self.duplicates = DuplicatesPage(workspace)
        self.overview = OverviewPage()
        self.advice = AdvicePage()
        self.feed: Feed | None = None
        self._pages = QStackedWidget()
        for page in (self.entries, self.works, self.duplicates, self.problems, self.overview, self.advice):
            self._pages.addWidget(page)
        FocusRing(self.entries)
        self._heading, self._caption = OneLine(role="heading", scale=1.2), OneLine(role="muted")
        self._stop = button("Stop", self.inquiry.stop, icon="stop")
        self._again = button("Ask again", self.inquiry.ask_again, icon="refresh")
        self._more = button("", self.inquiry.ask_for_more)
        self._who = button("", self.experts_wanted.emit, "link", "account-search-outline")
        top = row(margin=0)
        top.setContentsMargins(12, 8, 12, 8)
        top.addLayout(column(self._heading, self._caption, spacing=1), 1)
        self._steps = {
            step: button(STEPS[step], partial(self.step_taken.emit, step), role, icon)
            for step, (role, icon) in _BESIDE_HEADING.items()
        }
        asking = (self._more, self._again, self._stop)
        for each in (self._who, *self._steps.values(), self.duplicates.sure_button, *asking):
            each.hide()
            top.addWidget(each)
        self.setProperty("role", "paper")
        self.above, self.below = column(spacing=0), column(spacing=0)
        self._top = frame("", top)
        layout = column(self._top, self.above, spacing=0)
        self.beside = QSplitter(childrenCollapsible=False, handleWidth=1)
        self.beside.addWidget(self._pages)
        layout.addWidget(self.beside, 1)
        layout.addLayout(self.below)
        self.setLayout(layout)

        self.advice.step_taken.connect(self.step_taken)
        self.entries.order_changed.connect(self._sort_entries)
        self.works.order_changed.connect(self._sort_works)
        self.entries.selection_changed.connect(self.selection_changed)
        self.works.selection_changed.connect(self.selection_changed)
        self.inquiry.changed.connect(self._show_answers)
        files.progressed.connect(self._describe)
        files.ended.connect(self._describe)
        workspace.library_changed.connect(self._read_library)
        workspace.library_changed.connect(self._describe)  # A group's standing is kept in the library.
        workspace.neighbourhood_changed.connect(self._describe)
        workspace.neighbourhood_changed.connect(self._show_feed)

    @property
    def view(self) -> View:
        """The one whose rows are shown, which can lag behind the one that is asked for."""
        return self._shown or self._view

    @property
    def selection(self) -> Selection:
        page = self._pages.currentWidget()
        return page.selection if isinstance(page, LibraryTable | WorksTable) else Selection()

    def adopt(self, feed: Feed) -> None:
        self.above.addWidget(feed)
        feed.changed.connect(self._show_feed)
        stops = [each for each in feed.findChildren(QWidget) if each.focusPolicy() & Qt.FocusPolicy.TabFocus]
        for first, second in pairwise((self._stop, *stops)):
            QWidget.setTabOrder(first, second)

    def show_view(self, view: View, reveal: int | None = None, feed: Feed | None = None) -> None:
        if self.feed and self.feed is not feed:
            self.feed.rest()
            self.feed.hide()
        self._view, self._reveal, self.feed = view, reveal, feed
        self._top.setVisible(not view.named and view.place != ADVANCED)  # These have headings of their own.
        if view.place != DUPLICATES:
            self.duplicates.rest()
        if feed:
            self._finding.stop()
            self.inquiry.drop()
            feed.show()
            feed.show_view(view)
        elif not view.asks_colleagues:
            self.inquiry.drop()
            self._read_library()
        else:
            self._finding.stop()
            self.inquiry.ask(view, self.works.order)

    def show_page(self, page: QWidget) -> None:
        """For the Advanced search, which has its rows already."""
        self._finding.stop()
        if self._pages.indexOf(page) < 0:
            self._pages.addWidget(page)
        self._turn_to(page)

    def select_arrivals(self) -> None:
        """Those that the change that has just been made brings into the list."""
        self._reveal = "arrivals"

    def select_all(self) -> None:
        if isinstance(page := self._pages.currentWidget(), QTableView):
            page.setFocus()
            page.selectAll()

    def take_focus(self) -> None:
        if page := self._pages.currentWidget():
            page.setFocus()

    def _sort_entries(self) -> None:
        self._shown = None
        self._reveal = "first"
        self._read_library()

    def _sort_works(self) -> None:
        if self._view.place != ADVANCED:
            self._shown = None
            self.inquiry.sort(self.works.order)

    def _read_library(self) -> None:
        view, order, library = self._view, self.entries.order, self._workspace.library

        def trashed(job: Job) -> Found:
            with library.snapshot():
                ids = library.trash.ids()
                return Found(ids, library.trash.get(ids[:PAGE]), trashed=True)

        def find(job: Job) -> Found:
            with library.snapshot(job.stopped):
                ids = library.search.find(parse(view.query), view.shelf, order)
                return Found(ids, library.entries.get(ids[:PAGE]))

        def groups(job: Job) -> list[Group]:
            with library.snapshot(job.stopped):
                return groups_in(library, view.search)

        if view.place == OVERVIEW:
            self._show_overview()
        elif view.place == PROBLEMS:
            self._finding.start("reading", lambda job: library.problems.all(), self._show_problems)
        elif view.place == DUPLICATES:
            self._finding.start("reading", groups, self._show_groups)
        elif view.scope is None and not self.feed and view.place != ADVANCED:
            self._finding.start("reading", trashed if view.place == TRASH else find, self._show_entries)

    def _show_entries(self, found: Found) -> None:
        ids = found.ids
        same_view, edited = self._shown == self._view, self._being_edited()
        # An edit can make an entry match no longer. It stays until the user has finished with it.
        if same_view and edited and edited not in ids and edited in self.entries.ids:
            ids.insert(self.entries.ids.index(edited), edited)
        self.entries.horizontalHeader().setSectionsClickable(not found.trashed)
        self.entries.horizontalHeader().setSortIndicatorShown(not found.trashed)
        self.entries.show_entries(found, same_view, self._reveal)
        self._reveal = None
        self._turn_to(self.entries if ids else self.advice)

    def _show_groups(self, groups: list[Group]) -> None:
        if self.entries.ids:  # Or else the window would take those for entries that are in view.
            self.entries.show_entries(Found([], []), same_view=False, reveal=None)
        self.duplicates.show_groups(groups, self._shown == self._view, bool(self._view.search), self._reveal)
        is_sought, self._reveal = isinstance(self._reveal, int), None
        self._turn_to(self.duplicates if groups else self.advice)
        if is_sought:  # The link that led here is gone, and the focus with it.
            self.take_focus()

    def _show_overview(self) -> None:
        self._finding.stop()
        self.overview.show_library(overview := self._workspace.overview)
        self._turn_to(self.overview if overview.counts.entries else self.advice)

    def _show_problems(self, problems: dict[int, Problem]) -> None:
        self.problems.show_problems(problems)
        self._turn_to(self.problems if problems else self.advice)

    def _show_answers(self) -> None:
        works = self.inquiry.works
        if self._shown != self._view:
            self.works.touched = False
        self.works.explain(None)
        self.works.show_works(works, same_view=self._shown == self._view)
        self.works.touched |= self.inquiry.answers.finished
        self._turn_to(self.works if works else self.advice)

    def _show_feed(self) -> None:
        if not (feed := self.feed):
            return
        works, same_view = feed.works, self._shown == self._view
        if not same_view:
            self.works.start_over()
        are_theirs, absent = self._view.scope is not None, captions.absent_holders(self._workspace)
        self.works.explain(Explaining(feed.dismissal * are_theirs, feed.fresh, absent, are_theirs))
        self.works.show_works(works, same_view)
        self._turn_to(self.works if works else self.advice)

    def _turn_to(self, page: QWidget) -> None:
        self._shown = self._view
        self._describe()
        if page is not self._pages.currentWidget():
            had_focus = self._pages.isAncestorOf(self.window().focusWidget())
            self._pages.setCurrentWidget(page)
            if had_focus:  # Or else it would go on to a text box, which takes Ctrl+V for itself.
                page.setFocus()
            self.selection_changed.emit()
        self.shown.emit()

    def _describe(self) -> None:
        view, workspace, inquiry = self._view, self._workspace, self.inquiry
        if view != self._shown:
            return
        if self.feed:
            caption, advice = self.feed.caption(), self.feed.advice()
        elif view.scope is None:
            caption = (
                captions.about_groups(view, self.duplicates.list.groups)
                if view.place == DUPLICATES
                else captions.about_entries(view, len(self.entries.ids), workspace)
            )
            advice = captions.for_no_entries(view, self._files.importing, workspace)
        else:
            caption = captions.about_answers(view, inquiry.answers, inquiry.stopped, workspace)
            advice = no_works.for_no_works(view, inquiry.answers, inquiry.stopped, workspace)
        self._heading.setText(captions.heading(view, workspace))
        self._caption.setText(caption)
        self._caption.setToolTip(tip(caption))
        self.advice.advise(advice)
        steps = self.feed.steps if self.feed else captions.steps_beside_heading(view, len(self.entries.ids))
        for step, offer in self._steps.items():
            offer.setVisible(step in steps)
        is_crowded = view.scope is not None or (view.search and self.width() < _ROOM_FOR_LINKS)
        self._who.setText("Who knows?" if is_crowded else "Who knows about this?")
        self._who.setVisible(captions.offers_experts(view, workspace))
        asked = view.asks_colleagues and not inquiry.running
        self._stop.setVisible(inquiry.running)
        self._again.setVisible(asked and bool(inquiry.answers.works))
        self._more.setVisible(asked and inquiry.answers.more > 0)
        self._more.setText(f"Fetch more ({inquiry.answers.more:,} left)")
