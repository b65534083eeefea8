"""Lets the window close only when nothing that the user typed or started would be lost unasked."""

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from bibster.gui.entry_pane import EntryPane
from bibster.gui.files import Files
from bibster.gui.problems import ProblemsPage
from bibster.gui.widgets import confirm
from bibster.model.text import counted


class Closing(QObject):
    draft_wanted = Signal(int, str)

    def __init__(self, window: QWidget, pane: EntryPane, problems: ProblemsPage, files: Files) -> None:
        super().__init__(window)
        self._window, self._pane, self._problems, self._files = window, pane, problems, files
        self._waiting = self._agreed = False
        pane.edits.settled.connect(self._try_again)

    def may_close(self) -> bool:
        self._pane.commit()
        edits = self._pane.edits
        if self._agreed:
            return True
        if self._files.importing:
            self._ask("An import is still under way. If you quit now, none of it is added.")
        elif edits.waiting:
            self._waiting = True
        elif edits.drafts:
            (id, field), draft = next(iter(edits.drafts.items()))
            self.draft_wanted.emit(id, field)
            number = counted(len(edits.drafts), "edit")
            self._ask(f"{number} could not be saved. In the selected entry: {draft.refusal}")
        elif self._problems.has_drafts:
            self._ask("An entry that you were mending in Problems has not been added yet.")
        else:
            return True
        return False

    def _try_again(self) -> None:
        if self._waiting:
            self._waiting = False
            self._window.close()

    def _ask(self, question: str) -> None:
        confirm(self._window, question, "Quit anyway", self._insist)

    def _insist(self) -> None:
        self._agreed = True
        self._window.close()
