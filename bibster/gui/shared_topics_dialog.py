"""The topics that I and my colleagues have added, with who uses each."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton, QScrollArea, QWidget

from bibster.app.shared_topics import Addition, additions, adopt, hear_all, publish
from bibster.gui.dialogs import Panel
from bibster.gui.jobs import Latest
from bibster.gui.widgets import (
    OneLine,
    a_few,
    button,
    clear,
    column,
    frame,
    label,
    literal,
    row,
    say,
    shortened,
)
from bibster.gui.workspace import Workspace
from bibster.model.own_topics import OwnTopic
from bibster.model.text import counted
from bibster.model.topics import acm

_SHOWN = 200
_ABOUT = (
    "Topics that you and your colleagues have added beneath ACM’s. Adopting one moves none of your entries. "
    "You hear of a topic once you can see an entry in it. Members count once you have heard from them."
)
_NONE = "Nobody has added a topic yet. Choose Library › New topic to add the first."


class SharedTopicsDialog(Panel):
    def __init__(self, parent: QWidget, workspace: Workspace, show: Callable[[OwnTopic], None]) -> None:
        super().__init__(parent, "Colleagues’ topics")
        self._workspace, self._show_topic = workspace, show
        self._reading, self._asking = Latest(workspace.jobs, self), Latest(workspace.jobs, self)
        self._found: list[Addition] | None = None
        self._buttons: dict[QPushButton, OwnTopic] = {}
        self._acted_on: OwnTopic | None = None
        self._cards = column(spacing=6)
        scroll = QScrollArea(widgetResizable=True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setWidget(frame("", column(self._cards, None)))
        self.lay_out(column(label(_ABOUT, "muted"), scroll, spacing=10), [], 680, 480)
        self.finished.connect(self._asking.stop)
        workspace.library_changed.connect(self._read)
        workspace.neighbourhood_changed.connect(self._ask)
        self._read()
        self._ask()

    def _ask(self) -> None:
        home = self._workspace.home
        self._asking.start(
            "asking",
            lambda job: hear_all(home, home.peer.online(), job.stopped),
            lambda _: self._read(),
            self.refuse,
        )

    def _read(self) -> None:
        self._reading.start("reading", lambda job: additions(self._workspace.home), self._show, self.refuse)

    def _show(self, found: list[Addition]) -> None:
        if found == self._found:
            return
        focused = self._acted_on or next((t for each, t in self._buttons.items() if each.hasFocus()), None)
        self._found, self._buttons, self._acted_on = found, {}, None
        clear(self._cards)
        for each in [self._card(each) for each in found[:_SHOWN]] or [label(_NONE)]:
            self._cards.addWidget(each)
            each.show()
        if len(found) > _SHOWN:
            self._cards.addWidget(label(f"And {len(found) - _SHOWN:,} that fewer people use.", "muted"))
        if again := next(
            (each for each, t in self._buttons.items() if focused and t.key == focused.key), None
        ):
            again.setFocus()

    def _card(self, addition: Addition) -> QWidget:
        topic, home = addition.topic, self._workspace.home
        users = {"you": addition.mine} if addition.mine is not None else {}
        named = [f"{name} ({counted(n, 'entry')})" for name, n in (*users.items(), *addition.users.items())]
        if addition.to_accept or addition.mine is None:
            verb = "Accept" if addition.to_accept else "Adopt"
            choices = [self._button(verb, topic, partial(adopt, home, addition))]
        else:
            choices = [button("Show", partial(self._open, topic))]
        published = {each.group.id for each in addition.uptake if each.published}
        for group in self._workspace.overview.groups if addition.mine is not None else ():
            name = literal(shortened(group.name, 30))
            if group.is_mine and group.id in published:
                withdraw = partial(home.library.own_topics.withdraw, topic, group.audience)
                choices.append(self._button(f"Withdraw from {name}", topic, withdraw))
            elif group.is_mine:
                choices.append(
                    self._button(f"Publish to {name}", topic, partial(publish, home, topic, group))
                )
        for each in choices:
            each.setAccessibleDescription(topic.name)
            self._buttons[each] = topic
        about = column(
            OneLine(topic.name, "heading"),
            label(f"Under {acm().path(topic.parent)}", "muted"),
            label(f"Used by {a_few(named)}"),
            *(label(f"Users in {each}") for each in addition.uptake),
            None,
            spacing=2,
        )
        line = row(about, column(*choices, None, spacing=4), margin=10)
        line.setStretch(0, 1)
        return frame("note", line)

    def _button(self, text: str, topic: OwnTopic, work: Callable[[], None]) -> QPushButton:
        def run() -> None:
            self._acted_on = topic
            say(self.error, "")
            self._workspace.change(work, failed=self.refuse, owner=self)

        return button(text, run)

    def _open(self, topic: OwnTopic) -> None:
        self.accept()
        self._show_topic(topic)
