"""The table of my entries. It holds their IDs, and reads only the rows that come into view."""

from typing import Any

from PySide6.QtCore import Qt

from bibster.gui import look
from bibster.gui.table import ROOT, Index, Table, TableModel, cell
from bibster.gui.view import Selection
from bibster.gui.widgets import tip
from bibster.gui.workspace import Workspace
from bibster.library.entries import Stored
from bibster.model.topics import acm

PAGE = 100
_MOST_REMEMBERED = 5000
_COLUMNS = ("title", "author", "year", "venue", "topic")
_DISPLAY, _TIP, _ICON, _COLOUR = (
    Qt.ItemDataRole.DisplayRole,
    Qt.ItemDataRole.ToolTipRole,
    Qt.ItemDataRole.DecorationRole,
    Qt.ItemDataRole.ForegroundRole,
)
_ROLES = frozenset({_DISPLAY, _TIP, _ICON, _COLOUR})


class _Model(TableModel):
    def __init__(self, workspace: Workspace, table: Table) -> None:
        super().__init__(_COLUMNS, table)
        self._workspace = workspace
        self.ids: list[int] = []
        self._known: dict[int, Stored] = {}
        """May be out of date, and is shown until its page has been read again."""
        self._asked: set[int] = set()

    def replace(self, ids: list[int], first_page: list[Stored]) -> None:
        self.beginResetModel()
        self.ids = ids
        self._asked = {0} if [each.id for each in first_page] == ids[:PAGE] else set()
        self._known |= {each.id: each for each in first_page}
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.ids)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role not in _ROLES or not index.isValid():
            return None
        row, column = index.row(), _COLUMNS[index.column()]
        self._read(row // PAGE)
        self._read((row + PAGE // 2) // PAGE)
        if not (stored := self._known.get(self.ids[row])):
            return None
        entry = stored.entry
        if role == _DISPLAY:
            return cell(entry, column) or ("Unfiled" if column == "topic" else "")
        if role == _TIP:
            whole = {"author": [entry.names], "topic": list(map(acm().path, entry.topics))}
            return tip(*whole.get(column, [cell(entry, column)]))
        if role == _ICON:
            return look.icon("lock-outline", "muted") if column == "title" and stored.private else None
        return look.MUTED if column == "topic" and stored.filing == "unsure" else None

    def _read(self, page: int) -> None:
        if page in self._asked or page * PAGE >= len(self.ids):
            return
        self._asked.add(page)
        ids, library = self.ids, self._workspace.library

        def take(found: list[Stored]) -> None:
            if ids is not self.ids:
                return
            if len(self._known) > _MOST_REMEMBERED:
                self._known, self._asked = {}, {page}
            self._known |= {each.id: each for each in found}
            self.dataChanged.emit(self.index(0, 0), self.index(len(ids) - 1, len(_COLUMNS) - 1))

        wanted = ids[page * PAGE : (page + 1) * PAGE]
        self._workspace.jobs.start("reading", self, lambda job: library.entries.get(wanted), take)


class LibraryTable(Table):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Entries", _COLUMNS)
        self._model = _Model(workspace, self)
        self.adopt(self._model)
        self.setAlternatingRowColors(True)

    @property
    def ids(self) -> list[int]:
        return self._model.ids

    @property
    def selection(self) -> Selection:
        return Selection([self.ids[row] for row in self.selected_rows()])

    def show_entries(
        self, ids: list[int], first_page: list[Stored], same_view: bool, reveal: int | None
    ) -> None:
        """When the selected entry leaves the same view, as by being deleted, the next one is selected."""
        before = self.selected_rows()
        wanted = {reveal} if reveal else set(self.selection.ids)
        position = self.begin_replacing()
        self._model.replace(ids, first_page)
        rows = [row for row, id in enumerate(ids) if id in wanted] if wanted else []
        if ids and not rows:
            rows = [min(before[0], len(ids) - 1) if same_view and before else 0]
        self.end_replacing(rows, position if same_view else 0)
        if reveal and rows:
            self.scrollTo(self._model.index(rows[0], 0))
