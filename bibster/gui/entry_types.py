"""What entry types and fields are called, and which fields each type is expected to have."""

from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox

from bibster.app.editing import KEY

_TYPES = {
    "article": ("Journal article", "author journal year volume number pages doi"),
    "inproceedings": ("Conference paper", "author booktitle year pages doi"),
    "book": ("Book", "author publisher year edition isbn"),
    "incollection": ("Chapter in a collection", "author booktitle editor publisher year pages"),
    "inbook": ("Part of a book", "author publisher year chapter pages"),
    "proceedings": ("Proceedings", "editor publisher year"),
    "phdthesis": ("PhD thesis", "author school year"),
    "mastersthesis": ("Master’s thesis", "author school year"),
    "techreport": ("Technical report", "author institution year number"),
    "manual": ("Manual", "author organization year"),
    "unpublished": ("Unpublished", "author year note"),
    "misc": ("Other", "author howpublished year url"),
}
_FIELDS = {
    "author": "Authors", "editor": "Editors", "booktitle": "In", "journaltitle": "Journal", "doi": "DOI",
    "url": "URL", "isbn": "ISBN", "issn": "ISSN", "howpublished": "Published", "type": "Subtype",
    KEY: "Key",
}  # fmt: skip
_STAND_INS = {"year": "date", "journal": "journaltitle", "school": "institution", "author": "editor"}
"""An entry that has the second has no use for an empty first."""
USUAL_FIELDS = (
    "author", "journal", "booktitle", "editor", "school", "institution", "organization", "publisher",
    "howpublished", "year", "edition", "volume", "number", "chapter", "pages", "isbn", "doi", "url", "note",
)  # fmt: skip
"""All that the types call for, in the order of a form."""
NAMES_HINT = "Ada Lovelace and Charles Babbage"
FURTHER_FIELDS = ("abstract", "keywords", "doi", "url", "note", "editor", "publisher", "month", "address")


def type_name(kind: str) -> str:
    return _TYPES[kind][0] if kind in _TYPES else kind.capitalize()


def field_name(field: str) -> str:
    return _FIELDS.get(field, field.capitalize())


def expected_fields(kind: str, present: Iterable[str] = ()) -> list[str]:
    """The fields to show after the title: those that the type calls for, and then the others present."""
    has = [field for field in present if field != "title"]
    usual = _TYPES.get(kind, _TYPES["misc"])[1].split()
    first = [_STAND_INS[f] if f not in has and _STAND_INS.get(f) in has else f for f in usual]
    return list(dict.fromkeys([*first, *sorted(has, key=lambda field: field == "abstract")]))


class TypeBox(QComboBox):
    def __init__(self, any_type: bool = False) -> None:
        super().__init__()
        self.setAccessibleName("Type")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(14)
        if any_type:
            self.addItem("Any type", "")
        self.offer(_TYPES)

    @property
    def kind(self) -> str:
        return str(self.currentData())

    def offer(self, kinds: Iterable[str]) -> None:
        for kind in kinds:
            if self.findData(kind) < 0:
                self.addItem(type_name(kind), kind)

    def select(self, kind: str) -> None:
        self.offer([kind])
        self.setCurrentIndex(self.findData(kind))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # Scrolling past it must not change an entry.
