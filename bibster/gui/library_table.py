"""The table of my entries. It holds their IDs, and reads only the rows that come into view."""

from typing import Any

from msgspec import Struct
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
_DISPLAY, _TIP, _ICON, _COLOUR, _SHADE = _ROLES = (
    Qt.ItemDataRole.DisplayRole,
    Qt.ItemDataRole.ToolTipRole,
    Qt.ItemDataRole.DecorationRole,
    Qt.ItemDataRole.ForegroundRole,
    Qt.ItemDataRole.BackgroundRole,
)


class Found(Struct, frozen=True):
    ids: list[int]
    first_page: list[Stored]
    works: list[list[int]]
    """If there are any, the stripes follow them rather than the rows."""


class _Model(TableModel):
    def __init__(self, workspace: Workspace, table: Table) -> None:
        super().__init__(_COLUMNS, table)
        self._workspace = workspace
        self.ids: list[int] = []
        self.known: dict[int, Stored] = {}
        """May be out of date, and is shown until its page has been read again."""
        self._shaded: set[int] = set()
        self._asked: set[int] = set()

    def replace(self, found: Found) -> None:
        ids, first_page = found.ids, found.first_page
        self.beginResetModel()
        self.ids = ids
        self._shaded = {id for copies in found.works[1::2] for id in copies}
        self._asked = {0} if [each.id for each in first_page] == ids[:PAGE] else set()
        self.known |= {each.id: each for each in first_page}
        self.endResetModel()

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.ids)

    def data(self, index: Index, role: int = _DISPLAY) -> Any:
        if role not in _ROLES or not index.isValid():
            return None
        row, column = index.row(), _COLUMNS[index.column()]
        if role == _SHADE:
            return look.TINT if self.ids[row] in self._shaded else None
        self._read(row // PAGE)
        self._read((row + PAGE // 2) // PAGE)
        if not (stored := self.known.get(self.ids[row])):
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
            if len(self.known) > _MOST_REMEMBERED:
                self.known, self._asked = {}, {page}
            self.known |= {each.id: each for each in found}
            self.dataChanged.emit(self.index(0, 0), self.index(len(ids) - 1, len(_COLUMNS) - 1))

        wanted = ids[page * PAGE : (page + 1) * PAGE]
        self._workspace.jobs.start("reading", self, lambda job: library.entries.get(wanted), take)


class LibraryTable(Table):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__("Entries", _COLUMNS)
        self._model = _Model(workspace, self)
        self.adopt(self._model)

    @property
    def ids(self) -> list[int]:
        return self._model.ids

    @property
    def selection(self) -> Selection:
        return Selection([self.ids[row] for row in self.selected_rows()])

    @property
    def selection_is_private(self) -> bool:
        """As far as the rows have been read."""
        known = filter(None, map(self._model.known.get, self.selection.ids))
        return {each.private for each in known} == {True}

    def show_entries(self, found: Found, same_view: bool, reveal: int | None) -> None:
        """When the selected entry leaves the same view, as by being deleted, the next one is selected."""
        ids, before = found.ids, self.selected_rows()
        wanted = {reveal} if reveal else set(self.selection.ids)
        position = self.begin_replacing()
        self._model.replace(found)
        self.setAlternatingRowColors(not found.works)
        rows = [row for row, id in enumerate(ids) if id in wanted] if wanted else []
        if ids and not rows:
            rows = [min(before[0], len(ids) - 1) if same_view and before else 0]
        self.end_replacing(rows, position if same_view else 0)
        if reveal and rows:
            self.scrollTo(self._model.index(rows[0], 0))
