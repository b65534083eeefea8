"""One search of colleagues, and its answers so far."""

from typing import Literal

from msgspec.structs import replace
from PySide6.QtCore import QObject, QTimer, Signal

from bibster.app import linked_search
from bibster.app.results import Work, with_own_copy
from bibster.app.searching import MOST_AT_FIRST, Answers, first_limit, in_order
from bibster.gui.jobs import Job, Latest
from bibster.gui.view import View
from bibster.gui.workspace import Workspace
from bibster.model.errors import BibsterError
from bibster.model.ordering import BEST_FIRST, Order

_PAUSE_MILLISECONDS = 250
"""Colleagues are asked when the typing pauses, not for each letter."""
_NOTHING_YET = Answers([], 0, 0, [], finished=False)


class Inquiry(QObject):
    changed = Signal()
    asked_again = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.answers = _NOTHING_YET
        self.stopped = self._only_lacking = False
        self._workspace = workspace
        self._view: View | None = None
        self._order = BEST_FIRST
        self._limit = MOST_AT_FIRST
        self._kept: Literal["no", "until news", "until finished"] = "no"
        """Whether the works on show are those of the asking before."""
        self._on_offer: set[tuple[object, ...]] = set()
        self._wording, self._indexes = self._present_wording(), self._open_indexes()
        self._asking = Latest(workspace.jobs, self)
        self._checking = Latest(workspace.jobs, self)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._send)
        workspace.library_changed.connect(self._check_own)
        workspace.library_changed.connect(self._ask_if_offer_changed)
        workspace.neighbourhood_changed.connect(self._ask_if_offer_changed)

    @property
    def running(self) -> bool:
        return self._view is not None and not self.stopped and not self.answers.finished

    @property
    def works(self) -> list[Work]:
        works = self.answers.works
        if self._only_lacking:
            works = [each for each in works if not each.own]
        return in_order(works, self._order)

    def ask(self, view: View, order: Order) -> None:
        """While the user types on, the last answers stay in sight until there are new ones."""
        typing = self._view is not None and replace(self._view, search=view.search) == view
        self._view, self._order = view, order
        self._limit = first_limit(sum(bool(entries) for *_, entries in self._offer()))
        if not typing:
            self.answers = _NOTHING_YET
        self._restart(after_pause=typing)
        self._kept = "until news"

    def ask_again(self) -> None:
        self._restart(after_pause=False)
        self.asked_again.emit()

    def show_only_lacking(self, only: bool) -> None:
        self._only_lacking = only
        self.changed.emit()

    def ask_for_more(self) -> None:
        self._limit *= 5
        self._restart(after_pause=False)

    def sort(self, order: Order) -> None:
        self._order = order
        self.changed.emit()

    def stop(self) -> None:
        if self.running:
            self._halt()
            self.stopped = True
            if self._kept == "until news":  # They answer another question.
                self.answers = _NOTHING_YET
            self.changed.emit()

    def drop(self) -> None:
        self._halt()
        self._view, self.answers = None, _NOTHING_YET

    def _halt(self) -> None:
        self._pause.stop()
        self._asking.stop()
        self._checking.stop()

    def _restart(self, after_pause: bool) -> None:
        self._halt()
        self.stopped = False
        if self._kept == "no":
            self._kept = "until finished"
        self.answers = replace(_NOTHING_YET, works=self.answers.works)
        self._on_offer, self._wording = self._offer(), self._present_wording()
        self._indexes = self._open_indexes()
        if after_pause:
            self._pause.start()
        else:
            self._send()
        self.changed.emit()

    def _send(self) -> None:
        assert self._view
        view, limit, home = self._view, self._limit, self._workspace.home

        def search(job: Job) -> None:
            peers = None if view.group else view.scope or None
            for answers in linked_search.search(home, view.query, peers, limit, job.stopped, view.group):
                job.post(self._take, answers)

        self._asking.start("asking", search, lambda _: None, self._fail)

    def _take(self, answers: Answers) -> None:
        # Answers start with nothing. Showing that would make the list blink, and lose the selection.
        enough = len(self.answers.works) if self._kept == "until finished" else 1
        if answers.finished or not self.answers.works or len(answers.works) >= enough:
            self._kept = "no"
            self._checking.stop()
            self.answers = answers
            self.changed.emit()

    def _fail(self, error: BibsterError) -> None:
        self.stop()
        self._workspace.jobs.failed.emit(str(error))

    def _offer(self) -> set[tuple[object, ...]]:
        scope = self._view.scope if self._view else None
        online = self._workspace.neighbourhood.staying
        return {(c.id, c.name, c.new_key, c.groups, c.entries) for c in online if c.is_among(scope or ())}

    def _present_wording(self) -> object:
        """All that the translation of custom fields depends on."""
        around = self._workspace.neighbourhood
        told = {id: digest for id, digest in around.vocabularies.items() if id not in around.passing}
        return self._workspace.overview.field_links, told

    def _open_indexes(self) -> set[tuple[str, bool]]:
        scope = self._view.scope if self._view else None
        index = self._workspace.neighbourhood.index_in(scope or ())
        return {(each.audience, bool(each.members)) for each in index if each.can_search}

    def _ask_if_offer_changed(self) -> None:
        is_same = (self._offer(), self._present_wording()) == (self._on_offer, self._wording)
        if self._view and not self.stopped and not (is_same and self._indexes == self._open_indexes()):
            self._restart(after_pause=True)

    def _check_own(self) -> None:
        """Finds out anew which of the works I have."""
        works, library = self.answers.works, self._workspace.library

        def take(checked: list[Work]) -> None:
            self.answers = replace(self.answers, works=checked)
            self.changed.emit()

        if works:
            self._checking.start(
                "reading", lambda job: [with_own_copy(library, w) for w in works if not job.stopped()], take
            )
