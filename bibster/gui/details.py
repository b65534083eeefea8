"""The Details tab: where an entry comes from, its title, its topics and its fields."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QLayout, QScrollArea, QWidget

from bibster.app.overview import Dossier
from bibster.app.results import Work
from bibster.gui.captions import short_name
from bibster.gui.edits import Edits
from bibster.gui.entry_actions import EntryActions
from bibster.gui.fields import Fields
from bibster.gui.widgets import a_few, button, clear, column, elided, frame, label, literal, row, tip
from bibster.model.entry import Entry
from bibster.model.topics import acm

_OFFERED = 3


class Details(QScrollArea):
    wanted = Signal(int)
    """The user wants to see this entry of the library."""

    def __init__(self, edits: Edits, commands: EntryActions) -> None:
        super().__init__(widgetResizable=True)
        self._commands = commands
        self._subject: object = None
        self.fields = Fields(edits)
        self._notes, self._topics, self._links = column(), column(spacing=2), column(spacing=2)
        self._topics.setContentsMargins(3, 0, 0, 4)
        parts = (self._notes, self.fields.title, self._topics, self.fields, self._links, None)
        self.setWidget(frame("paper", column(*parts, margin=12)))
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def show_own(self, dossier: Dossier) -> None:
        stored = dossier.stored
        self._begin(stored.id, stored.entry, stored.id, dossier.typed)
        if dossier.copies:
            others = [self._link_to(f"Show {copy.entry.key}", copy.id) for copy in dossier.copies]
            text = f"This work is in your library more than once: {', '.join(dossier.why_copies)}."
            self._note(label(text), *(row(other, None) for other in others))
        if stored.private:
            self._note(label("Private: this entry is never shared."))
        self._show_topics(stored.entry, button("Change…", self._commands.change_topics, "link"))
        self._explain_topics(dossier)

    def show_work(self, work: Work) -> None:
        self._begin(work.entry.key, work.entry, None, {})
        held = label(f"Held by {a_few(work.holders)}")
        if work.own:
            action = self._link_to("In your library", work.own)
        else:
            action = button("Keep", lambda: self._commands.keep([work]), "primary", "plus")
            action.setToolTip("Add it to your library")
        first = row(held, action)
        first.setStretch(0, 1)
        why = [label("Why this?", "section"), label("\n".join(f"• {each}" for each in work.reasons))]
        self._note(first, *(why if work.reasons else ()))
        self._show_topics(work.entry)

    def _begin(self, subject: object, entry: Entry, id: int | None, typed: dict[str, str]) -> None:
        for layout in (self._notes, self._topics, self._links):
            clear(layout)
        self.fields.show_entry(entry, id, typed)
        if entry.link:
            link = button("Open on the web", self._commands.open_link, "link", "open-in-new")
            link.setToolTip(tip(entry.link))
            self._links.addLayout(row(link, None))
        if subject != self._subject:
            self._subject = subject
            self.verticalScrollBar().setValue(0)

    def _note(self, *parts: QWidget | QLayout) -> None:
        self._notes.addWidget(frame("note", column(*parts, margin=10, spacing=4)))

    def _link_to(self, text: str, id: int) -> QWidget:
        return button(literal(elided(text, self.font(), 220)), lambda: self.wanted.emit(id), "link")

    def _show_topics(self, entry: Entry, *change: QWidget) -> None:
        self._topics.addLayout(row(label("Topics", "section", wrap=False), None, *change))
        for topic in entry.subject:
            line = label(acm().path(topic))
            line.setToolTip(tip(f"ACM {topic}"))
            self._topics.addWidget(line)

    def _explain_topics(self, dossier: Dossier) -> None:
        stored = dossier.stored
        if stored.filing == "chosen":
            text = "Chosen, and never changed by Bibster."
        elif not dossier.suggestions:
            text = "Nothing in this entry points to a topic, so it waits under General Literature."
        elif stored.filing == "sure":
            text = f"Because of {', '.join(f'“{word}”' for word in dossier.suggestions[0].words[:3])}."
        else:
            text = "Bibster is unsure. Click the topic that fits:"
        self._topics.addWidget(label(text, "muted", 0.92))
        for each in dossier.suggestions[:_OFFERED] if stored.filing == "unsure" else ():
            self._topics.addWidget(self._offer(stored.id, each.topic, each.words))

    def _offer(self, id: int, topic: str, words: tuple[str, ...]) -> QWidget:
        name = literal(elided(short_name(topic), self.font(), self.width() - 80))
        offer = button(name, lambda: self._commands.set_topics([id], [topic]), "link", "tag-outline")
        offer.setMinimumWidth(1)
        offer.setToolTip(tip(acm().path(topic), f"Because of: {', '.join(words)}"))
        return offer
