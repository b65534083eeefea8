"""Takes the addresses of a group's directory nodes, and says what those are."""

from collections.abc import Callable, Iterable

from PySide6.QtWidgets import QLineEdit, QWidget

from bibster.gui.widgets import button, column, label
from bibster.model.errors import BibsterError

_WHAT = (
    "A directory node is a computer that all members can reach, where someone runs “bibster directory”. "
    "It lets them find each other, and cannot read what they share."
)


class DirectoryFields(QWidget):
    def __init__(self, directories: Iterable[str] = ()) -> None:
        super().__init__()
        self.line = QLineEdit(", ".join(directories), placeholderText="host:port, or several with commas")
        self.line.setAccessibleName("Directory nodes")
        self.setLayout(
            column(label("Address of a directory node"), self.line, label(_WHAT, "muted"), spacing=6)
        )

    def typed(self) -> list[str]:
        if not (addresses := self.line.text().replace(",", " ").split()):
            raise BibsterError("Type the address of a directory node, such as directory.example.org:4222.")
        return addresses


def manual_link(show_manual: Callable[[], None]) -> QWidget:
    return button("How groups span institutions", show_manual, "link", "help-circle-outline")
