"""The window. It holds the present view, and joins its parts to one another."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QKeyEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QStackedWidget

from bibster.app.home import Home
from bibster.app.importing import sample, summary
from bibster.app.results import Work
from bibster.gui import captions, look
from bibster.gui.closing import Closing
from bibster.gui.entry_actions import EntryActions
from bibster.gui.entry_pane import EntryPane
from bibster.gui.files import Files, dropped
from bibster.gui.listing import Listing
from bibster.gui.menus import Menus, action
from bibster.gui.notices import Banner, NetworkQuestion
from bibster.gui.place_actions import PlaceActions
from bibster.gui.search_bar import SearchBar
from bibster.gui.sidebar import Sidebar
from bibster.gui.status_bar import StatusBar
from bibster.gui.view import ALL, COLLEAGUES, PROBLEMS, Place, View
from bibster.gui.welcome import Welcome
from bibster.gui.widgets import column, confirm, frame
from bibster.gui.workspace import Workspace
from bibster.library.importing import Report
from bibster.model.query import term
from bibster.model.text import counted

_ROOM_FOR_FRAME = QSize(6, 32)


class Window(QMainWindow):
    def __init__(self, home: Home) -> None:
        super().__init__()
        self._dress()
        self.view = View()
        self.workspace = workspace = Workspace(home, self)
        self.files = Files(self, workspace)
        self.entry_actions = EntryActions(self, workspace, self.files)
        self.place_actions = PlaceActions(self, workspace)
        self.main_actions = [
            action(self, "&Import…", lambda: self.files.choose(self._import), "Ctrl+O", "tray-arrow-down"),
            action(
                self, "&New entry…", lambda: self.entry_actions.create(self.view.collection), "Ctrl+N", "plus"
            ),
        ]
        self.search_bar, self.banner = SearchBar(workspace, self.main_actions), Banner()
        self.sidebar, self.entry_pane = Sidebar(workspace), EntryPane(workspace, self.entry_actions)
        self.listing = Listing(workspace, self.files, self.entry_pane.being_edited)
        self._closing = Closing(self, self.entry_pane, self.listing.problems, self.files)
        self._menus = Menus(self)
        self._welcome: Welcome | None = None
        self._pages = QStackedWidget()
        self._lay_out()
        self._connect()
        self.show_view(self.view)
        self._follow_selection()
        if workspace.overview.is_named:
            self._begin([])
        else:
            self.welcome()

    def welcome(self) -> None:
        self._welcome = Welcome(self.workspace, self.files)
        self._welcome.finished.connect(self._begin)
        self._pages.setCurrentIndex(self._pages.addWidget(self._welcome))
        self._show_bars(False)
        self._welcome.setFocus()

    def offer(self, paths: Sequence[Path]) -> None:
        """Asks whether to import the files that Bibster was started with."""
        if self._welcome:
            self._welcome.offer(paths)
        elif paths:
            what = f"“{paths[0].name}”" if len(paths) == 1 else counted(len(paths), "file")
            confirm(self, f"Import {what} into your library?", "Import", lambda: self._import(paths))

    def show_view(self, view: View, reveal: int | None = None) -> None:
        self.view = view
        self.sidebar.show_place(view.place)
        self.search_bar.show_view(view)
        self.listing.show_view(view, reveal)

    def go_to(self, place: Place) -> None:
        self._change_view(self.view.at(place))

    def reveal(self, id: int) -> None:
        here = self.view.scope is None and self.view.place != PROBLEMS and id in self.listing.entries.ids
        self.show_view(self.view if here else View(), id)

    def start_searching(self) -> None:
        self.search_bar.box.setFocus()
        self.search_bar.box.selectAll()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() in (QEvent.Type.PaletteChange, QEvent.Type.ThemeChange) and self._dress():
            self.sidebar.recolour()
        super().changeEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape and self.listing.inquiry.running:
            self.listing.inquiry.stop()
        elif event.key() == Qt.Key.Key_Escape and self.search_bar.box.hasFocus():
            self.search_bar.box.clear()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if dropped(event.mimeData()):
            event.setDropAction(Qt.DropAction.CopyAction)  # After a move, the source would delete the file.
            event.accept()

    dragMoveEvent = dragEnterEvent  # type: ignore[assignment]

    def dropEvent(self, event: QDropEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()
        (self._welcome.offer if self._welcome else self._import)(dropped(event.mimeData()))

    def closeEvent(self, event: QCloseEvent) -> None:
        event.setAccepted(self._closing.may_close())

    def _dress(self) -> bool:
        """Returns whether the colours have changed."""
        sheet = look.adopt(QGuiApplication.palette())
        if changed := sheet != self.styleSheet():
            self.setStyleSheet(sheet)
        return changed

    def _lay_out(self) -> None:
        panes = QSplitter(childrenCollapsible=False, handleWidth=1)
        for pane, least in ((self.sidebar, 170), (self.listing, 380), (self.entry_pane, 280)):
            pane.setMinimumWidth(least)
            panes.addWidget(pane)
        panes.setStretchFactor(1, 1)
        panes.setSizes([235, 700, 335])
        layout = column(self.search_bar, NetworkQuestion(self.workspace), self.banner, spacing=0)
        layout.addWidget(panes, 1)
        self._pages.addWidget(frame("", layout))
        self.setCentralWidget(self._pages)
        self.setStatusBar(
            StatusBar(self.workspace, self.files, self.place_actions.share, lambda: self.go_to(COLLEAGUES))
        )
        self.setAcceptDrops(True)
        self.resize((self.screen().availableSize() - _ROOM_FOR_FRAME).boundedTo(QSize(1440, 880)))

    def _connect(self) -> None:
        self.sidebar.chosen.connect(self.go_to)
        self.search_bar.search_changed.connect(lambda text: self._change_view(self.view.searching(text)))
        self.search_bar.scope_changed.connect(lambda scope: self._change_view(self.view.within(scope)))
        self.search_bar.box.left.connect(self.listing.take_focus)
        self.listing.selection_changed.connect(self._follow_selection)
        self.listing.cards.chosen.connect(self.go_to)
        self.listing.advice.step_taken.connect(self._take_step)
        self.listing.works.keep_wanted.connect(self.entry_actions.keep)
        self.entry_pane.details.fields.left.connect(self.listing.take_focus)
        self._closing.draft_wanted.connect(self._show_draft)
        self.entry_pane.work_wanted.connect(self._look_up)
        self.entry_pane.wanted.connect(self.reveal)
        self.entry_pane.refused_elsewhere.connect(self._report_refusal)
        self.entry_actions.created.connect(self._show_created)
        self.entry_actions.deleted.connect(self.entry_pane.edits.forget)
        self.files.imported.connect(self._report_import)
        self.workspace.jobs.failed.connect(self.banner.warn)
        self.workspace.library_changed.connect(self._follow_workspace)
        self.workspace.neighbourhood_changed.connect(self._follow_workspace)

    def _show_bars(self, shown: bool) -> None:
        self.menuBar().setVisible(shown)
        self.menuBar().setEnabled(shown)
        self.statusBar().setVisible(shown)
        self._follow_workspace()

    def _begin(self, paths: list[Path]) -> None:
        if self._welcome:
            self._pages.removeWidget(self._welcome)
            self._welcome.deleteLater()
            self._welcome = None
        self._show_bars(True)
        self.workspace.go_online()
        self.search_bar.box.setFocus()
        if paths:
            self._import(paths)

    def _change_view(self, view: View) -> None:
        if view != self.view:
            self.show_view(view)

    def _follow_selection(self) -> None:
        self.entry_actions.selection = selection = self.listing.selection
        self.entry_pane.show_selection(selection)
        self.entry_pane.setVisible(self.view.place != PROBLEMS)
        self._menus.follow(selection)

    def _follow_workspace(self) -> None:
        overview, view = self.workspace.overview, self.view
        self.setWindowTitle(f"{overview.name} – Bibster" if overview.is_named else "Bibster")
        if view.collection and not overview.collection_name(view.collection):
            self.go_to(ALL)
        elif view.scope and not any(map(self.workspace.neighbourhood.colleague, view.scope)):
            self.go_to(COLLEAGUES)

    def _import(self, paths: Sequence[Path]) -> None:
        self.banner.hide()
        self.files.import_(paths, self.workspace.overview.collection_name(self.view.collection) or None)

    def _report_import(self, report: Report) -> None:
        if not self.view.collection:
            self.show_view(View())
        if report.problems:
            self.banner.tell(summary(report), {"Show problems": lambda: self.go_to(PROBLEMS)})
        else:
            self.workspace.said.emit(summary(report))

    def _report_refusal(self, id: int, field: str, cause: str) -> None:
        back = {"Back to it": lambda: self._show_draft(id, field)}
        self.banner.tell(f"Your edit was not saved. {cause}", back, alarm=True)

    def _show_draft(self, id: int, field: str) -> None:
        self.reveal(id)
        self.entry_pane.turn_to(field)

    def _look_up(self, work: Work) -> None:
        self.show_view(View().at(COLLEAGUES))
        self.search_bar.box.setText(term("title", work.entry.title))
        self.entry_pane.turn_to()

    def _show_created(self, id: int) -> None:
        self.show_view(View(self.view.place if self.view.collection else ALL), id)

    def _take_step(self, step: captions.Step) -> None:
        match step:
            case "import":
                self.files.choose(self._import)
            case "sample":
                self._import([sample()])
            case "clear":
                self.show_view(self.view.searching(""))
            case "ask colleagues":
                self.show_view(self.view.within(()))
            case "add address":
                self.place_actions.add_colleague()
            case "ask again":
                self.listing.inquiry.ask_again()
