"""Named sets of entries."""

from msgspec import Struct

from bibster.library.database import Database
from bibster.library.parameters import IN_LIST, as_json
from bibster.model.errors import BibsterError
from bibster.model.text import fold, one_line


class Collection(Struct, frozen=True):
    id: int
    name: str
    entries: int


class Collections:
    def __init__(self, database: Database) -> None:
        self._db = database

    def all(self) -> list[Collection]:
        sql = """SELECT id, name, (SELECT count(*) FROM members WHERE collection = id)
                 FROM collections ORDER BY folded(name)"""
        return [Collection(*row) for row in self._db.rows(sql)]

    def id_of(self, name: str) -> int | None:
        id: int | None = self._db.value(
            "SELECT id FROM collections WHERE folded(name) = ?", fold(one_line(name))
        )
        return id

    def ensure(self, name: str) -> int:
        """The collection of this name, which is made if there is none."""
        with self._db.change():
            sql = "INSERT INTO collections (name) VALUES (?) RETURNING id"
            return self.id_of(name) or int(self._db.value(sql, _checked(name)))

    def rename(self, id: int, name: str) -> None:
        with self._db.change():
            if self.id_of(name) not in (None, id):
                raise BibsterError(f"There is a collection named “{one_line(name)}” already.")
            self._db.rows("UPDATE collections SET name = ? WHERE id = ?", _checked(name), id)

    def delete(self, id: int) -> None:
        """Its entries stay in the library."""
        with self._db.change():
            self._db.rows("DELETE FROM collections WHERE id = ?", id)

    def add(self, id: int, entries: list[int]) -> None:
        with self._db.change():
            sql = f"INSERT OR IGNORE INTO members SELECT ?, id FROM entries WHERE id {IN_LIST}"
            self._db.rows(sql, id, as_json(entries))

    def remove(self, id: int, entries: list[int]) -> None:
        with self._db.change():
            self._db.rows(
                f"DELETE FROM members WHERE collection = ? AND entry {IN_LIST}", id, as_json(entries)
            )


def _checked(name: str) -> str:
    if not one_line(name):
        raise BibsterError("A collection needs a name.")
    return one_line(name)
