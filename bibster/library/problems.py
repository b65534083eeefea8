"""What was amiss in imported files, kept until it is repaired or dismissed."""

from bibster.library.database import Database
from bibster.library.parameters import IN_LIST, as_json
from bibster.model.errors import Problem


class Problems:
    def __init__(self, database: Database) -> None:
        self._db = database

    def all(self) -> dict[int, Problem]:
        """By ID. Those that left something out of the library come first."""
        sql = "SELECT id, file, line, message, text, skipped FROM problems ORDER BY skipped DESC, file, line"
        return {
            id: Problem(file, line, message, text, bool(skipped))
            for id, file, line, message, text, skipped in self._db.rows(sql)
        }

    def count(self) -> int:
        return int(self._db.value("SELECT count(*) FROM problems"))

    def add(self, problem: Problem, unresolved_entry: int | None = None) -> None:
        """A problem with an `unresolved_entry` goes away when all that entry's strings are defined."""
        values = (
            problem.file,
            problem.line,
            problem.message,
            problem.text,
            problem.skipped,
            unresolved_entry,
        )
        self._db.rows("INSERT INTO problems VALUES (NULL, ?, ?, ?, ?, ?, ?)", *values)

    def dismiss(self, ids: list[int]) -> None:
        with self._db.change():
            self._db.rows(f"DELETE FROM problems WHERE id {IN_LIST}", as_json(ids))

    def forget_file(self, file: str) -> None:
        self._db.rows("DELETE FROM problems WHERE file = ?", file)
