"""What imported files held besides entries: strings, preambles and comments."""

from bibster.formats.bibtex.reader import ReadPassage
from bibster.library.database import Database


class Passages:
    def __init__(self, database: Database) -> None:
        self._db = database

    def all(self) -> list[tuple[int, ReadPassage]]:
        """With their positions. What several files hold alike is taken from the first of them."""
        rows = self._db.rows(
            "SELECT position, file, kind, text, name, meaning FROM passages ORDER BY position"
        )
        first_file: dict[ReadPassage, str] = {}
        placed = ((position, file, ReadPassage(*columns)) for position, file, *columns in rows)
        return [(at, each) for at, file, each in placed if first_file.setdefault(each, file) == file]

    def strings(self) -> dict[str, str]:
        """What each name means, by its latest definition."""
        return dict(self._db.rows("SELECT name, meaning FROM passages WHERE name != '' ORDER BY position"))

    def replace(self, file: str, passages: list[tuple[int, ReadPassage]]) -> None:
        """Stores what the file holds now. A passage that was there before keeps its place."""
        before: dict[str, list[int]] = {}
        for position, text in self._db.rows(
            "SELECT position, text FROM passages WHERE file = ? ORDER BY 1", file
        ):
            before.setdefault(text, []).append(position)
        self._db.rows("DELETE FROM passages WHERE file = ?", file)
        for position, each in passages:
            place = before[each.text].pop(0) if before.get(each.text) else position
            sql = "INSERT INTO passages VALUES (?, ?, ?, ?, ?, ?)"
            self._db.rows(sql, place, file, each.kind, each.text, each.name, each.meaning)
