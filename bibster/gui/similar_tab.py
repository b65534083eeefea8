"""The Similar tab. Colleagues are asked only while it is open."""

from functools import partial

from PySide6.QtCore import QModelIndex, QPoint, Qt, Signal
from PySide6.QtWidgets import QFrame, QMenu, QWidget

from bibster.app.recommending import similar_from_colleagues, similar_in_library
from bibster.app.results import Work, with_own_copy
from bibster.gui.entry_actions import EntryActions
from bibster.gui.jobs import Latest
from bibster.gui.likeness import PresetChoice
from bibster.gui.widgets import button, column, label, row, say
from bibster.gui.works_table import WorksTable
from bibster.gui.workspace import Workspace
from bibster.model.entry import Entry

_SHOWN = 25


class _Section(QWidget):
    def __init__(self, name: str, columns: tuple[str, ...]) -> None:
        super().__init__()
        self.works: list[Work] = []
        self.table = WorksTable(f"Similar entries {name.lower()}", columns, narrow=True)
        self.table.horizontalHeader().hide()
        self._note = label(role="muted")
        layout = column(column(label(name, "section"), self._note, margin=12, spacing=4), spacing=0)
        layout.addWidget(self.table, 1)
        self.setLayout(layout)

    def show_works(self, works: list[Work], otherwise: str, same: bool = False) -> None:
        self.works = works[:_SHOWN]
        self.table.show_works(self.works, same, select=False)
        say(self._note, "" if works else otherwise)
        self.table.setVisible(bool(works))
        policy = self.sizePolicy()
        policy.setVerticalStretch(255 if works else 0)  # The gap below is for when neither has a list.
        self.setSizePolicy(policy)


class SimilarTab(QFrame):
    wanted = Signal(int)
    work_wanted = Signal(object)

    def __init__(self, workspace: Workspace, commands: EntryActions) -> None:
        super().__init__()
        self._workspace = workspace
        self._asked: tuple[Entry, int | None, object] | None = None
        self._asking, self._reading, self._checking = (Latest(workspace.jobs, self) for _ in range(3))
        self._theirs = _Section("From colleagues", ("title", "keep"))
        self._mine = _Section("In your library", ("title",))
        self._theirs.table.keep_wanted.connect(commands.keep)
        self._theirs.table.doubleClicked.connect(self._look_up)
        self._mine.table.activated.connect(lambda index: self.wanted.emit(self._mine.works[index.row()].own))
        self.setProperty("role", "paper")
        top = row(PresetChoice(workspace), None, button("Show all", commands.similar_wanted.emit, "link"))
        top.setContentsMargins(12, 10, 12, 0)
        self.setLayout(column(top, self._theirs, self._mine, None, spacing=0))
        for section in (self._theirs, self._mine):
            section.table.customContextMenuRequested.connect(partial(self._pop_up, section))
        workspace.library_changed.connect(self._check_own)

    def show_entry(self, entry: Entry, own: int | None) -> None:
        home, neighbourhood = self._workspace.home, self._workspace.neighbourhood
        weights, online = self._workspace.overview.preferences.weights, {c.id for c in neighbourhood.staying}
        before, self._asked = (
            self._asked,
            (entry, own, (weights, online, {c.version for c in neighbourhood.stock})),
        )
        if before == self._asked:
            return
        self._checking.stop()
        if not before or before[0] != entry:  # Otherwise the old rows stay until there are new ones.
            self._theirs.show_works([], "Asking colleagues…")
            self._mine.show_works([], "Looking…")
        has_company = online or neighbourhood.stock or neighbourhood.can_call()
        nothing = (
            "Colleagues share nothing like it that you lack." if has_company else "No colleague is online."
        )
        self._reading.start(
            "reading",
            lambda job: similar_in_library(home.library, [entry], filter(None, [own]), weights),
            lambda works: self._mine.show_works(works, "Nothing else in your library is like it."),
        )
        self._asking.start(
            "asking",
            lambda job: similar_from_colleagues(home, [entry], weights, job.stopped),
            partial(self._take_theirs, nothing),
            lambda error: self._theirs.show_works([], str(error)),
        )

    def rest(self) -> None:
        self._asked = None
        self._asking.stop()
        self._reading.stop()

    def _take_theirs(self, otherwise: str, works: list[Work]) -> None:
        self._checking.stop()
        self._theirs.show_works(works, otherwise)

    def _look_up(self, index: QModelIndex) -> None:
        if index.column() == 0:
            self.work_wanted.emit(self._theirs.works[index.row()])

    def _pop_up(self, section: _Section, at: QPoint) -> None:
        if not (works := [section.works[row] for row in section.table.selected_rows()]):
            return
        first, menu = works[0], QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if lacking := [work for work in works if not work.own]:
            menu.addAction("&Keep", lambda: section.table.keep_wanted.emit(lacking))
        if first.own:
            menu.addAction("&Show in my library", lambda: self.wanted.emit(first.own))
        else:
            menu.addAction("&Show its details", lambda: self.work_wanted.emit(first))
        menu.popup(section.table.viewport().mapToGlobal(at))

    def _check_own(self) -> None:
        works, library = self._theirs.works, self._workspace.library
        if self._asked:
            self.show_entry(*self._asked[:2])  # The weights may have changed.
        if works and self._asked:
            self._checking.start(
                "reading",
                lambda job: [with_own_copy(library, work) for work in works],
                lambda checked: self._theirs.show_works(checked, "", same=True),
            )
