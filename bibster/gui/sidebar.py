"""The left pane. The topics come last, so that unfolding them pushes nobody out of sight."""

from collections.abc import Iterator

from msgspec import Struct
from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QGuiApplication, QMouseEvent
from PySide6.QtWidgets import QFrame, QHeaderView, QTreeWidget, QTreeWidgetItem

from bibster.app.colleagues import Colleague
from bibster.app.sharing import describe
from bibster.gui import look
from bibster.gui.captions import about_colleague
from bibster.gui.view import ALL, COLLEAGUES, PROBLEMS, RECOMMENDED, Place
from bibster.gui.widgets import scaled, select, tip
from bibster.gui.workspace import Workspace
from bibster.model.topics import acm, lineage


class _Line(Struct, frozen=True):
    text: str
    place: Place | None = None
    """A heading has none."""
    icon: tuple[str, ...] = ()
    count: int = 0
    tip: str = ""
    children: tuple["_Line", ...] = ()


class Sidebar(QTreeWidget):
    chosen = Signal(object)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._lines: list[_Line] = []
        self._items: dict[Place, QTreeWidgetItem] = {}
        self._place = ALL
        self._every_topic = False
        self.setAccessibleName("Places")
        self.setColumnCount(2)
        self.setHeaderHidden(True)
        self.setIndentation(14)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAllColumnsShowFocus(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.header().setStretchLastSection(False)
        self.header().setMinimumSectionSize(0)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.currentItemChanged.connect(self._moved)
        workspace.library_changed.connect(self._refresh)
        workspace.neighbourhood_changed.connect(self._refresh)
        self._refresh()

    def show_place(self, place: Place) -> None:
        self._place = place
        self._refresh()
        if item := self._items.get(place):
            with QSignalBlocker(self):
                select(self, item)

    def show_every_topic(self, every: bool) -> None:
        self._every_topic = every
        self._refresh()

    def recolour(self) -> None:
        self._lines = []
        self._refresh()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.go_to_selected()

    def go_to_selected(self) -> None:
        for item in self.selectedItems():
            self._choose(item)

    def _moved(self, item: QTreeWidgetItem | None) -> None:
        # A click counts at its end. Going somewhere can remove a line, and so move another under the pointer.
        if not QGuiApplication.mouseButtons():
            self._choose(item)

    def _choose(self, item: QTreeWidgetItem | None) -> None:
        if item and (place := item.data(0, Qt.ItemDataRole.UserRole)):
            self.chosen.emit(place)

    def _refresh(self) -> None:
        lines = list(self._all_lines())
        if lines == self._lines:
            return
        unfolded = [place for place, item in self._items.items() if item.isExpanded()]
        position = self.verticalScrollBar().value()
        self._lines, self._items = lines, {}
        with QSignalBlocker(self):
            self.clear()
            self.addTopLevelItems([self._item(line) for line in lines])
            for place in self._items.keys() & unfolded:
                self._items[place].setExpanded(True)
            if self._place in self._items:
                select(self, self._items[self._place])
        self.doItemsLayout()
        self.verticalScrollBar().setValue(position)

    def _item(self, line: _Line) -> QTreeWidgetItem:
        item = QTreeWidgetItem([line.text, f"{line.count:,} " if line.count else ""])
        height = self.fontMetrics().height()
        item.setSizeHint(0, QSize(0, height + (8 if line.place else 18)))
        if line.place:
            self._items[line.place] = item
            item.setData(0, Qt.ItemDataRole.UserRole, line.place)
            item.setToolTip(0, tip(line.text, line.tip))
            item.setForeground(1, look.MUTED)
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            item.addChildren([self._item(child) for child in line.children])
            if line.icon:
                item.setIcon(0, look.icon(*line.icon))
        else:
            font = scaled(self.font(), 0.9)
            font.setBold(True)
            item.setFont(0, font)
            item.setFlags(Qt.ItemFlag.NoItemFlags)
            item.setForeground(0, look.MUTED)
            item.setTextAlignment(0, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom)
        return item

    def _all_lines(self) -> Iterator[_Line]:
        overview, neighbourhood = self._workspace.overview, self._workspace.neighbourhood
        counts = overview.counts
        yield _Line("LIBRARY")
        yield _Line("All entries", ALL, ("bookshelf",), counts.entries)
        for chore in (
            _Line("To classify", Place("unsure"), ("help-circle-outline",), counts.unsure),
            _Line("Duplicates", Place("duplicates"), ("content-duplicate",), counts.duplicates),
            _Line("Problems", PROBLEMS, ("alert-outline", "bad"), overview.problems),
        ):
            if chore.count or chore.place == self._place:
                yield chore
        yield _Line("COLLEAGUES")
        yield _Line("Recommended", RECOMMENDED, ("star-outline",))
        shared = sum(each.entries for each in neighbourhood.online)
        yield _Line("All colleagues", COLLEAGUES, ("account-group-outline",), shared)
        # Someone who came, shared nothing and left would only be clutter.
        listed = (c for c in neighbourhood.colleagues if c.online or c.entries or c.id == self._place.id)
        yield from map(_colleague, sorted(listed, key=lambda c: (not c.online, c.name)))
        if overview.collections:
            yield _Line("COLLECTIONS")
        for each in overview.collections:
            audiences = overview.grants.get(each.id)
            icon = "folder-account-outline" if audiences else "folder-outline"
            shared_with = f"Shared with {describe(audiences)}" if audiences else ""
            yield _Line(each.name, Place("collection", str(each.id)), (icon,), each.entries, shared_with)
        if topics := self._topics(""):
            yield _Line("TOPICS")
            yield from topics

    def _topics(self, parent: str) -> tuple[_Line, ...]:
        counts = self._workspace.overview.counts.topics
        open_now = lineage(self._place.id) if self._place.kind == "topic" else ()
        return tuple(
            _Line(t.label, Place("topic", t.id), (), counts.get(t.id, 0), t.code, self._topics(t.id))
            for t in acm().children(parent)
            if t.id in counts or t.id in open_now or (self._every_topic and not t.retired)
        )


def _colleague(colleague: Colleague) -> _Line:
    icon = ("circle-medium", "good") if colleague.online else ("sleep", "muted")
    place = Place("colleagues", colleague.id)
    return _Line(
        colleague.name, place, icon, colleague.entries * colleague.online, about_colleague(colleague)
    )
