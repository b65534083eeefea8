"""What can go wrong in a way that the user can understand and mend."""

from msgspec import Struct


class BibsterError(Exception):
    """A failure whose message names the cause in one line, in the user's words."""


class Cancelled(BibsterError):
    def __init__(self) -> None:
        super().__init__("Cancelled. Nothing was changed.")


class Problem(Struct, frozen=True):
    """Something amiss in an imported file."""

    file: str
    line: int
    message: str
    text: str = ""
    skipped: bool = False
    """Whether the text was left out of the library, rather than imported with a warning."""
