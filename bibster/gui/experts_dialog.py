"""Who knows about this? The colleagues for a topic or a search, best first."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QRectF, QSize, Qt
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QFrame, QLabel, QLineEdit, QPushButton, QScrollArea, QWidget

from bibster.app.experts import Expert, experts, name_of, topics_asked
from bibster.app.groups import is_invitation
from bibster.gui import look, standing
from bibster.gui.dialogs import Panel
from bibster.gui.jobs import Latest
from bibster.gui.neighbourhood import Neighbourhood
from bibster.gui.view import COLLEAGUES, Place, View
from bibster.gui.widgets import OneLine, button, clear, column, frame, label, row, say, tip
from bibster.gui.workspace import Workspace
from bibster.model.errors import BibsterError
from bibster.model.query import parse, term
from bibster.model.text import counted

_SHOWN = 30
_BAR = QSize(90, 8)


class ExpertsDialog(Panel):
    def __init__(
        self, parent: QWidget, workspace: Workspace, query: str, show: Callable[[View], None]
    ) -> None:
        super().__init__(parent, "Who knows about this?")
        self._workspace, self._show_view = workspace, show
        self._asking, self._query = Latest(workspace.jobs, self), ""
        self._known = workspace.neighbourhood.uncalled
        self._found: list[Expert] | None = None
        self._line = QLineEdit(query, placeholderText='Words, author:codd, or topic:"query processing"')
        self._line.setAccessibleName("Topic or search")
        self._line.returnPressed.connect(self._ask_typed)
        self._heading, self._caption = OneLine(role="heading", scale=1.2), label(role="muted")
        self._cards = column(spacing=6)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setWidget(frame("", column(self._cards, None)))
        ask = button("&Ask", self._ask_typed, icon="magnify")
        body = column(row(self._line, ask), column(self._heading, self._caption, spacing=1), spacing=10)
        body.addWidget(scroll, 1)
        self.lay_out(body, [], 620, 500)
        self._line.setFocus()
        self.finished.connect(self._asking.stop)
        workspace.neighbourhood_changed.connect(self._ask_if_colleagues_changed)
        self._ask_typed()

    def _ask_typed(self) -> None:
        self._asking.stop()
        self._query, self._found = self._line.text().strip(), None
        clear(self._cards)
        say(self.error, "")
        topics = topics_asked(parse(self._query))
        say(self._heading, f"Who knows about {name_of(topics)}?" if topics else "")
        if is_invitation(self._query):  # As a search, it would tell colleagues the group's secret.
            self._query = ""
            self._fail(BibsterError("That is an invitation. Choose Colleagues › Join a group to use it."))
        elif self._query:
            self._caption.setText("Asking colleagues…")
            self._ask()
        else:
            self._caption.setText("Type what you want to know about, and press Enter.")

    def _ask_if_colleagues_changed(self) -> None:
        if (known := self._workspace.neighbourhood.uncalled) != self._known:
            self._known = known
            self._ask()

    def _ask(self) -> None:
        home, known, query = self._workspace.home, self._workspace.neighbourhood.colleagues, self._query
        if query:
            self._asking.start(
                "asking", lambda job: experts(home, known, query, job.stopped), self._show, self._fail
            )

    def _fail(self, error: BibsterError) -> None:
        self._caption.clear()
        self.refuse(error)

    def _show(self, found: list[Expert]) -> None:
        self._caption.setText(self._about(found))
        if found == self._found:
            return
        is_first, self._found, focused = self._found is None, found, self.focusWidget()
        clear(self._cards)
        for expert in found[:_SHOWN]:
            card = ExpertCard(expert, expert.score / found[0].score, self._workspace.neighbourhood)
            card.clicked.connect(partial(self._open, expert))
            self._cards.addWidget(card)
            card.show()
            had_focus = isinstance(focused, ExpertCard) and focused.id == card.id
            if had_focus or (is_first and expert is found[0] and self._line.text().strip() == self._query):
                card.setFocus()

    def _about(self, found: list[Expert]) -> str:
        if found:
            number = f"The first {_SHOWN} of " * (len(found) > _SHOWN) + counted(len(found), "colleague")
            return f"{number}, by how much they have and how much of their library it is. Choose one."
        if not any(each.entries for each in self._workspace.neighbourhood.colleagues):
            return "Nobody shares entries with you yet. Colleagues › Check connections may tell you why."
        return "No colleague shares anything on this. Try fewer words, or a broader topic."

    def _open(self, expert: Expert) -> None:
        id, topic = expert.colleague.id, expert.topic
        # One who answered through others may have no page, but is among all colleagues.
        view = View().at(Place("colleagues", id) if self._workspace.knows(id) else COLLEAGUES)
        self.accept()
        self._show_view(
            View(view.place, view.scope, part=term("topic", topic)) if topic else view.searching(self._query)
        )


class ExpertCard(QPushButton):
    def __init__(self, expert: Expert, strength: float, around: Neighbourhood) -> None:
        super().__init__()
        colleague, (first, *others) = expert.colleague, expert.reasons
        self.id, presence = colleague.id, standing.presence_of(colleague, around)
        mark = QLabel()
        icon = look.icon(*standing.mark_of(colleague, around))
        mark.setPixmap(icon.pixmap(QSize(16, 16), self.devicePixelRatio()))
        state = label(presence, "error" if colleague.new_key else "muted", wrap=False)
        top = row(OneLine(colleague.name, "heading"), mark, state, _Bar(strength), spacing=6)
        top.setStretch(0, 1)
        remarks = (OneLine(each, "muted") for each in others)
        self._lines = column(top, OneLine(first), *remarks, margin=10, spacing=2)
        self.setLayout(self._lines)
        self.setAccessibleName(colleague.name)
        self.setAccessibleDescription(". ".join([presence, *expert.reasons]))
        self.setToolTip(tip(colleague.name, *expert.reasons))
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def sizeHint(self) -> QSize:
        return self._lines.sizeHint()


class _Bar(QWidget):
    """A score beside the best one."""

    def __init__(self, strength: float) -> None:
        super().__init__()
        self._strength = strength
        self.setFixedSize(_BAR)

    def paintEvent(self, event: QPaintEvent) -> None:
        height = self.height()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(Qt.PenStyle.NoPen)
            for colour, share in ((look.FAINT, 1), (look.ACCENT, self._strength)):
                painter.setBrush(colour)
                length = max(share * self.width(), height)
                painter.drawRoundedRect(QRectF(0, 0, length, height), height / 2, height / 2)
