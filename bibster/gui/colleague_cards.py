"""The colleagues whose libraries are most like mine."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from bibster.app.colleagues import Colleague
from bibster.gui.captions import about_colleague, main_topics
from bibster.gui.neighbourhood import Neighbourhood
from bibster.gui.standing import NEW_KEY
from bibster.gui.view import Place
from bibster.gui.widgets import Button, OneLine, clear, column, label, row, tip

_SHOWN = 3


class ColleagueCard(Button):
    def __init__(self, colleague: Colleague, around: Neighbourhood) -> None:
        super().__init__()
        is_offline = not colleague.online and colleague.id not in around.on_call
        likeness = OneLine(f"{colleague.similarity:.0%} like your library" + " · offline" * is_offline)
        topics = OneLine(
            *((NEW_KEY, "error") if colleague.new_key else (main_topics(colleague), "muted")), 0.92
        )
        self._lines = column(OneLine(colleague.name, "heading"), likeness, topics, margin=8, spacing=2)
        self.setLayout(self._lines)
        self.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Minimum)
        self.setAccessibleName(colleague.name)
        self.setAccessibleDescription(f"{likeness.text()}. {topics.text()}")
        self.setToolTip(tip(colleague.name, about_colleague(colleague, around)))
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def sizeHint(self) -> QSize:
        return self._lines.sizeHint()


class ColleagueCards(QWidget):
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._shown: list[Colleague] = []
        self._cards = row()
        layout = column(label("Similar colleagues", "section"), self._cards, spacing=4)
        self.setLayout(layout)

    def show_colleagues(self, colleagues: list[Colleague], around: Neighbourhood) -> None:
        best = [each for each in colleagues if each.entries][:_SHOWN]
        self.setVisible(bool(best))
        if best != self._shown:
            self._shown = best
            clear(self._cards)
            for colleague in best:
                card = ColleagueCard(colleague, around)
                card.clicked.connect(
                    lambda _=False, id=colleague.id: self.chosen.emit(Place("colleagues", id))
                )
                self._cards.addWidget(card, 1)
                card.show()
